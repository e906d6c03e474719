package sim

import "github.com/fabhorizon/fabhorizon/scenarios"

// Lot is a policy's handle on a lot. Handles compare equal when they stand for
// the same lot. Once it has left the fab, the handle may pass to a new one,
// which Serial tells apart.
type Lot struct{ l *lot }

// ID is the lot's number among those now in the fab.
func (l Lot) ID() LotID { return l.l.id }

// Serial counts lots from 0 in order of release.
func (l Lot) Serial() int { return l.l.serial }

// Listed is the lot's index in Scenario.Lots, or -1 if a stream brought it.
func (l Lot) Listed() int { return l.l.listed }

// Name is the lot's id in results.
func (l Lot) Name() string { return l.l.name() }

// Release is when the lot came into the fab.
func (l Lot) Release() Time { return l.l.release }

// Due is the lot's due date, or scenarios.Never.
func (l Lot) Due() Time { return l.l.due }

// Weight is the lot's weight in the weighted metrics.
func (l Lot) Weight() float64 { return l.l.weight }

// Wafers is the lot's size.
func (l Lot) Wafers() int { return l.l.wafers }

// Priority is higher for hotter lots.
func (l Lot) Priority() int { return int(l.l.priority) }

// Route is the lot's route.
func (l Lot) Route() scenarios.RouteID { return l.l.route.id }

// At is the step that the lot is doing, waiting for or travelling to.
func (l Lot) At() scenarios.StepID { return l.l.at }

// Step describes the step that the lot is at. It points into [Fab.Scenario].
func (l Lot) Step() *scenarios.Step { return l.l.step.shown }

// Recipe is the recipe of the step that the lot is at.
func (l Lot) Recipe() RecipeID { return l.l.step.recipe }

// Place is where in its step the lot is.
func (l Lot) Place() Place { return l.l.place }

// Since is when the lot came to its present place.
func (l Lot) Since() Time { return l.l.since }

// Tool is the tool that has the lot, if one has.
func (l Lot) Tool() (Tool, bool) { return Tool{l.l.fab, l.l.tool}, l.l.tool != nil }

// Dedicated is the only tool that may do the lot's step, if it is bound to one.
func (l Lot) Dedicated() (Tool, bool) { return Tool{l.l.fab, l.l.bound}, l.l.bound != nil }

// Expected is when the lot's transport or its step ends by mean times, if a
// tool that is down comes back now. It lies in the past when they are running
// long. For a waiting lot it is now.
func (l Lot) Expected() Time {
	switch {
	case l.l.place == Waiting:
		return l.l.fab.now
	case l.l.tool != nil:
		return l.l.expected + l.l.fab.stood(l.l.tool)
	default:
		return l.l.expected
	}
}

// Links lists the timelinks that the lot is inside. They point into [Fab.Scenario].
func (l Lot) Links() []OpenLink {
	if !l.l.linked {
		return nil
	}
	return l.l.shownLinks
}

// Opens reports whether a timelink begins when the lot's step ends.
func (l Lot) Opens() bool { return l.l.step.opening }

// Deadline is the earliest deadline of the lot's open links, or scenarios.Never.
func (l Lot) Deadline() Time {
	deadline := scenarios.Never
	for i := 0; l.l.linked && i < len(l.l.links); i++ {
		deadline = min(deadline, l.l.links[i].Deadline)
	}
	return deadline
}

// TimeOn is the expected time of the lot's step on a group, without setup or
// waiting, or scenarios.Never if the group is not qualified.
func (l Lot) TimeOn(g GroupID) Time {
	if o := l.l.step.on(g); o != nil {
		return o.whole.For(l.l.wafers)
	}
	return scenarios.Never
}

// WorkFrom is the expected time of the lot's steps from a given one to the end
// of its route, without transport or waiting.
func (l Lot) WorkFrom(at scenarios.StepID) Time {
	if int(at) >= len(l.l.route.steps) {
		return 0
	}
	st := &l.l.route.steps[at]
	return st.fixedWork + st.waferWork*Time(l.l.wafers)
}

// WorkLeft is WorkFrom the step that the lot is at.
func (l Lot) WorkLeft() Time { return l.l.step.fixedWork + l.l.step.waferWork*Time(l.l.wafers) }

// Joins reports whether the lot fits in a batch: the same recipe and setup, no
// clash of pinned reactors or boats, and no more wafers than any step allows.
// The tool's capacity is not considered.
func (l Lot) Joins(batch []Lot) bool {
	mine, wafers, limit := l.l.step, l.l.wafers, l.l.step.MaxWafers
	for _, member := range batch {
		st := member.l.step
		if st != mine && (st.recipe != mine.recipe || st.Setup != mine.Setup ||
			clash(st.Reactor, mine.Reactor) || clash(st.Boat, mine.Boat)) {
			return false
		}
		if wafers += member.l.wafers; st.MaxWafers > 0 && (limit == 0 || st.MaxWafers < limit) {
			limit = st.MaxWafers
		}
	}
	return limit == 0 || wafers <= limit || len(batch) == 0
}

func clash(pin, other int) bool { return pin != 0 && other != 0 && pin != other }

// Type is the lot's type, as results group lots.
func (l Lot) Type() string { return l.l.fab.tally.typeNames.names[l.l.lotType] }

// HeldUntil is when the hold ends that the scenario states for the lot, or 0 if
// it is not on hold. A lot on hold is in no queue: it counts as Travelling, and
// is Expected at its step as the hold ends.
func (l Lot) HeldUntil() Time {
	if l.l.holdUntil > l.l.fab.now {
		return l.l.holdUntil
	}
	return 0
}
