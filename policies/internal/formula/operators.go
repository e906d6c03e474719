package formula

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/expr-lang/expr/ast"
)

func (c *compiler) unary(n *ast.UnaryNode) term {
	switch n.Operator {
	case "not", "!":
		a := c.truth(n.Node)
		holds := a.truth
		return term{kind: truthKind, Traits: a.Traits, truth: func(v view) bool { return !holds(v) }}
	case "-":
		a := c.number(n.Node)
		return term{Traits: a.Traits, number: negative(a.number), slope: negative(a.slope)}
	default:
		return c.number(n.Node)
	}
}

// negative and plus take nil for a slope of 0.
func negative(a numberFunc) numberFunc {
	if a == nil {
		return nil
	}
	return func(v view) float64 { return 0 - a(v) }
}

func plus(a, b numberFunc) numberFunc {
	switch {
	case a == nil:
		return b
	case b == nil:
		return a
	default:
		return func(v view) float64 { return a(v) + b(v) }
	}
}

// times rounds its product, so that no machine fuses it with a sum and gets another run.
func times(a, b numberFunc) numberFunc { return func(v view) float64 { return float64(a(v) * b(v)) } }

func over(a, b numberFunc) numberFunc { return func(v view) float64 { return a(v) / b(v) } }

func (c *compiler) binary(n *ast.BinaryNode) term {
	switch n.Operator {
	case "+", "-", "*", "/":
		return arithmetic(n.Operator, c.number(n.Left), c.number(n.Right))
	case "**", "^":
		return applyTwo(math.Pow, c.number(n.Left), c.number(n.Right))
	case "%":
		return applyTwo(math.Mod, c.number(n.Left), c.number(n.Right))
	case "and", "&&", "or", "||":
		return logic(n.Operator == "and" || n.Operator == "&&", c.truth(n.Left), c.truth(n.Right))
	case "<", "<=", ">", ">=":
		return c.compare(n.Operator, c.number(n.Left), c.number(n.Right))
	case "==", "!=":
		return c.equality(n.Operator, c.term(n.Left), n.Right)
	case "in":
		return c.among(n)
	case "contains":
		return textTest(strings.Contains, c.text(n.Left), c.text(n.Right))
	case "startsWith":
		return textTest(strings.HasPrefix, c.text(n.Left), c.text(n.Right))
	case "endsWith":
		return textTest(strings.HasSuffix, c.text(n.Left), c.text(n.Right))
	case "matches":
		return c.matches(n)
	default:
		return c.fail(n, "a rule cannot use the operator %s", n.Operator)
	}
}

func arithmetic(operator string, a, b term) (t term) {
	x, y := a.number, b.number
	switch operator {
	case "+":
		return term{Traits: sum(a.Traits, b.Traits), number: plus(x, y), slope: plus(a.slope, b.slope)}
	case "-":
		difference := func(v view) float64 { return x(v) - y(v) }
		return term{Traits: sum(a.Traits, b.Traits), number: difference, slope: plus(a.slope, negative(b.slope))}
	case "*":
		t = term{Traits: scaled(a, b, true), number: times(x, y)}
	default:
		t = term{Traits: scaled(a, b, false), number: over(x, y)}
	}
	// A slope works the other factor out again, so that must have no comparisons with slopes of their own.
	switch {
	case a.slope == nil && b.slope == nil:
	case b.Clock == Still && operator == "*":
		t.slope = times(a.slope, y)
	case b.Clock == Still:
		t.slope = over(a.slope, y)
	case a.Clock == Still && operator == "*":
		t.slope = times(x, b.slope)
	default:
		t.Clock = Curved
	}
	return t
}

func logic(both bool, a, b term) term {
	x, y := a.truth, b.truth
	t := term{kind: truthKind, Traits: mix(a, b)}
	if both {
		t.truth = func(v view) bool { return x(v) && y(v) }
	} else {
		t.truth = func(v view) bool { return x(v) || y(v) }
	}
	return t
}

var comparisons = map[string]func(x, y float64) bool{
	"<":  func(x, y float64) bool { return x < y },
	"<=": func(x, y float64) bool { return x <= y },
	">":  func(x, y float64) bool { return x > y },
	">=": func(x, y float64) bool { return x >= y },
	"==": func(x, y float64) bool { return x == y },
	"!=": func(x, y float64) bool { return x != y },
}

func (c *compiler) compare(operator string, a, b term) term {
	scope, holds, left, right := c.Scope, comparisons[operator], a.number, b.number
	t := term{kind: truthKind, Traits: mix(a, b)}
	var closing numberFunc // how fast the left gains on the right
	if c.timed && t.Clock == Linear {
		closing = plus(a.slope, negative(b.slope))
	}
	t.truth = func(v view) bool {
		x, y := left(v), right(v)
		if math.IsNaN(x) || math.IsNaN(y) {
			scope.Undefined = true
		}
		if closing != nil {
			if meets := (y - x) / closing(v); meets >= 0 {
				scope.Turns = min(scope.Turns, meets)
			}
		}
		return holds(x, y)
	}
	return t
}

func (c *compiler) equality(operator string, a term, right ast.Node) term {
	if a.kind != textKind {
		return c.compare(operator, a.asNumber(), c.number(right))
	}
	// A bare word is a likely slip here, and "unknown name" would not say how to mend it.
	earlier := c.mistake
	b := c.text(right)
	if word, bare := right.(*ast.IdentifierNode); bare && earlier == nil && c.mistake != nil {
		c.mistake = nil
		c.fail(word, "%s is not a text; to compare with that word, put it in quotes: '%[1]s'", word.Value)
	}
	equal := operator == "=="
	return textTest(func(x, y string) bool { return (x == y) == equal }, a, b)
}

func textTest(holds func(x, y string) bool, a, b term) term {
	x, y := a.text, b.text
	return term{kind: truthKind, Traits: mix(a, b), truth: func(v view) bool { return holds(x(v), y(v)) }}
}

func (c *compiler) among(n *ast.BinaryNode) term {
	list, isList := n.Right.(*ast.ArrayNode)
	if !isList {
		return c.fail(n, `in needs a list after it, as in type in ["hot", "rush"]`)
	}
	var tests []term
	for _, item := range list.Nodes {
		tests = append(tests, c.equality("==", c.term(n.Left), item))
	}
	return term{kind: truthKind, Traits: mix(tests...), truth: func(v view) bool {
		return slices.ContainsFunc(tests, func(test term) bool { return test.truth(v) })
	}}
}

func (c *compiler) matches(n *ast.BinaryNode) term {
	a := c.text(n.Left)
	written, isText := n.Right.(*ast.StringNode)
	if !isText {
		return c.fail(n.Right, `matches needs a regular expression in quotes, as in step matches "^etch"`)
	}
	pattern, err := regexp.Compile(written.Value)
	if err != nil {
		return c.fail(n.Right, "%v", err)
	}
	return term{kind: truthKind, Traits: a.Traits, truth: func(v view) bool { return pattern.MatchString(a.text(v)) }}
}
