package mip

import (
	"fmt"
	"math"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/milp"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop"
)

// model is the program, with times in the scenario's unit.
type model struct {
	milp.Model
	*shop.Problem
	starts  []milp.Var   // by operation
	assign  [][]milp.Var // by operation and choice
	pairs   []pair
	late    []milp.Var // by lot: how far it ends after its term's From
	peak    milp.Var
	horizon float64
}

// pair is two operations of different lots that may share a tool.
type pair struct {
	first, second shop.OpID
	before        milp.Var
}

func newModel(p *shop.Problem) *model {
	m := &model{Problem: p}
	m.Comment = "Parallel single tools with timelinks, after Maleck et al. 2018.\n" +
		"s_L_O: start of lot L's remaining step O; w_L_O_T: it runs on tool T;\n" +
		"x_A_B: step A precedes step B. Lots, steps and tools count from 1, in the scenario's order."
	// Some best schedule never has all tools idle at once after the last release,
	// but for transport.
	var latest, work shop.Time
	for _, op := range p.Ops {
		var longest shop.Time
		for _, choice := range op.Choices {
			longest = max(longest, choice.Time)
		}
		latest, work = max(latest, p.Lots[op.Lot].Ready), work+longest+p.Transport
	}
	m.horizon = m.number(latest + work)
	m.addOperations()
	m.addLinks()
	m.addPairs()
	m.addObjective()
	return m
}

func (m *model) number(t shop.Time) float64 { return m.Goal.Unit.Number(t) }

func (m *model) name(op shop.OpID) string {
	lot := m.Ops[op].Lot
	return fmt.Sprintf("%d_%d", lot+1, op-m.Lots[lot].First+1)
}

func (m *model) start(op shop.OpID) milp.Expr { return milp.Sum(m.starts[op]) }

func (m *model) end(op shop.OpID) milp.Expr {
	end := m.start(op)
	for i, choice := range m.Ops[op].Choices {
		end = end.Plus(m.number(choice.Time), m.assign[op][i])
	}
	return end
}

func (m *model) wait(link *shop.Link) milp.Expr {
	if link.From == shop.NoOp {
		return m.start(link.To).Shift(-m.number(link.Opened))
	}
	return m.start(link.To).Add(-1, m.end(link.From))
}

// addOperations adds the paper's constraints 10 and 11.
func (m *model) addOperations() {
	for i, op := range m.Ops {
		id := shop.OpID(i)
		m.starts = append(m.starts, m.Continuous("s_"+m.name(id), m.number(m.Lots[op.Lot].Ready), m.horizon))
		var tools []milp.Var
		for _, choice := range op.Choices {
			tools = append(tools, m.Binary(fmt.Sprintf("w_%s_%d", m.name(id), choice.Tool+1)))
		}
		m.assign = append(m.assign, tools)
		m.Equal("one_tool", milp.Sum(tools...), milp.Number(1))
		if op.Prev != shop.NoOp {
			m.AtLeast("route", m.start(id), m.end(op.Prev).Shift(m.number(m.Transport)))
		}
	}
}

// addLinks adds constraints 12 and 13.
func (m *model) addLinks() {
	for i := range m.Links {
		m.AtLeast("timelink", milp.Number(m.number(m.Links[i].Limit)), m.wait(&m.Links[i]))
	}
}

// addPairs adds constraints 14 and 15. As printed, each has the same start on
// both sides and tests one assignment only; here one operation's end precedes
// the other's start when both are on the tool.
func (m *model) addPairs() {
	for a := range shop.OpID(len(m.Ops)) {
		for b := m.Lots[m.Ops[a].Lot].Last + 1; int(b) < len(m.Ops); b++ {
			before := milp.Var(-1)
			for i, x := range m.Ops[a].Choices {
				for j, y := range m.Ops[b].Choices {
					if x.Tool != y.Tool {
						continue
					}
					if before < 0 {
						before = m.Binary("x_" + m.name(a) + "_" + m.name(b))
						m.pairs = append(m.pairs, pair{a, b, before})
					}
					big := m.horizon + m.number(max(x.Time, y.Time))
					apart := milp.Number(2*big).Plus(-big, m.assign[a][i]).Plus(-big, m.assign[b][j])
					m.AtLeast(
						"before",
						apart.Plus(1, m.starts[b]).Shift(big).Plus(-big, before),
						m.start(a).Shift(m.number(x.Time)),
					)
					m.AtLeast("after", apart.Plus(1, m.starts[a]).Plus(big, before), m.start(b).Shift(m.number(y.Time)))
				}
			}
		}
	}
}

// addObjective adds constraint 9 and the objective.
func (m *model) addObjective() {
	var objective milp.Expr
	m.peak = m.Continuous("peak", 0, math.Inf(1))
	if m.Goal.Peak {
		objective = milp.Sum(m.peak)
	}
	for i, lot := range m.Lots {
		term := m.Goal.Terms[i]
		m.late = append(m.late, m.Continuous(fmt.Sprintf("c_%d", i+1), 0, math.Inf(1)))
		m.AtLeast("completion", milp.Sum(m.late[i]), m.end(lot.Last).Shift(-m.number(term.From)))
		m.AtLeast("peak_of", milp.Sum(m.peak), m.end(lot.Last).Shift(-m.number(term.PeakFrom)))
		if term.Weight > 0 {
			objective = objective.Plus(term.Weight, m.late[i])
		}
		if term.LinkWeight > 0 {
			for _, link := range lot.Links {
				objective = objective.Add(term.LinkWeight, m.wait(&m.Links[link]))
			}
		}
	}
	m.Minimize(objective)
}

// values restates a plan as a warm start.
func (m *model) values(plan shop.Plan) []float64 {
	values := make([]float64, m.Vars())
	for op, slot := range plan {
		values[m.starts[op]] = m.number(slot.Start)
		for i, choice := range m.Ops[op].Choices {
			if choice.Tool == slot.Tool {
				values[m.assign[op][i]] = 1
			}
		}
	}
	for _, p := range m.pairs {
		if plan[p.first].End <= plan[p.second].Start {
			values[p.before] = 1
		}
	}
	for i, lot := range m.Lots {
		end, term := plan[lot.Last].End, m.Goal.Terms[i]
		values[m.late[i]] = m.number(max(0, end-term.From))
		values[m.peak] = max(values[m.peak], m.number(end-term.PeakFrom))
	}
	return values
}

// plan reads a solution, whose times are only as exact as the solver's.
func (m *model) plan(solution *milp.Solution) shop.Plan {
	plan := make(shop.Plan, len(m.Ops))
	for op := range plan {
		start := m.Goal.Unit.Time(solution.Values[m.starts[op]])
		for i, choice := range m.Ops[op].Choices {
			if i == 0 || solution.IsSet(m.assign[op][i]) {
				plan[op] = shop.Slot{Tool: choice.Tool, Start: start, End: start + choice.Time}
			}
		}
	}
	return plan
}
