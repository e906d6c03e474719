package formula_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/expr-lang/expr"

	"github.com/fabhorizon/fabhorizon/policies/internal/formula"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

func scope() *formula.Scope {
	return &formula.Scope{
		Scenario: &scenarios.Scenario{Unit: scenarios.Minutes, Groups: []scenarios.ToolGroup{{Name: "litho"}}},
		Params:   map[string]float64{"a": 1.5, "b": -4, "c": 0.25},
	}
}

func randomNumber(r *rand.Rand, depth int) string {
	if depth == 0 {
		return []string{"a", "b", "c", "2.5", "7.0"}[r.IntN(5)]
	}
	forms := []string{
		"%s + %s", "%s - %s", "%s * %s", "(%s) / 4.0 - %s", "-(%s) * (%s)", "min(%s, %s)", "max(%s, 1.0, %s)",
		"abs(%s) ^ 0.5 + floor(%s)", "ceil(%s) - round(%s)", "(%s < %s ? a : b)", "(a <= %s and not (%s > c) ? b : c)",
		"(c < %s <= 7.0 or %s == a ? 1.0 : 0.0)", "(%s in [a, b, %s] ? a : c)",
		fmt.Sprintf("(let x%d = %%s; x%[1]d * x%[1]d - %%s)", depth),
	}
	return fmt.Sprintf(forms[r.IntN(len(forms))], randomNumber(r, depth-1), randomNumber(r, r.IntN(depth)))
}

func TestClosuresAgreeWithExprsOwnMachine(t *testing.T) {
	r, s := rand.New(rand.NewPCG(1, 2)), scope()
	for range 500 {
		text := randomNumber(r, 3)
		want, err := expr.Eval(text, s.Params)
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		key, err := s.Key(text)
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		if got := key.Value(nil); got != want {
			t.Errorf("%s is %v, want %v", text, got, want)
		}
	}
}

func TestWhatExprLacks(t *testing.T) {
	for text, want := range map[string]float64{
		"2 * hour + day / 2 + 30 * second": 840.5, "10 * (a > 1) + (b > 1)": 10, "7 % 4": 3, "1 / 2": 0.5,
		"clamp(b, -1, 1) + sign(b)": -2, "log(exp(2)) + log2(8) + sqrt(9) + pow(2, 3)": 16, "-inf": math.Inf(-1),
		`"etch-2" matches "^etch" and "ab" startsWith "a" and "b" not in ["a"]`: 1,
	} {
		if key, err := scope().Key(text); err != nil || key.Value(nil) != want {
			t.Errorf("%s: %v, want %v", text, err, want)
		}
	}
}

func TestAMistakeHasItsPlaceAndAMend(t *testing.T) {
	for _, c := range []struct {
		text string
		at   int
		want string
	}{
		{"a + wieght", 4, `did you mean "weight"?`},
		{"due_date", 0, `did you mean "due"?`},
		{"xyzzy", 0, "add it to the rule's params"},
		{"1 + sqr(2)", 4, `did you mean "sqrt"?`},
		{"now()", 0, "not a function"},
		{"pow(2)", 0, "write pow(x, y)"},
		{"max(a, b", 8, "add )"},
		{"a +", 3, "ends too soon"},
		{"a = 1", 2, "write =="},
		{"wait > 2h", 8, "2 * hour"},
		{"type == hot", 8, "put it in quotes"},
		{"type + 1", 0, "where a number belongs"},
		{"route", 0, "sorted by numbers"},
		{"a and started", 0, "where true or false belongs"},
		{`at(queue_length, "lito")`, 17, `did you mean "litho"?`},
		{"ahead(due, 2)", 6, "one of the names tools"},
		{`step matches "("`, 13, "missing closing )"},
		// Nothing that loops, grows or reaches outside compiles.
		{"sum(1..1000000000)", 0, "unknown function"},
		{"a in 1..9", 2, "in needs a list"},
		{`repeat("a", 9)`, 0, "unknown function"},
		{`readFile("x")`, 0, "unknown function"},
		{"$env", 0, "unknown name"},
		{"lot.weight", 4, "names have no parts"},
	} {
		_, err := scope().Key(c.text)
		mistake, ok := errors.AsType[*formula.Error](err)
		if !ok || mistake.At != c.at || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %+v, want %q at %d", c.text, mistake, c.want, c.at)
		}
	}
	doubling := strings.Repeat("(0 < ", 40) + "1" + strings.Repeat(" < 2)", 40)
	if _, err := scope().Key(doubling); err == nil || !strings.Contains(err.Error(), "limit") {
		t.Errorf("an expression of 2^40 terms: %v", err)
	}
}

func TestTraits(t *testing.T) {
	type traits struct {
		clock                   formula.Clock
		stepped, byWork, byStep bool
	}
	for text, want := range map[string]traits{
		"log(weight / time)":      {formula.Still, false, true, true},
		"a * setup - b * wait":    {formula.Linear, true, true, true},
		"(due - now) / work_left": {formula.Linear, false, false, true},
		"weight * wait":           {formula.Linear, false, false, false},
		"max(slack, 0)":           {formula.Curved, false, false, false},
		"wait * age":              {formula.Curved, false, false, false},
		"slack < 0":               {formula.Linear, false, false, false},
		"due / mean_time":         {formula.Still, true, false, false},
		"ahead(queue_work, 2)":    {formula.Still, true, false, true},
		"critical_ratio":          {formula.Curved, false, false, true},
	} {
		k, err := scope().Key(text)
		got := traits{k.Clock, k.Stepped, k.KeepsOrder(formula.ByWork), k.KeepsOrder(formula.ByStep)}
		if err != nil || got != want {
			t.Errorf("%s: got %+v and %v, want %+v", text, got, err, want)
		}
	}
}

func FuzzCompile(f *testing.F) {
	f.Add("let x = a ^ 2; x > b ? max(x, c) : -1")
	f.Fuzz(func(t *testing.T, text string) {
		_, err := scope().Condition(text)
		if _, placed := errors.AsType[*formula.Error](err); err != nil && !placed {
			t.Errorf("%q: %v has no place", text, err)
		}
	})
}
