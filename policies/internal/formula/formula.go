// Package formula compiles the expressions of written rules.
//
// expr-lang/expr parses them. Its tree is then checked and turned into Go
// closures, which read a feature only when they reach it and allocate nothing.
// Only the nodes listed here compile, so an expression has no loop, reaches
// nothing but the features, and takes a time in proportion to its length.
package formula

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/parser"

	"github.com/fabhorizon/fabhorizon/internal/features"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// Scope is what expressions can name besides the features, and where they
// leave what they notice. Its formulas serve one run.
type Scope struct {
	Scenario *scenarios.Scenario
	Params   map[string]float64 // they hide features of their names

	// Turns is lowered by each comparison in a condition to the time from now,
	// in the scenario's unit, at which the clock alone would change its result.
	Turns float64
	// Undefined is set by a comparison with something that is not a number.
	Undefined bool
}

// Key is an expression that lots are sorted by. False counts as 0, and true as 1.
type Key struct {
	Value func(*features.View) float64
	Traits
}

// Condition is an expression that is true or false.
type Condition struct {
	Holds func(*features.View) bool
	Traits
}

// Error is a mistake in an expression.
type Error struct {
	At      int // the character, counted from 0
	Message string
}

func (e *Error) Error() string { return e.Message }

// Key compiles a sort key. Its error is an [*Error].
func (s *Scope) Key(text string) (Key, error) {
	t, err := s.compile(text, false)
	if err != nil {
		return Key{}, err
	}
	if t.kind == textKind {
		return Key{}, &Error{0, `this is a text, but lots are sorted by numbers; compare it, as in type != "hot"`}
	}
	return Key{t.asNumber().number, t.Traits}, nil
}

// Condition compiles a condition. Its error is an [*Error].
func (s *Scope) Condition(text string) (Condition, error) {
	t, err := s.compile(text, true)
	if err != nil {
		return Condition{}, err
	}
	if t.kind != truthKind {
		return Condition{}, &Error{0, notTruth(t.kind)}
	}
	return Condition{t.truth, t.Traits}, nil
}

func (s *Scope) compile(text string, timed bool) (term, error) {
	tree, err := parser.Parse(text)
	if syntax, ok := errors.AsType[*file.Error](err); ok {
		return term{}, syntaxError(text, syntax)
	}
	if err != nil {
		return term{}, &Error{0, err.Error()}
	}
	c := compiler{Scope: s, timed: timed}
	t := c.term(tree.Node)
	if c.mistake != nil {
		return term{}, c.mistake
	}
	return t, nil
}

// syntaxError words the parser's commonest complaints for someone who is no programmer.
func syntaxError(text string, e *file.Error) *Error {
	runes := []rune(text)
	at := min(max(e.From, 0), len(runes))
	rest := string(runes[at:])
	switch {
	case strings.Contains(e.Message, "EOF") && strings.Count(text, "(") > strings.Count(text, ")"):
		return &Error{len(runes), "a bracket is not closed; add )"}
	case strings.Contains(e.Message, "EOF"):
		return &Error{len(runes), "the expression ends too soon; add what is missing"}
	case strings.HasPrefix(rest, "="):
		return &Error{at, "a single = does not compare; write ==, <= or >="}
	case strings.Contains(e.Message, "Identifier") && at > 0 && strings.ContainsRune("0123456789.", runes[at-1]),
		strings.Contains(e.Message, "bad number"):
		return &Error{at, "a number cannot have letters after it; write a time as 2 * hour, and a product with *"}
	case strings.HasPrefix(e.Message, "unexpected token"):
		word, _, _ := strings.Cut(rest, " ")
		return &Error{at, fmt.Sprintf("%q is out of place; check the operators and brackets around it", word)}
	default:
		return &Error{at, e.Message}
	}
}

// Constant is a number that every expression knows.
type Constant struct {
	Name, Help string
	Unit       features.Unit
	value      func(scenarios.Unit) float64
}

// Constants lists them.
func Constants() []Constant {
	span := func(name string, length scenarios.Time) Constant {
		return Constant{name, "one " + name + ", in the scenario's time_unit", features.Time,
			func(u scenarios.Unit) float64 { return u.Number(length) }}
	}
	return []Constant{
		span("second", scenarios.Second), span("minute", scenarios.Minute),
		span("hour", scenarios.Hour), span("day", scenarios.Day),
		{"inf", "more than any number", features.Number, func(scenarios.Unit) float64 { return math.Inf(1) }},
		{"pi", "3.14159...", features.Number, func(scenarios.Unit) float64 { return math.Pi }},
	}
}
