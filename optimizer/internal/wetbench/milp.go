package wetbench

import (
	"fmt"
	"math"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/milp"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/onetool"
)

// program is the hybrid model of Castro et al. (2012): lots are assigned to
// slots, and transfers are ordered by precedence variables. The numbers in
// comments are those of the paper's equations. It differs from the paper in that
//
//   - its times are the starts of transfers, which serves any pattern of baths;
//   - it has no precedence variable for two transfers that the slots order;
//   - with several robots, it also keeps apart one robot's transfers to one bath;
//   - it has releases, deadlines and every objective.
//
// Beside each variable it notes the value in a known plan, as the warm start.
type program struct {
	*model
	work  *onetool.Work
	known *timing
	lp    milp.Model
	start []float64
	big   float64 // no transfer of some best plan starts later

	slot  [][]milp.Var   // by slot and lot
	time  [][]milp.Var   // by slot and transfer
	robot [][][]milp.Var // by slot, transfer and robot; nil for one robot
}

func newProgram(w *onetool.Work, m *model, known *timing) *program {
	return &program{model: m, work: w, known: known}
}

// maxProgramRows keeps a model to a few hundred MB.
const maxProgramRows = 1_000_000

func (m *model) checkProgramSize() error {
	n, k := len(m.jobs), m.baths+1
	rows := n * min(n, k) * k * k / 3
	if m.robots > 1 {
		rows = n * n * k * k / 2 * min(m.robots, n*k)
	}
	if rows+n*n*k/10 > maxProgramRows {
		return fmt.Errorf("the MILP for %d lots, %d baths and %d robots is too large to build; "+
			"use the default method", n, m.baths, m.robots)
	}
	return nil
}

func (p *program) number(t Time) float64 { return p.work.Scenario.Unit.Number(t) }

func (p *program) continuous(name string, low, high, start float64) milp.Var {
	p.start = append(p.start, start)
	return p.lp.Continuous(name, low, high)
}

func (p *program) binary(name string, start bool) milp.Var {
	p.start = append(p.start, 0)
	if start {
		p.start[len(p.start)-1] = 1
	}
	return p.lp.Binary(name)
}

// ofLot is a quantity of the lot in a slot.
func (p *program) ofLot(slot int, quantity func(lot int) float64) milp.Expr {
	terms := make([]milp.Term, len(p.jobs))
	for lot, v := range p.slot[slot] {
		terms[lot] = milp.Term{Coef: quantity(lot), Var: v}
	}
	return milp.Expr{Terms: terms}
}

func (p *program) begin(slot, k int) milp.Expr { return milp.Sum(p.time[slot][k]) }

func (p *program) end(slot, k int) milp.Expr { return p.begin(slot, k).Shift(p.number(p.move[k])) }

func (p *program) build() *milp.Model {
	p.lp.Comment = "Wet bench: the slot and precedence model of Castro, Zeballos and Mendez (2012).\n" +
		"N_i_t: lot i of the scenario is the t-th to enter. T_t_m: the start of that slot's transfer to bath m.\n" +
		"W_t_m_r: robot r makes it. Y_t_m_u_n: it comes after slot u's transfer to bath n."
	horizon := p.horizon()
	for _, t := range p.known.transfers {
		horizon = max(horizon, t.Start+p.round)
	}
	if p.peakOnly() && p.onePeak && p.known.cost.Missed == 0 {
		horizon = Time(p.known.cost.Value) + p.jobs[0].PeakFrom
	}
	p.big = p.number(horizon)
	p.addSlots()
	p.addBaths()
	if p.robots == 1 {
		p.addOneRobot()
	} else {
		p.addRobots()
	}
	p.addObjective()
	return &p.lp
}

func (p *program) addSlots() {
	for t, known := range p.known.order {
		var lots, times []milp.Var
		for lot := range p.jobs {
			lots = append(lots, p.binary(fmt.Sprintf("N_%d_%d", lot+1, t+1), lot == known))
		}
		for k, transfer := range p.pass(p.known.transfers, t) {
			name := fmt.Sprintf("T_%d_%d", t+1, k+1)
			times = append(times, p.continuous(name, 0, p.big-p.number(p.move[k]), p.number(transfer.Start)))
		}
		p.slot, p.time = append(p.slot, lots), append(p.time, times)
		p.lp.Equal("one_lot", milp.Sum(lots...), milp.Number(1)) // 26
		release := p.ofLot(t, func(j int) float64 { return p.number(p.jobs[j].Release) })
		p.lp.AtLeast("release", p.begin(t, 0), release) // 24
		if p.deadlines {
			deadline := p.ofLot(t, func(j int) float64 { return min(p.big, p.number(p.jobs[j].Deadline)) })
			p.lp.AtLeast("deadline", deadline, p.begin(t, 0))
		}
	}
	for lot := range p.jobs {
		var slots []milp.Var
		for t := range p.slot {
			slots = append(slots, p.slot[t][lot])
		}
		p.lp.Equal("one_slot", milp.Sum(slots...), milp.Number(1)) // 25
	}
}

func (p *program) addBaths() {
	for t := range p.slot {
		for b, chemical := range p.chemical {
			done := p.begin(t, b).Add(1, p.ofLot(t, func(j int) float64 { return p.number(p.lag[j][b]) }))
			if chemical {
				p.lp.Equal("chemical", p.begin(t, b+1), done) // 21
			} else {
				p.lp.AtLeast("water", p.begin(t, b+1), done) // 22, 23
			}
			switch {
			case t == 0:
			case p.robots == 1:
				p.lp.AtLeast("bath", p.begin(t, b), p.end(t-1, b+1)) // 35, 36
			default:
				p.lp.AtLeast("bath", p.end(t, b), p.begin(t-1, b+1)) // 19, 20
			}
		}
	}
}

// precedence adds the variable that says slot t's transfer k comes after slot u's transfer l.
func (p *program) precedence(t, k, u, l int) milp.Var {
	later := p.pass(p.known.transfers, t)[k].Start >= p.pass(p.known.transfers, u)[l].Start+p.move[l]
	return p.binary(fmt.Sprintf("Y_%d_%d_%d_%d", t+1, k+1, u+1, l+1), later)
}

// addOneRobot orders the transfers that may come either way round. A lot
// cannot reach bath l before the lot d slots ahead has reached bath l+d.
func (p *program) addOneRobot() {
	for t := range p.slot {
		for u := t + 1; u < len(p.slot); u++ {
			for l := range p.move {
				for k := l + u - t + 1; k <= p.baths; k++ {
					y := p.precedence(t, k, u, l)
					p.lp.AtLeast("after", p.begin(t, k), p.end(u, l).Shift(-p.big).Plus(p.big, y)) // 37
					p.lp.AtLeast("before", p.begin(u, l), p.end(t, k).Plus(-p.big, y))             // 38
				}
			}
		}
	}
}

func (p *program) addRobots() {
	for t := range p.slot {
		p.robot = append(p.robot, make([][]milp.Var, p.baths+1))
		for k, transfer := range p.pass(p.known.transfers, t) {
			for r := range p.robots {
				name := fmt.Sprintf("W_%d_%d_%d", t+1, k+1, r+1)
				p.robot[t][k] = append(p.robot[t][k], p.binary(name, r == transfer.Robot))
			}
			p.lp.Equal("one_robot", milp.Sum(p.robot[t][k]...), milp.Number(1)) // 34
		}
	}
	for t := range p.slot {
		for u := t + 1; u < len(p.slot); u++ {
			for l := range p.move {
				for k := l; k <= p.baths; k++ {
					p.shareRobots(t, k, u, l)
				}
			}
		}
	}
}

// shareRobots keeps slot t's transfer k and the later slot u's transfer l apart
// if one robot makes both.
func (p *program) shareRobots(t, k, u, l int) {
	free := k > l+1
	var y milp.Var
	if free {
		y = p.precedence(t, k, u, l)
	}
	for r := range p.robots {
		unlessShared := milp.Number(-2*p.big).Plus(p.big, p.robot[t][k][r]).Plus(p.big, p.robot[u][l][r])
		if !free {
			p.lp.AtLeast("no_swap", p.begin(u, l), p.end(t, k).Add(1, unlessShared)) // 30, 31
			continue
		}
		p.lp.AtLeast("after", p.begin(t, k), p.end(u, l).Add(1, unlessShared).Shift(-p.big).Plus(p.big, y)) // 32
		p.lp.AtLeast("before", p.begin(u, l), p.end(t, k).Add(1, unlessShared).Plus(-p.big, y))             // 33
	}
}

func (p *program) addObjective() {
	objective := milp.Number(p.work.Number(0))
	if p.peak {
		var floors []milp.Expr
		for t := range p.slot {
			for k := range p.move { // 27, 28
				floors = append(floors, p.begin(t, k).Add(1, p.ofLot(t, func(j int) float64 {
					left := p.total[j] - p.jobs[j].PeakFrom
					for _, lag := range p.lag[j][:k] {
						left -= lag
					}
					return p.number(left)
				})))
			}
		}
		objective = objective.Plus(1, p.atLeast("MS", floors...))
	}
	for t := range p.slot {
		objective = objective.Add(1, p.weighted(fmt.Sprintf("Late_%d", t+1), t, p.end(t, p.baths),
			func(j *onetool.Job) (float64, Time) { return j.Weight, j.Due }))
		objective = objective.Add(1, p.weighted(fmt.Sprintf("Start_%d", t+1), t, p.begin(t, 0),
			func(j *onetool.Job) (float64, Time) { return j.StartWeight, 0 }))
	}
	p.lp.Minimize(objective)
}

// atLeast adds a variable that is no less than zero or any of the floors.
func (p *program) atLeast(name string, floors ...milp.Expr) milp.Var {
	start := 0.0
	for _, floor := range floors {
		start = max(start, floor.At(p.start))
	}
	v := p.continuous(name, 0, math.Inf(1), start)
	for _, floor := range floors {
		p.lp.AtLeast("cost", milp.Sum(v), floor)
	}
	return v
}

// weighted is weight*max(0, time-from) for the lot in a slot. It has a variable
// for each distinct weight, which is zero while the slot's lot has another.
func (p *program) weighted(
	name string, slot int, time milp.Expr, term func(*onetool.Job) (weight float64, from Time),
) milp.Expr {
	var sum milp.Expr
	seen := map[float64]bool{0: true}
	for lot := range p.jobs {
		weight, _ := term(&p.jobs[lot])
		if seen[weight] {
			continue
		}
		seen[weight] = true
		from := p.ofLot(slot, func(j int) float64 {
			if w, from := term(&p.jobs[j]); w == weight {
				return p.number(from)
			}
			return p.big
		})
		sum = sum.Plus(weight, p.atLeast(fmt.Sprintf("%s_%d", name, lot+1), time.Add(-1, from)))
	}
	return sum
}
