package written

import (
	"cmp"
	"slices"

	"github.com/fabhorizon/fabhorizon/internal/features"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim"
)

// shownCandidates is how many of the first lots a decision lists, besides those that it is about.
const shownCandidates = 8

// witness records the decisions about one lot. Of each wait it keeps the first
// hold, the first time that others went ahead, and the start.
type witness struct {
	*Policy
	name      string
	lot       sim.Lot // once found
	serial    int
	seen      []sim.Turn // by group: the last lot whose name was read
	own       features.View
	decisions []schedule.Decision

	turn sim.Turn                 // of the wait last decided about
	told map[schedule.Verdict]int // where in decisions that wait's are
}

// Explain has the policy record its decisions about a lot. The result gives them after the run.
func (p *Policy) Explain(lot string) func() []schedule.Decision {
	w := &witness{Policy: p, name: lot, seen: make([]sim.Turn, len(p.groups))}
	p.witness = w
	return func() []schedule.Decision { return w.decisions }
}

// waitsFor reports whether the lot is in a group's queue.
func (w *witness) waitsFor(g sim.GroupID) bool {
	if queue := w.d.Fab.Queue(g); w.lot == (sim.Lot{}) {
		for i := len(queue) - 1; i >= 0 && queue[i].Turn() > w.seen[g]; i-- {
			if queue[i].Name() == w.name {
				w.lot, w.serial = queue[i], queue[i].Serial()
			}
		}
		w.seen[g] = max(w.seen[g], queue[len(queue)-1].Turn())
	}
	return w.lot != (sim.Lot{}) && w.lot.Serial() == w.serial && slices.Contains(w.d.Fab.Queue(g), w.lot)
}

func (w *witness) starting(g sim.GroupID, t sim.Tool, lots []sim.Lot) {
	if !w.waitsFor(g) {
		return
	}
	verdict := schedule.PassedOver
	if slices.Contains(lots, w.lot) {
		verdict = schedule.Chosen
	}
	w.record(g, schedule.Decision{Verdict: verdict, Tool: t.Name()}, lots)
}

func (w *witness) holding(g sim.GroupID, c *condition, lots []sim.Lot) {
	if w.waitsFor(g) && slices.Contains(lots, w.lot) {
		w.record(g, schedule.Decision{Verdict: schedule.HeldBack, Condition: cite(c.source, c.name)}, nil)
	}
}

func (w *witness) record(id sim.GroupID, d schedule.Decision, chosen []sim.Lot) {
	if w.turn != w.lot.Turn() {
		w.turn, w.told = w.lot.Turn(), map[schedule.Verdict]int{}
	}
	if at, told := w.told[d.Verdict]; told {
		if d.Verdict == schedule.PassedOver {
			w.decisions[at].Repeats++
		}
		return
	}
	f, g := w.d.Fab, &w.groups[id]
	d.At, d.Step, d.Group = f.Now(), w.lot.Step().Name, f.Scenario().Groups[id].Name
	for _, k := range g.order {
		d.Keys = append(d.Keys, oneLine(k.source.Text))
	}
	d.Waiting = len(f.Queue(id))
	for _, c := range w.candidates(id, chosen) {
		if c.Place <= shownCandidates || c.Chosen || c.Lot == w.name {
			d.Candidates = append(d.Candidates, c)
		}
	}
	w.told[d.Verdict] = len(w.decisions)
	w.decisions = append(w.decisions, d)
}

// candidates works out every key of every waiting lot, and leaves no mark on the run.
func (w *witness) candidates(id sim.GroupID, chosen []sim.Lot) []schedule.Candidate {
	f, g := w.d.Fab, &w.groups[id]
	defer func(turns float64) { w.scope.Turns, w.scope.Undefined = turns, false }(w.scope.Turns)
	w.own.Look(f, id)
	queue := slices.Clone(f.Queue(id))
	slices.SortFunc(queue, func(a, b sim.Lot) int {
		return cmp.Or(cmp.Compare(a.Since(), b.Since()), cmp.Compare(a.Serial(), b.Serial()))
	})
	all := make([]schedule.Candidate, len(queue))
	for i, l := range queue {
		w.own.Lot = l
		all[i] = schedule.Candidate{
			Lot: l.Name(), Recipe: l.Step().Recipe, Chosen: slices.Contains(chosen, l),
			Held:   g.admit != nil && !g.admit.Holds(&w.own),
			NoTool: !slices.ContainsFunc(f.Idle(id), func(t sim.Tool) bool { return t.Takes(l) }),
		}
		for _, k := range g.order {
			all[i].Values = append(all[i].Values, k.Value(&w.own))
		}
	}
	slices.SortStableFunc(all, func(a, b schedule.Candidate) int { return slices.Compare(a.Values, b.Values) })
	for i := range all {
		all[i].Place = i + 1
	}
	return all
}
