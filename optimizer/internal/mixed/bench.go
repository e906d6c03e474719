package mixed

import (
	"cmp"
	"context"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/onetool"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/timetable"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/wetbench"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

func (t *trial) benchLot(i int) wetbench.Lot {
	return wetbench.Lot{Job: t.jobs[i], Baths: t.Ops[t.ops[i]].Step.Baths}
}

// lastBenchPlans are the trial's own, or at first the benches and the order of the best schedule.
func (t *trial) lastBenchPlans() []wetbench.Plan {
	if t.benchPlans != nil {
		return t.benchPlans
	}
	t.benchPlans = make([]wetbench.Plan, len(t.tools))
	for i, id := range t.ops {
		slot := t.known[id]
		plan := &t.benchPlans[slices.Index(t.tools, slot.Tool)]
		*plan = append(*plan, wetbench.Pass{ID: i, Transfers: []wetbench.Transfer{{Start: slot.Start}}})
	}
	for _, plan := range t.benchPlans {
		slices.SortStableFunc(plan, func(a, b wetbench.Pass) int {
			return cmp.Compare(a.Transfers[0].Start, b.Transfers[0].Start)
		})
	}
	return t.benchPlans
}

func (t *trial) shareBenches(ctx context.Context, o onetool.Options) {
	several := wetbench.Several{Takes: t.takes, Peak: t.Goal.Peak}
	for tool, id := range t.tools {
		several.Benches = append(several.Benches, t.GroupOf(id).ToolGroup)
		several.Opens = append(several.Opens, t.opens(tool))
	}
	for i := range t.ops {
		several.Lots = append(several.Lots, t.benchLot(i))
	}
	t.benchPlans = several.Share(ctx, t.lastBenchPlans(), o)
}

// dealable reports whether the pool is several benches of one group, with no
// lot bound to one, for a peak. Dealing alike lots in turn then loads all their
// baths evenly, which a search that overlooks the robots does not aim for.
func (p *pool) dealable() bool {
	g := p.GroupOf(p.tools[0])
	return p.Goal.Peak && g.Kind == scenarios.WetBench && g.Count > 1 && g.Count == len(p.tools) && !p.revisited &&
		!slices.ContainsFunc(p.ops, func(id timetable.OpID) bool {
			return p.Ops[id].Sibling != id || p.Ops[id].Pinned != timetable.NoTool
		})
}

// deal gives the benches the lots in turn, from the longest to the shortest. It
// reports whether they all get the same problem, so that one plan serves them all.
func (t *trial) deal() (same bool) {
	if t.hands == nil {
		order := make([]int, len(t.ops))
		for i := range order {
			order[i] = i
		}
		slices.SortStableFunc(order, func(x, y int) int {
			a, b := &t.Ops[t.ops[x]], &t.Ops[t.ops[y]]
			return cmp.Or(cmp.Compare(b.Shortest, a.Shortest), slices.Compare(a.Step.Baths, b.Step.Baths))
		})
		t.hands, t.benchPlans = make([][]int, len(t.tools)), make([]wetbench.Plan, len(t.tools))
		for turn, i := range order {
			tool := turn % len(t.tools)
			t.hands[tool] = append(t.hands[tool], i)
			t.benchPlans[tool] = append(t.benchPlans[tool], wetbench.Pass{ID: i})
		}
	}
	alike := func(x, y int) bool {
		a, b := t.benchLot(x), t.benchLot(y)
		a.ID = b.ID
		return a.Job == b.Job && slices.Equal(a.Baths, b.Baths)
	}
	for tool, hand := range t.hands {
		if t.opens(tool) != t.opens(0) || !slices.EqualFunc(hand, t.hands[0], alike) {
			return false
		}
	}
	return true
}

// copyFirstBench gives every bench the plan of the first, with its own lots.
func (t *trial) copyFirstBench() {
	for _, pass := range t.benchPlans[0] {
		place := slices.Index(t.hands[0], pass.ID)
		for tool, hand := range t.hands {
			t.slots[hand[place]] = t.BenchSlot(t.tools[tool], pass.Transfers)
		}
	}
}

// improveBench plans one bench for the lots that it has, and gives its bound.
func (t *trial) improveBench(ctx context.Context, tool int, o onetool.Options) (bound float64) {
	last := t.lastBenchPlans()[tool]
	p := &wetbench.Problem{Bench: t.GroupOf(t.tools[tool]).ToolGroup, Open: t.opens(tool), Peak: t.Goal.Peak}
	for _, pass := range last {
		p.Lots = append(p.Lots, t.benchLot(pass.ID))
	}
	result := wetbench.Search(ctx, p, last, o)
	t.benchPlans[tool] = result.Plan
	for _, pass := range result.Plan {
		t.slots[pass.ID] = t.BenchSlot(t.tools[tool], pass.Transfers)
	}
	return result.Bound
}
