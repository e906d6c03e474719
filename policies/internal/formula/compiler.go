package formula

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/expr-lang/expr/ast"

	"github.com/fabhorizon/fabhorizon/internal/features"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

type (
	view       = *features.View
	numberFunc = func(view) float64
)

type kind uint8

const (
	numberKind kind = iota
	truthKind
	textKind
)

func (k kind) String() string { return [...]string{"a number", "true or false", "a text"}[k] }

// term is a compiled part of an expression. It has the function of its kind.
type term struct {
	kind   kind
	number numberFunc
	truth  func(view) bool
	text   func(view) string
	// slope is how fast a number grows with the clock. It is nil for one that
	// does not, and means nothing for a curved one. It is called after number.
	slope numberFunc
	Traits
}

func constant(x float64) term { return term{number: func(view) float64 { return x }} }

func (t term) asNumber() term {
	if t.kind != truthKind {
		return t
	}
	holds := t.truth
	return term{Traits: t.Traits, number: func(v view) float64 {
		if holds(v) {
			return 1
		}
		return 0
	}}
}

// maxTerms bounds the work of one expression. A chained comparison repeats its middle, so length alone does not.
const maxTerms = 10_000

// compiler keeps the first mistake, and goes on with terms that are never run.
type compiler struct {
	*Scope
	timed   bool // comparisons report to Scope.Turns
	locals  []local
	terms   int
	mistake *Error
}

type local struct {
	name string
	term
}

func (c *compiler) fail(at ast.Node, format string, args ...any) term {
	if c.mistake == nil {
		c.mistake = &Error{at.Location().From, fmt.Sprintf(format, args...)}
	}
	return constant(0)
}

func (c *compiler) term(node ast.Node) term {
	c.terms++
	if c.terms > maxTerms {
		return c.fail(node, "the expression has more than the limit of %d terms", maxTerms)
	}
	switch n := node.(type) {
	case *ast.IntegerNode:
		return constant(float64(n.Value))
	case *ast.FloatNode:
		return constant(n.Value)
	case *ast.BoolNode:
		return term{kind: truthKind, truth: func(view) bool { return n.Value }}
	case *ast.StringNode:
		return term{kind: textKind, text: func(view) string { return n.Value }}
	case *ast.IdentifierNode:
		return c.name(n)
	case *ast.UnaryNode:
		return c.unary(n)
	case *ast.BinaryNode:
		return c.binary(n)
	case *ast.ConditionalNode:
		return c.conditional(n)
	case *ast.VariableDeclaratorNode:
		return c.let(n)
	case *ast.BuiltinNode:
		return c.call(n, n.Name, n.Arguments)
	case *ast.CallNode:
		if callee, named := n.Callee.(*ast.IdentifierNode); named {
			return c.call(callee, callee.Value, n.Arguments)
		}
		return c.fail(n.Callee, "only a function's name can stand before a bracket; the functions are %s",
			functionNames())
	case *ast.MemberNode:
		return c.fail(n, "names have no parts; write weight, not lot.weight ('fabhorizon policies' lists the names)")
	case *ast.ArrayNode:
		return c.fail(n, `a list can only follow in, as in type in ["hot", "rush"]`)
	default:
		return c.fail(node, "a rule cannot use this; it has numbers, texts, names, operators and functions")
	}
}

// number compiles a part that must be a number, or a truth that counts as one.
func (c *compiler) number(node ast.Node) term {
	t := c.term(node)
	if t.kind == textKind {
		return c.fail(node, `this is a text, where a number belongs; compare it, as in type == "hot"`)
	}
	return t.asNumber()
}

func (c *compiler) truth(node ast.Node) term {
	t := c.term(node)
	if t.kind != truthKind {
		c.fail(node, "%s", notTruth(t.kind))
	}
	return t
}

func notTruth(k kind) string {
	return fmt.Sprintf("this is %s, where true or false belongs; compare it with something, as in wait > 30", k)
}

func (c *compiler) text(node ast.Node) term {
	t := c.term(node)
	if t.kind != textKind {
		c.fail(node, "this is %s, where a text belongs; write a text in quotes", t.kind)
	}
	return t
}

func (c *compiler) name(n *ast.IdentifierNode) term {
	for _, l := range slices.Backward(c.locals) {
		if l.name == n.Value {
			return l.term
		}
	}
	if x, known := c.Params[n.Value]; known {
		return constant(x)
	}
	if f, known := features.Find(n.Value); known {
		return featureTerm(&f)
	}
	known := slices.Concat(slices.Sorted(maps.Keys(c.Params)), features.Names())
	for _, k := range Constants() {
		if k.Name == n.Value {
			return constant(k.value(c.Scenario.Unit))
		}
		known = append(known, k.Name)
	}
	for _, l := range c.locals {
		known = append(known, l.name)
	}
	if meant := nearest(n.Value, known); meant != "" {
		return c.fail(n, "unknown name %q; did you mean %q?", n.Value, meant)
	}
	return c.fail(n, "unknown name %q; add it to the rule's params, or see the names in 'fabhorizon policies'", n.Value)
}

// otherWords are what other simulators and textbooks call some features.
var otherWords = map[string]string{
	"due_date": "due", "process_time": "time", "processing_time": "time", "setup_time": "setup",
	"waiting_time": "wait", "wait_time": "wait", "queue_time": "wait", "remaining_work": "work_left",
	"cr": "critical_ratio", "True": "true", "False": "false",
}

func nearest(name string, known []string) string {
	if meant, listed := otherWords[name]; listed {
		return meant
	}
	return scenarios.Nearest(strings.ToLower(name), known)
}

func featureTerm(f *features.Feature) term {
	t := term{Traits: traitsOf(f)}
	switch f.Unit {
	case features.Text:
		t.kind, t.text = textKind, f.Text
	case features.Flag:
		value := f.Value
		t.kind, t.truth = truthKind, func(v view) bool { return value(v) != 0 }
	default:
		t.number, t.slope = f.Value, slopeOf(f)
	}
	return t
}

func slopeOf(f *features.Feature) numberFunc {
	switch {
	case f.Drift&features.Rises != 0:
		return constant(1).number
	case f.Drift&(features.Falls|features.Curves) != 0:
		return constant(-1).number
	default:
		return nil
	}
}

func (c *compiler) conditional(n *ast.ConditionalNode) term {
	test, yes, no := c.truth(n.Cond), c.term(n.Exp1), c.term(n.Exp2)
	if yes.kind != no.kind {
		yes, no = yes.asNumber(), no.asNumber()
	}
	if yes.kind != no.kind {
		return c.fail(n.Exp2, "this is %s, but the other choice is %s; make them alike", no.kind, yes.kind)
	}
	t := term{kind: yes.kind, Traits: bent(test, yes, no)}
	t.number = choose(test.truth, yes.number, no.number)
	t.truth = choose(test.truth, yes.truth, no.truth)
	t.text = choose(test.truth, yes.text, no.text)
	return t
}

func choose[T any](test func(view) bool, yes, no func(view) T) func(view) T {
	return func(v view) T {
		if test(v) {
			return yes(v)
		}
		return no(v)
	}
}

// let works its value out once, however often the name is used.
func (c *compiler) let(n *ast.VariableDeclaratorNode) term {
	value := c.term(n.Value)
	var kept struct {
		number, slope float64
		truth         bool
		text          string
	}
	named := term{
		kind: value.kind, Traits: value.Traits,
		number: func(view) float64 { return kept.number },
		truth:  func(view) bool { return kept.truth },
		text:   func(view) string { return kept.text },
	}
	sloped := value.slope != nil && c.timed
	if value.slope != nil {
		named.slope = func(view) float64 { return kept.slope }
	}
	keep := func(v view) {
		switch value.kind {
		case numberKind:
			kept.number = value.number(v)
		case truthKind:
			kept.truth = value.truth(v)
		case textKind:
			kept.text = value.text(v)
		}
		if sloped {
			kept.slope = value.slope(v)
		}
	}
	c.locals = append(c.locals, local{n.Name, named})
	t := c.term(n.Expr)
	c.locals = c.locals[:len(c.locals)-1]
	t.number, t.truth, t.text = after(keep, t.number), after(keep, t.truth), after(keep, t.text)
	return t
}

func after[T any](first func(view), then func(view) T) func(view) T {
	return func(v view) T {
		first(v)
		return then(v)
	}
}
