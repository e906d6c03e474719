// Package milp builds mixed-integer linear programs, writes them in the LP
// format, and solves them with CBC or HiGHS, whichever is on PATH.
package milp

import "slices"

// Var is a variable of a Model. It indexes Options.Start and Solution.Values.
type Var int32

// Term is a variable times a coefficient.
type Term struct {
	Coef float64
	Var  Var
}

// Expr is a linear expression. The zero Expr is 0. Its methods return a new
// expression and leave the receiver as it was.
type Expr struct {
	Terms    []Term
	Constant float64
}

// Number is a constant expression.
func Number(value float64) Expr { return Expr{Constant: value} }

// Sum adds up variables.
func Sum(vars ...Var) Expr {
	terms := make([]Term, len(vars))
	for i, v := range vars {
		terms[i] = Term{1, v}
	}
	return Expr{Terms: terms}
}

// Plus is e + coef*v.
func (e Expr) Plus(coef float64, v Var) Expr {
	return Expr{append(slices.Clip(e.Terms), Term{coef, v}), e.Constant}
}

// Shift is e + value.
func (e Expr) Shift(value float64) Expr { return Expr{e.Terms, e.Constant + value} }

// Add is e + factor*other.
func (e Expr) Add(factor float64, other Expr) Expr {
	terms := append(make([]Term, 0, len(e.Terms)+len(other.Terms)), e.Terms...)
	for _, t := range other.Terms {
		terms = append(terms, Term{factor * t.Coef, t.Var})
	}
	return Expr{terms, e.Constant + factor*other.Constant}
}

// At evaluates the expression, given a value for every variable.
func (e Expr) At(values []float64) float64 {
	total := e.Constant
	for _, t := range e.Terms {
		total += t.Coef * values[t.Var]
	}
	return total
}

// merged names each variable once, in order, as LP readers require.
func (e Expr) merged() Expr {
	sorted := slices.Clone(e.Terms)
	slices.SortStableFunc(sorted, func(a, b Term) int { return int(a.Var - b.Var) })
	terms := sorted[:0]
	for _, t := range sorted {
		if last := len(terms) - 1; last >= 0 && terms[last].Var == t.Var {
			terms[last].Coef += t.Coef
		} else {
			terms = append(terms, t)
		}
	}
	return Expr{slices.DeleteFunc(terms, func(t Term) bool { return t.Coef == 0 }), e.Constant}
}

type variable struct {
	name      string
	low, high float64
	integer   bool
}

// row says that its expression is at least, or exactly, zero.
type row struct {
	family string
	expr   Expr
	equal  bool
}

// Model is a program that minimizes. The zero Model is empty and ready to use.
//
// Names of variables must be unique. They and the names of constraint families
// consist of ASCII letters, digits and underscores, and start with a letter
// other than e, which LP readers take for an exponent.
type Model struct {
	Comment   string // heads the LP file; may have several lines
	vars      []variable
	rows      []row
	objective Expr
}

// Continuous adds a real variable. Its bounds may be infinite.
func (m *Model) Continuous(name string, low, high float64) Var {
	m.vars = append(m.vars, variable{name: name, low: low, high: high})
	return Var(len(m.vars) - 1)
}

// Binary adds a variable that is 0 or 1.
func (m *Model) Binary(name string) Var {
	m.vars = append(m.vars, variable{name: name, high: 1, integer: true})
	return Var(len(m.vars) - 1)
}

// AtLeast requires left >= right. In the LP file, the row is named after its
// family, with a number added.
func (m *Model) AtLeast(family string, left, right Expr) {
	m.rows = append(m.rows, row{family: family, expr: left.Add(-1, right).merged()})
}

// Equal requires left == right.
func (m *Model) Equal(family string, left, right Expr) {
	m.rows = append(m.rows, row{family: family, expr: left.Add(-1, right).merged(), equal: true})
}

// Minimize sets the objective.
func (m *Model) Minimize(objective Expr) { m.objective = objective.merged() }

// Vars counts the variables.
func (m *Model) Vars() int { return len(m.vars) }

// Rows counts the constraints.
func (m *Model) Rows() int { return len(m.rows) }

// Violated names the first variable or constraint family that the values break
// by more than the tolerance, or returns "". It vets a warm start, which
// solvers drop in silence when it is wrong.
func (m *Model) Violated(values []float64, tolerance float64) string {
	for i, v := range m.vars {
		if values[i] < v.low-tolerance || values[i] > v.high+tolerance {
			return v.name
		}
	}
	for _, r := range m.rows {
		if slack := r.expr.At(values); slack < -tolerance || r.equal && slack > tolerance {
			return r.family
		}
	}
	return ""
}
