package window

import (
	"math"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/floor"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/flow"
)

// scratch is the buffers of one step of the search or another.
type scratch struct {
	marks   []mark
	slots   []slot
	queue   []int
	missing []opID
	toolOf  []*floor.Tool
	lots    []*floor.Lot
	best    []item
	turns   []uint64  // by server
	print   uint64    // of the present plan
	risky   []float64 // by link, in the present plan
	repairs bool      // some server's tool is down
}

// Outcome is what the best plan found does in the focus now.
type Outcome struct {
	flow.Choice      // it has no tool if nothing starts
	Review      Time // then, when the plan starts something
	Work        int  // the operations that were timed
}

// Improve searches a window around a group that has an idle tool, for so many operations timed. It reports false
// if there is nothing to weigh, or too much for that budget; the rule's choice then stands.
func (w *Window) Improve(g *floor.Group, choice flow.Choice, budget int) (Outcome, bool) {
	w.focus, w.choice, w.work, w.batches = g, choice, 0, 0
	if !w.grow(min(int(lotsForWork*math.Sqrt(float64(budget))), mostLots)) || len(w.jobs) < 2 {
		return Outcome{Work: len(w.jobs)}, false
	}
	w.describe()
	if len(w.ops) >= mostOps {
		return Outcome{Work: len(w.ops)}, false
	}
	w.work = describeWork * len(w.ops)
	w.starts, w.ends = resize(w.starts, len(w.ops)), resize(w.ends, len(w.ops))
	w.next, w.risks = resize(w.next, len(w.opening)), resize(w.risks, len(w.links))
	w.turns = resize(w.turns, len(w.opening))
	w.repairs = slices.ContainsFunc(w.opening, func(s floor.Server) bool { return s.Tool.Down })

	w.plan = w.project(w.plan)
	least := w.cost(w.plan)
	w.settle()
	if kept, found := w.restore(w.trial); found {
		w.trial = kept
		least = w.accept(least, 0)
	}
	w.search(least, budget)
	w.time(w.plan)
	w.keep(w.plan)
	outcome := w.commit()
	outcome.Work = w.work
	return outcome, true
}

const (
	// The indices of a window are small numbers.
	mostLots = 1000
	mostOps  = 10_000
	// describeWork is about how many operations can be timed while one is described.
	describeWork = 6
)

// settle takes the plan that was timed last as the present one.
func (w *Window) settle() {
	sortByStart(w.plan)
	w.print = w.fingerprint(w.plan)
	w.risky = append(w.risky[:0], w.risks...)
}

// accept makes the trial the present plan, if it costs no more than that does and a tolerance. It gives the cost
// of the present plan.
func (w *Window) accept(present, tolerance float64) float64 {
	cost := w.cost(w.trial)
	if cost > present+tolerance {
		return present
	}
	w.plan, w.trial = w.trial, w.plan
	w.settle()
	return cost
}

// search improves the present plan. A long search accepts somewhat worse plans at first, to get out of hollows.
func (w *Window) search(present float64, budget int) {
	// A small window has only so many plans.
	tries := min(budget/len(w.ops), int(triesForOps*float64(len(w.ops)*len(w.ops))))
	least := present
	w.best = append(w.best[:0], w.plan...)
	heat := warmth * float64(w.floor.StepTime) * min(1, float64(tries)/float64(longSearch*len(w.ops)))
	for try := 0; try < tries && w.work < budget; try++ {
		if w.batches > math.MaxInt16-2*mostOps {
			w.renumber()
		}
		if !w.perturb() {
			continue
		}
		left := 1 - float64(w.work)/float64(budget)
		present = w.accept(present, heat*left*w.random.exponential())
		if present < least {
			least, w.best = present, append(w.best[:0], w.plan...)
		}
	}
	w.plan, w.best = w.best, w.plan
}

// longSearch is the tries for each operation from which a search has its full heat.
const longSearch = 20

// renumber gives the batches of the present plan the lowest numbers.
func (w *Window) renumber() {
	w.batches = 0
	for i, j := 0, 0; i < len(w.plan); i = j {
		j = batchEnd(w.plan, i)
		w.batches++
		for k := i; k < j; k++ {
			w.plan[k].batch = w.batches
		}
	}
}

// commit reads from the timed plan what an idle tool of the focus does now.
func (w *Window) commit() Outcome {
	site, now := &w.sites[w.focus.ID], w.floor.Now
	outcome := Outcome{Review: never}
	var seen [mostServers]bool
	for n := range w.runs {
		r := &w.runs[n]
		batch := w.plan[r.first:r.last]
		s := batch[0].server
		if s < site.first || s >= site.last || seen[s-site.first] {
			continue
		}
		seen[s-site.first] = true
		tool, begin := w.opening[s].Tool, batch[0].start-r.changeover
		switch {
		case !tool.Idle:
		case begin > now:
			outcome.Review = min(outcome.Review, begin)
		case w.present(batch):
			w.lots = w.lots[:0]
			for _, it := range batch {
				w.lots = append(w.lots, w.jobs[w.ops[it.op].job].Lot)
			}
			return Outcome{Choice: flow.Choice{Tool: tool, Lots: w.lots}}
		case r.changeover > 0:
			outcome.Choice = flow.Choice{Tool: tool, Prepare: w.wayOf(&batch[0]).Option}
		}
	}
	return outcome
}
