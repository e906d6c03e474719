package furnace

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/onetool"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// Several is furnaces that share lots.
type Several struct {
	Problems []Problem // by furnace, each with its lots in order of ID
	// On gives the lot with an ID as a furnace would have it, and whether the furnace may.
	On func(furnace, id int) (Lot, bool)
}

// Share moves batches from one furnace to another, or swaps them, wherever a quick
// plan of both is the better for it. It changes the problems' lots, and gives their
// plans. It starts from earlier ones, which may be nil.
func (s *Several) Share(ctx context.Context, last []Plan, o onetool.Options) []Plan {
	// A quick plan has about this much effort for each lot, in which the beam is a few states wide.
	const lotsPerUnit = 4
	var planner Planner
	budget, random := solver.NewBudget(ctx, o.Effort, 1), rand.New(rand.NewPCG(o.Seed, 0))
	quickly := func(p *Problem, last Plan) Result {
		effort := int64(1 + len(p.Lots)/lotsPerUnit)
		budget.Spend(effort)
		return planner.Plan(ctx, p, last, onetool.Options{Effort: effort, Seed: random.Uint64()})
	}
	results, lots := make([]Result, len(s.Problems)), 0
	for f := range results {
		results[f] = quickly(&s.Problems[f], last[f])
		lots += len(s.Problems[f].Lots)
	}
	// Each pair of lots gets about one try in vain.
	for vain := 0; vain < lots*lots && !budget.Done(); vain++ {
		from, to := random.IntN(len(results)), random.IntN(len(results))
		if from == to || results[from].Plan == nil {
			continue
		}
		given, taken := drawBatch(results[from].Plan, random), []int(nil)
		if results[to].Plan != nil && random.IntN(2) == 0 {
			taken = drawBatch(results[to].Plan, random)
		}
		source, sourceOK := s.exchange(from, given, taken)
		target, targetOK := s.exchange(to, taken, given)
		if !sourceOK || !targetOK {
			continue
		}
		trial := slices.Clone(results)
		trial[from], trial[to] = quickly(&source, results[from].Plan), quickly(&target, results[to].Plan)
		if s.cost(trial).Less(s.cost(results)) {
			results, s.Problems[from], s.Problems[to], vain = trial, source, target, 0
		}
	}
	plans := make([]Plan, len(results))
	for f := range plans {
		plans[f] = results[f].Plan
	}
	return plans
}

func drawBatch(plan Plan, random *rand.Rand) []int { return plan[random.IntN(len(plan))].Lots }

// exchange is a furnace's problem with some lots for others, if it may take those.
func (s *Several) exchange(furnace int, out, in []int) (Problem, bool) {
	p := s.Problems[furnace]
	p.Lots = slices.DeleteFunc(slices.Clone(p.Lots), func(l Lot) bool { return slices.Contains(out, l.ID) })
	for _, id := range in {
		lot, takes := s.On(furnace, id)
		if !takes {
			return p, false
		}
		p.Lots = append(p.Lots, lot)
	}
	slices.SortFunc(p.Lots, func(a, b Lot) int { return a.ID - b.ID })
	return p, true
}

// cost joins the furnaces' costs. Each pays a little for its own peak too, so that
// one which is not the last to end still ends early.
func (s *Several) cost(results []Result) (cost onetool.Cost) {
	const tieShare = 0.1
	peak := ago
	for _, result := range results {
		cost.Missed += result.Cost.Missed
		cost.Value += result.Cost.Value
		if result.Plan != nil && s.Problems[0].Peak {
			cost.Value -= (1 - tieShare) * float64(result.Peak)
			peak = max(peak, result.Peak)
		}
	}
	if s.Problems[0].Peak {
		cost.Value += float64(peak)
	}
	return cost
}

// peakOf is the largest end-PeakFrom in a plan.
func (m *model) peakOf(plan Plan) Time {
	peak := ago
	for _, o := range plan {
		for _, id := range o.Lots {
			if o.Kind == schedule.DoorOut {
				peak = max(peak, o.End-m.lots[m.byID[id]].PeakFrom)
			}
		}
	}
	return peak
}
