package formula

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/expr-lang/expr/ast"

	"github.com/fabhorizon/fabhorizon/internal/features"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

// Function is a function that expressions can call.
type Function struct {
	Name  string
	Usage string // such as "pow(x, y)"
	Help  string

	least, most int // arguments
	compile     func(c *compiler, arguments []ast.Node) term
}

// Functions lists them.
func Functions() []Function {
	return []Function{
		ofMany("min", "the least", func(x, y float64) float64 { return min(x, y) }),
		ofMany("max", "the greatest", func(x, y float64) float64 { return max(x, y) }),
		{"clamp", "clamp(x, low, high)", "x, kept between the other two", 3, 3, clamp},
		ofOne("abs", "x without its sign", math.Abs),
		ofOne("sign", "-1, 0 or 1", sign),
		ofOne("floor", "rounded down", math.Floor),
		ofOne("ceil", "rounded up", math.Ceil),
		ofOne("round", "the nearest whole number", math.Round),
		ofOne("sqrt", "the square root", math.Sqrt),
		{"pow", "pow(x, y)", "x to the power of y, as x ^ y is", 2, 2, func(c *compiler, arguments []ast.Node) term {
			return applyTwo(math.Pow, c.number(arguments[0]), c.number(arguments[1]))
		}},
		ofOne("exp", "e to the power of x", math.Exp),
		ofOne("log", "the natural logarithm", math.Log),
		ofOne("ln", "the same", math.Log),
		ofOne("log2", "the logarithm to base 2", math.Log2),
		ofOne("log10", "the logarithm to base 10", math.Log10),
		ofOne("sin", "the sine of x radians", math.Sin),
		ofOne("cos", "the cosine", math.Cos),
		ofOne("tan", "the tangent", math.Tan),
		ofOne("atan", "the inverse tangent", math.Atan),
		ofOne("tanh", "the hyperbolic tangent, which squeezes x between -1 and 1", math.Tanh),
		{"ahead", "ahead(queue_work, 2)",
			"a name of the topic group, at the step that many after this one; 0 past the route's end", 2, 2, ahead},
		{"at", `at(queue_length, "litho")`, "a name of the topic group, for the tool group named", 2, 2, atGroup},
	}
}

func functionNames() string {
	var names []string
	for _, f := range Functions() {
		names = append(names, f.Name)
	}
	return strings.Join(names, ", ")
}

func (c *compiler) call(at ast.Node, name string, arguments []ast.Node) term {
	for _, f := range Functions() {
		if f.Name != name {
			continue
		}
		if len(arguments) < f.least || len(arguments) > f.most {
			return c.fail(at, "%s cannot take %d values; write %s", name, len(arguments), f.Usage)
		}
		return f.compile(c, arguments)
	}
	if _, isFeature := features.Find(name); isFeature {
		return c.fail(at, "%s is a name, not a function; write it without brackets", name)
	}
	if meant := scenarios.Nearest(name, strings.Split(functionNames(), ", ")); meant != "" {
		return c.fail(at, "unknown function %q; did you mean %q?", name, meant)
	}
	return c.fail(at, "unknown function %q; the functions are %s", name, functionNames())
}

func ofOne(name, help string, f func(float64) float64) Function {
	return Function{name, name + "(x)", help, 1, 1, func(c *compiler, arguments []ast.Node) term {
		a := c.number(arguments[0])
		x := a.number
		return term{Traits: bent(a), number: func(v view) float64 { return f(x(v)) }}
	}}
}

func ofMany(name, help string, f func(x, y float64) float64) Function {
	return Function{name, name + "(x, y, ...)", help, 1, maxTerms, func(c *compiler, arguments []ast.Node) term {
		t := c.number(arguments[0])
		for _, next := range arguments[1:] {
			t = applyTwo(f, t, c.number(next))
		}
		return t
	}}
}

func applyTwo(f func(x, y float64) float64, a, b term) term {
	x, y := a.number, b.number
	return term{Traits: bent(a, b), number: func(v view) float64 { return f(x(v), y(v)) }}
}

func clamp(c *compiler, arguments []ast.Node) term {
	raised := applyTwo(math.Max, c.number(arguments[0]), c.number(arguments[1]))
	return applyTwo(math.Min, raised, c.number(arguments[2]))
}

func sign(x float64) float64 {
	if math.IsNaN(x) {
		return x
	}
	return float64(cmp.Compare(x, 0))
}

// groupFeature reads an argument that names something that every group has.
func (c *compiler) groupFeature(node ast.Node) *features.Feature {
	var names []string
	for _, f := range features.All() {
		if f.Of == nil {
			continue
		}
		if name, isName := node.(*ast.IdentifierNode); isName && name.Value == f.Name {
			return &f
		}
		names = append(names, f.Name)
	}
	c.fail(node, "the first value must be one of the names %s", strings.Join(names, ", "))
	return nil
}

func ahead(c *compiler, arguments []ast.Node) term {
	f, steps := c.groupFeature(arguments[0]), c.number(arguments[1])
	if f == nil {
		return steps
	}
	next, _ := features.Find("next_queue_length")
	t := term{Traits: bent(featureTerm(f), featureTerm(&next), steps)}
	t.number = func(v view) float64 {
		by := math.Round(steps.number(v))
		if math.IsNaN(by) || by < 0 {
			return math.NaN()
		}
		return v.Ahead(f, int(min(by, math.MaxInt32/2)))
	}
	return t
}

func atGroup(c *compiler, arguments []ast.Node) term {
	f := c.groupFeature(arguments[0])
	name, isText := arguments[1].(*ast.StringNode)
	if f == nil || !isText {
		return c.fail(arguments[1], "the second value must be a tool group's name in quotes")
	}
	var names []string
	for i := range c.Scenario.Groups {
		names = append(names, c.Scenario.Groups[i].Name)
	}
	g := sim.GroupID(slices.Index(names, name.Value))
	if g < 0 {
		if meant := scenarios.Nearest(name.Value, names); meant != "" {
			return c.fail(name, "there is no tool group called %q; did you mean %q?", name.Value, meant)
		}
		return c.fail(name, "there is no tool group called %q; 'fabhorizon validate' lists them", name.Value)
	}
	t := featureTerm(f)
	t.number = func(v view) float64 { return f.Of(v, g) }
	return t
}
