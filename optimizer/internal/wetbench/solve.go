package wetbench

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/onetool"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// Methods names the published methods that Solve has besides its default.
func Methods() []string { return []string{"cp", "two-stage", "milp"} }

// Fits reports whether every lot has one step left, on one and the same wet bench.
func Fits(s *scenarios.Scenario) bool { return onetool.Tool(s, scenarios.WetBench) != nil }

func read(s *scenarios.Scenario) (*onetool.Work, *model, error) {
	tool := onetool.Tool(s, scenarios.WetBench)
	if tool == nil {
		return nil, nil, errors.New("the wet-bench solver needs every lot to have one step left, on the same bench")
	}
	w := onetool.Read(s, tool)
	p := &Problem{Bench: tool, Open: s.Start, Peak: w.Peak}
	for i, job := range w.Jobs {
		p.Lots = append(p.Lots, Lot{job, w.Step(i).Baths})
	}
	return w, newModel(p), nil
}

// Solve schedules a scenario that Fits. With the default method, its figures
// are lower bounds on the objective with no limit on robots and with one robot.
// The other methods report only what they find and prove themselves.
func Solve(ctx context.Context, request solver.Request) (solver.Outcome, error) {
	w, m, err := read(request.Scenario)
	if err != nil {
		return solver.Outcome{}, err
	}
	o := onetool.Options{Effort: request.Effort, Seed: request.Seed, Workers: request.Workers}
	start := planOf(w, request.Start)
	var found findings
	var figures []solver.Figure
	switch request.Method {
	case "":
		found, figures = solveByDefault(ctx, w, m, start, o)
	case "cp":
		found = solveByCP(ctx, m, o)
	case "two-stage":
		found = solveInTwoStages(ctx, m, o)
	case "milp":
		found, err = newProgram(w, m, m.follow(start)).solve(ctx, o)
	default:
		err = fmt.Errorf("a wet bench has no method %q; it has %s", request.Method, strings.Join(Methods(), ", "))
	}
	if err != nil {
		return solver.Outcome{}, err
	}
	// Where no plan meets every deadline, show one that comes near.
	if start != nil || found.best == nil && math.IsInf(found.bound, 1) {
		found.best = better(found.best, m.follow(start))
	}
	if found.best == nil {
		return w.Outcome(nil, onetool.Worst(), found.bound), nil
	}
	outcome := w.Outcome(m.activities(w, found.best), found.best.cost, found.bound)
	outcome.Figures = figures
	return outcome, nil
}

// Export writes the model that method milp solves as an LP file, for a scenario that Fits.
func Export(out io.Writer, s *scenarios.Scenario) error {
	w, m, err := read(s)
	if err != nil {
		return err
	}
	if err := m.checkProgramSize(); err != nil {
		return err
	}
	return newProgram(w, m, m.follow(nil)).build().WriteLP(out)
}

// follow takes over a plan, and places the lots that it lacks in order of arrival.
func (m *model) follow(plan Plan) *timing {
	var p placer
	p.reset(m)
	p.resume(plan, m.arrivalOrder())
	return p.timing()
}

// The most that the two relaxed bounds may take of a solve.
const (
	relaxedShare = 0.15
	relaxedSteps = 3000 * onetool.StepsPerUnit
	reorderSteps = 20 * onetool.StepsPerUnit // for an order that limits the tables
)

func solveByDefault(
	ctx context.Context, w *onetool.Work, m *model, start Plan, o onetool.Options,
) (findings, []solver.Figure) {
	const noRobot, oneRobot = 0, 1
	var bounds [onetool.Lanes]float64
	var spent [onetool.Lanes]int64
	phase, effort, cancel := solver.Portion(ctx, o.Effort, relaxedShare)
	onetool.Together(o.Workers, []int{noRobot, oneRobot}, func(i int) {
		meter := onetool.NewMeter(phase, effort, onetool.Lanes)
		bounds[i] = m.relaxedBound(i == oneRobot, rand.New(rand.NewPCG(o.Seed, 0)), meter)
		spent[i] = meter.Spent()
	})
	cancel()
	if o.Effort > 0 {
		o.Effort = max(1, o.Effort-(spent[noRobot]+spent[oneRobot])/onetool.StepsPerUnit)
	}
	bounds[oneRobot] = max(bounds[oneRobot], bounds[noRobot])

	s := newSearch(ctx, m, o)
	s.begin(start)
	s.bound = max(s.bound, bounds[noRobot])
	if m.robots == 1 {
		s.bound = max(s.bound, bounds[oneRobot])
	}
	s.run()

	var figures []solver.Figure
	for i, name := range []string{noRobot: "no_robot_bound", oneRobot: "relaxed_one_robot_bound"} {
		if !math.IsInf(bounds[i], 1) {
			figures = append(figures, solver.Figure{Name: name, Value: w.Number(bounds[i])})
		}
	}
	return s.findings, figures
}

// relaxedBound is the optimum of a relaxation, or a lower bound on it if the
// work does not suffice.
func (m *model) relaxedBound(single bool, random *rand.Rand, meter *onetool.Meter) float64 {
	pair := newTablePair(m, m.mirror(), single)
	r := pair.sides[forward]
	load := newLoadBound(r)
	bound := m.value(load.whole())
	if len(m.jobs) > maxTableLots {
		return bound
	}
	if m.peakOnly() {
		meter.Allow(min(pair.cost, reorderSteps))
		limit := r.peakOf(r.reorder(pair.sides[backward], m.arrivalOrder(), random, meter))
		pair.refine(limit, relaxedSteps, meter)
		return max(bound, float64(pair.least()))
	}
	var t tree
	meter.Allow(relaxedSteps / 10)
	t.reset(load, nil, math.Inf(1), meter)
	t.visit = func(_ []int, value float64) { t.limit = value }
	if t.extend(0); t.gaveUp {
		return bound
	}
	return t.limit
}

// planOf reads a schedule's transfers back into a plan.
func planOf(w *onetool.Work, activities []schedule.Activity) Plan {
	var plan Plan
	for lot, rows := range w.RowsByLot(activities) {
		pass := Pass{ID: lot}
		for _, row := range rows {
			var robot int
			if _, err := fmt.Sscanf(row.Resource, "robot-%d", &robot); err == nil && row.Kind == schedule.Transfer {
				pass.Transfers = append(pass.Transfers, Transfer{Start: row.Start, Robot: robot - 1})
			}
		}
		if pass.Transfers != nil {
			plan = append(plan, pass)
		}
	}
	slices.SortStableFunc(plan, func(a, b Pass) int {
		return compareSpans(spanOf(a), spanOf(b))
	})
	return plan
}

func spanOf(p Pass) span { return span{p.Transfers[0].Start, p.Transfers[len(p.Transfers)-1].Start} }

func (m *model) activities(w *onetool.Work, t *timing) []schedule.Activity {
	var rows []schedule.Activity
	for position, lot := range t.order {
		pass := m.pass(t.transfers, position)
		for k, transfer := range pass {
			landed := transfer.Start + m.move[k]
			robot := schedule.Robot(transfer.Robot)
			rows = append(rows, w.Activity(lot, schedule.Transfer, robot, transfer.Start, landed))
			if k < m.baths {
				rows = append(rows, w.Activity(lot, schedule.Bath, schedule.BathName(k), landed, pass[k+1].Start))
			}
		}
	}
	return rows
}
