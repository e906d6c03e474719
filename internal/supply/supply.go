// Package supply tells whether waiting could bring another lot for a batch.
// A rule that waits for fuller batches needs that to end a run.
//
// A search of the fab is costly, so an answer is kept with its proof: a yes
// with the lot that will come, and a no only where nothing can undo it.
package supply

import (
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

// AnyBatchGroup stands for all groups of batch tools.
const AnyBatchGroup sim.GroupID = -1

// Watch serves one run. Its zero value is ready.
type Watch struct {
	batches map[batchKind]*source
	reworks bool // lots can go back, so a route's end does not settle where they will come
}

type batchKind struct {
	group  sim.GroupID
	recipe sim.RecipeID
}

// source is what is known of the lots to come for one kind of batch.
type source struct {
	lastVisit []scenarios.StepID // by route; NoStep if it has no such step
	announced sim.Time           // the last release of a listed lot that will come
	witness   sim.Lot            // it was upstream when last asked
	dry       bool               // no lot is upstream, and none will ever be
}

// More reports whether waiting could bring a group another lot for the batch
// of this one. Lots in the fab do not count once it stands still, since they
// may be waiting just as this one is.
func (w *Watch) More(f *sim.Fab, g sim.GroupID, l sim.Lot) bool {
	return f.Arriving() || f.Now() < w.source(f, g, l).announced || !f.Quiet() && w.Upstream(f, g, l)
}

// Upstream reports whether some lot in the fab has yet to reach the batch that a lot waits for.
func (w *Watch) Upstream(f *sim.Fab, g sim.GroupID, l sim.Lot) bool {
	src := w.source(f, g, l)
	if src.dry {
		return false
	}
	comes := func(other sim.Lot) bool {
		here := other.Place() == sim.Waiting && other.Recipe() == l.Recipe() &&
			(g == AnyBatchGroup || other.TimeOn(g) != scenarios.Never)
		return !here && src.ahead(other)
	}
	if src.witness != (sim.Lot{}) && comes(src.witness) {
		return true
	}
	found := false
	returns := false // a lot that is here now will come again
	for other := range f.Lots() {
		// Lots are mostly served in this order, so the last stays a witness longest.
		if comes(other) {
			src.witness, found = other, true
		}
		returns = returns || src.ahead(other)
	}
	src.dry = !returns && !w.reworks && !f.Arriving() && f.Now() >= src.announced
	return found
}

// ahead reports whether a lot has such a step among those whose queue it has yet to join.
func (src *source) ahead(l sim.Lot) bool {
	switch l.Place() {
	case sim.Gone:
		return false
	case sim.Travelling:
		return l.At() <= src.lastVisit[l.Route()]
	default:
		return l.At() < src.lastVisit[l.Route()]
	}
}

func (w *Watch) source(f *sim.Fab, g sim.GroupID, l sim.Lot) *source {
	kind := batchKind{g, l.Recipe()}
	if src, known := w.batches[kind]; known {
		return src
	}
	s := f.Scenario()
	if w.batches == nil {
		w.batches = map[batchKind]*source{}
		w.reworks = slices.ContainsFunc(s.Routes, sendsBack)
	}
	src := &source{lastVisit: make([]scenarios.StepID, len(s.Routes))}
	for r := range s.Routes {
		src.lastVisit[r] = lastVisit(s, &s.Routes[r], g, l.Step().Recipe)
	}
	for i := range f.Announced() {
		if listed := &s.Lots[i]; listed.AtStep <= src.lastVisit[listed.Route] {
			src.announced = max(src.announced, listed.Release)
		}
	}
	w.batches[kind] = src
	return src
}

func lastVisit(s *scenarios.Scenario, route *scenarios.Route, g sim.GroupID, recipe string) scenarios.StepID {
	qualified := func(o scenarios.Option) bool {
		return o.Group == g || g == AnyBatchGroup && s.Groups[o.Group].Kind == scenarios.Batch
	}
	for at := len(route.Steps) - 1; at >= 0; at-- {
		if step := &route.Steps[at]; step.Recipe == recipe && slices.ContainsFunc(step.Options, qualified) {
			return scenarios.StepID(at)
		}
	}
	return scenarios.NoStep
}

func sendsBack(route scenarios.Route) bool {
	return slices.ContainsFunc(route.Steps, func(step scenarios.Step) bool { return step.Rework != nil }) ||
		slices.ContainsFunc(route.Timelinks, func(link scenarios.Timelink) bool {
			return link.OnMiss == scenarios.ReworkLot
		})
}
