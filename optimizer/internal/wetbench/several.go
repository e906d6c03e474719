package wetbench

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/onetool"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/wetbench/insertion"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// Several is empty benches that share lots. A lot's ID is its index.
type Several struct {
	Benches []*scenarios.ToolGroup
	Opens   []Time // by bench
	Lots    []Lot
	Takes   func(bench, lot int) bool
	Peak    bool
}

// Share chooses each lot's bench, and gives a plan for each bench. It starts from
// the benches and the order of earlier plans, which must hold every lot, and gives
// them back if it has no time for its own.
func (s *Several) Share(ctx context.Context, last []Plan, o onetool.Options) []Plan {
	var found [onetool.Lanes][]Plan
	onetool.Together(o.Workers, []int{0, 1}, func(lane int) {
		meter := onetool.NewMeter(ctx, o.Effort, onetool.Lanes)
		found[lane] = s.improve(last, meter, rand.New(rand.NewPCG(o.Seed, uint64(lane))))
	})
	if s.cost(found[1]).Less(s.cost(found[0])) {
		return found[1]
	}
	return found[0]
}

// improve plans again and again from the best plans so far, with work that grows while it lasts.
func (s *Several) improve(best []Plan, meter *onetool.Meter, random *rand.Rand) []Plan {
	const firstPerLot = onetool.StepsPerUnit / 20
	list, lots := listOf(s.Lots, s.Peak)
	list.Benches, list.Opens, list.Takes = s.Benches, s.Opens, s.Takes
	var roller insertion.Roller
	least := s.cost(best)
	// A few lots have few plans, and more tries than this only repeat them.
	tries := len(lots) * len(lots) * len(lots)
	for perLot := firstPerLot; tries > 0; perLot, tries = min(2*perLot, usefulPerLot), tries-1 {
		list.Lots, list.Bench = list.Lots[:0], list.Bench[:0]
		for _, entry := range inOrderOfEntry(best) {
			list.Lots, list.Bench = append(list.Lots, lots[entry.ID]), append(list.Bench, entry.bench)
		}
		passes := roller.Roll(list, perLot*len(lots), true, random, meter.Spend)
		if passes == nil {
			break
		}
		plans := make([]Plan, len(passes))
		for bench := range plans {
			plans[bench] = passes[bench]
		}
		if cost := s.cost(plans); cost.Less(least) {
			best, least = plans, cost
		}
	}
	return best
}

type entry struct {
	Pass
	bench int
}

func inOrderOfEntry(plans []Plan) (entries []entry) {
	for bench, plan := range plans {
		for _, pass := range plan {
			entries = append(entries, entry{pass, bench})
		}
	}
	slices.SortStableFunc(entries, func(a, b entry) int {
		return cmp.Compare(a.Transfers[0].Start, b.Transfers[0].Start)
	})
	return entries
}

// cost prices plans. Those whose passes are not whole, or start too soon, are the worst.
func (s *Several) cost(plans []Plan) (cost onetool.Cost) {
	peak := ago
	for bench, plan := range plans {
		lengths := s.Benches[bench].Transfers
		last := len(lengths) - 1
		for _, pass := range plan {
			job, start := &s.Lots[pass.ID].Job, pass.Transfers[0].Start
			if len(pass.Transfers) != len(lengths) || start < job.Release {
				return onetool.Worst()
			}
			if start > job.Deadline {
				cost.Missed++
			}
			end := pass.Transfers[last].Start + lengths[last]
			cost.Value += job.Sum(start, end)
			peak = max(peak, end-job.PeakFrom)
		}
	}
	if s.Peak {
		cost.Value += float64(peak)
	}
	return cost
}
