package milp

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// termsPerLine keeps lines short, as some readers require.
const termsPerLine = 6

// one is a variable fixed at 1 that carries the objective's constant, since
// readers disagree on a bare number there.
const one = "constant_1"

var legalName = regexp.MustCompile(`^[A-DF-Za-df-z]\w*$`)

// WriteLP writes the model in the LP format, which every MILP solver reads.
func (m *Model) WriteLP(w io.Writer) error {
	if err := m.checkNames(); err != nil {
		return err
	}
	out := bufio.NewWriter(w)
	for _, line := range strings.FieldsFunc(m.Comment, func(r rune) bool { return r == '\n' || r == '\r' }) {
		fmt.Fprintf(out, "\\ %s\n", line)
	}

	// Listing every variable here fixes the order in which solvers number them.
	costs := make([]Term, len(m.vars))
	for v := range costs {
		costs[v].Var = Var(v)
	}
	for _, t := range m.objective.Terms {
		costs[t.Var] = t
	}
	fmt.Fprint(out, "Minimize\n objective:")
	m.writeTerms(out, costs)
	writeTerm(out, m.objective.Constant, one)

	fmt.Fprint(out, "\nSubject To\n")
	for i, r := range m.rows {
		fmt.Fprintf(out, " %s_%d:", r.family, i+1)
		m.writeTerms(out, r.expr.Terms)
		if len(r.expr.Terms) == 0 {
			writeTerm(out, 0, one)
		}
		sense := ">="
		if r.equal {
			sense = "="
		}
		fmt.Fprintf(out, " %s %s\n", sense, number(-r.expr.Constant))
	}
	fmt.Fprintf(out, " unit: %s = 1\nBounds\n", one)
	for _, v := range m.vars {
		fmt.Fprintf(out, " %s <= %s <= %s\n", number(v.low), v.name, number(v.high))
	}
	fmt.Fprint(out, "Generals\n")
	for _, v := range m.vars {
		if v.integer {
			fmt.Fprintf(out, " %s\n", v.name)
		}
	}
	fmt.Fprint(out, "End\n")
	return out.Flush()
}

func (m *Model) checkNames() error {
	if len(m.vars) == 0 {
		return errors.New("the model has no variable")
	}
	seen := map[string]bool{one: true}
	for _, v := range m.vars {
		if seen[v.name] || !legalName.MatchString(v.name) {
			return fmt.Errorf("variable name %q is taken or not legal in an LP file", v.name)
		}
		seen[v.name] = true
	}
	families := map[string]bool{}
	for _, r := range m.rows {
		if !families[r.family] && !legalName.MatchString(r.family) {
			return fmt.Errorf("constraint name %q is not legal in an LP file", r.family)
		}
		families[r.family] = true
	}
	return nil
}

func (m *Model) writeTerms(out *bufio.Writer, terms []Term) {
	for i, t := range terms {
		if i > 0 && i%termsPerLine == 0 {
			fmt.Fprint(out, "\n  ")
		}
		writeTerm(out, t.Coef, m.vars[t.Var].name)
	}
}

func writeTerm(out *bufio.Writer, coef float64, name string) {
	sign := "+"
	if coef < 0 {
		sign = "-"
	}
	fmt.Fprintf(out, " %s %s %s", sign, number(math.Abs(coef)), name)
}

func number(x float64) string {
	switch {
	case math.IsInf(x, 1):
		return "+inf"
	case math.IsInf(x, -1):
		return "-inf"
	case x == 0:
		return "0"
	}
	return strconv.FormatFloat(x, 'g', 14, 64)
}
