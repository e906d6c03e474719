package scenarios

import (
	"cmp"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/format"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/timeunit"
)

// ownRouteType is the default type of a lot with steps of its own.
const ownRouteType = "lot"

func (d *decoder) lots(top entry) {
	var ids names
	for _, e := range top.list("lots") {
		lot := Lot{
			ID:       ids.add(e, "id"),
			Type:     e.text("type"),
			Release:  e.time("release"),
			Due:      e.timeOr("due", Never),
			Weight:   e.number("weight"),
			Wafers:   e.whole("wafers"),
			Priority: e.whole("priority"),
		}
		checkNotNegative(e, "release", lot.Release)
		checkNotNegative(e, "due", lot.Due)
		d.checkDue(e, &lot)
		var known bool
		if lot.Route, known = d.lotRoute(e, lot.ID); !known {
			continue
		}
		lot.Type = cmp.Or(lot.Type, d.s.Routes[lot.Route].defaultType())
		d.routeSources[lot.Route].carry(lot.Wafers)
		d.progress(e, &lot)
		before := len(d.problems)
		d.lotState(e, &lot)
		if len(d.problems) == before {
			d.checkOpenLinks(e, &lot)
		}
		d.s.Lots = append(d.s.Lots, lot)
	}
}

func (r *Route) defaultType() string {
	if r.Own {
		return ownRouteType
	}
	return r.Name
}

// checkNotNegative allows a time before zero only where it is clearly meant.
func checkNotNegative(e entry, key string, t Time) {
	if t >= 0 || e.has("at_step") || e.has("running") {
		return
	}
	text := e.node.Get(key).String()
	if _, _, dated := timeunit.ParseDate(e.value(key).spellOutDate(text)); !dated {
		e.fail(key, "%s is negative; give a time of 0 or more, or at_step for a lot that is in the fab already",
			document.Shorten(text))
	}
}

func (d *decoder) lotRoute(e entry, id string) (RouteID, bool) {
	switch {
	case e.has("route") && (e.has("steps") || e.has("timelinks")):
		e.fail("route", "the lot has both a route and steps or timelinks of its own; keep one")
	case e.has("route"):
		route, ok := d.routes.find(e.value("route"), "route")
		return RouteID(route), ok
	case e.has("steps"):
		return d.route(e, Route{Name: id, Own: true}), true
	default:
		e.fail("", "the lot has no route; add route: NAME, or steps of its own")
	}
	return 0, false
}

func (r *routeSource) carry(wafers int) {
	r.fewestWafers = min(cmp.Or(r.fewestWafers, wafers), wafers)
	r.mostWafers = max(r.mostWafers, wafers)
}

// progress reads how far a lot has come.
func (d *decoder) progress(e entry, lot *Lot) {
	route, steps, unit := &d.s.Routes[lot.Route], &d.routeSources[lot.Route].steps, d.s.Unit
	at, known := steps.find(e.value("at_step"), "step")
	lot.AtStep = StepID(at)
	ready := max(lot.Release, d.s.Start)
	for _, finished := range finishedSteps(e, route, lot.AtStep) {
		step, ok := steps.find(finished.name, "step")
		end := finished.value.time()
		switch {
		case !ok || !known && e.has("at_step"):
		case step >= at:
			finished.value.fail("the lot has not done %s yet; set at_step to a step after it",
				document.Quote(steps.list[step]))
		case end > ready:
			finished.value.fail("%s is after %s, from when the lot waits at its next step; "+
				"give an earlier time, or a later release", unit.show(end), unit.show(ready))
		default:
			if lot.Finished == nil {
				lot.Finished = map[StepID]Time{}
			}
			lot.Finished[StepID(step)] = end
		}
	}
}

// checkOpenLinks warns of a lot that cannot meet a timelink which it is inside.
func (d *decoder) checkOpenLinks(e entry, lot *Lot) {
	if lot.AtStep == 0 || lot.Hold {
		return
	}
	route, unit := &d.s.Routes[lot.Route], d.s.Unit
	ready := max(lot.Release, d.s.Start, lot.HoldUntil)
	for i, link := range route.Timelinks {
		if link.OnMiss == CountMiss || !d.s.InLink(lot, i) {
			continue
		}
		if waited := ready - lot.Finished[link.From]; waited > link.Limit {
			e.warn("", "when it can first move, the lot has spent %s in the timelink %s, whose limit is %s",
				unit.show(waited), linkName(route, link), unit.show(link.Limit))
			return
		}
	}
}

// finishedSteps takes a single time, as an export would have it, for the end of
// the step before the lot's next.
func finishedSteps(e entry, route *Route, next StepID) []pair {
	finished := e.value("finished")
	switch {
	case finished.node == nil || finished.node.Kind != document.Scalar:
		return finished.pairs()
	case next > 0:
		name := finished
		name.node = document.Text(finished.node.At, route.Steps[next-1].Name)
		return []pair{{name, finished}}
	case !e.has("at_step") || len(route.Steps) > 0 && e.node.Get("at_step").Text == route.Steps[0].Name:
		finished.fail("the lot has done no step yet; remove this, or set at_step to a later step")
	}
	return nil
}

func (d *decoder) arrivals(top entry) {
	horizon, askedForHorizon, lots := d.s.Study.Horizon, false, 0.0
	for _, e := range top.list("arrivals") {
		before := len(d.problems)
		every := e.dist("every")
		if len(d.problems) == before && e.has("every") && every.Expected() == 0 {
			e.fail("every",
				"arrivals with no gap would never let time pass; give a time above 0, and lots for several at once")
		}
		a := Arrival{
			Type:     e.text("type"),
			Every:    every,
			First:    e.timeOr("first", Never),
			Count:    e.whole("count"),
			Lots:     e.whole("lots"),
			DueAfter: e.timeOr("due_after", Never),
			Weight:   e.number("weight"),
			Wafers:   e.whole("wafers"),
			Priority: e.whole("priority"),
		}
		a.Arrived = e.whole("arrived")
		if last := e.past("last"); last != nil {
			a.SinceLast = d.s.Start - *last
		}
		if e.has("last") && e.has("first") {
			e.fail("last", "first says when the next release is; keep one of the two")
		}
		gap := float64(every.Expected())
		switch {
		case horizon == 0 && !e.has("count") && !askedForHorizon:
			askedForHorizon = true
			e.fail("", "these arrivals never end; add study: {horizon: 30d}, pass --horizon, or give the stream a "+
				"count")
		case gap == 0 || horizon == Never:
		case horizon == 0 && gap*float64(a.Count) > float64(maxTime):
			e.fail("count", "%d releases would take more than the limit of %d years; give fewer, or a horizon", a.Count,
				format.MaxYears)
		default:
			if lots += a.releases(horizon) * float64(a.Lots); lots > format.MaxReleases {
				e.fail("every", "the arrivals bring about %.3g lots in a run, more than the limit of %d; "+
					"lengthen the gap or shorten the horizon", lots, format.MaxReleases)
				lots = 0
			}
		}
		if route, ok := d.routes.find(e.value("route"), "route"); ok {
			a.Route, a.Type = RouteID(route), cmp.Or(a.Type, d.routes.list[route])
			d.routeSources[route].carry(a.Wafers)
			d.s.Arrivals = append(d.s.Arrivals, a)
		}
	}
}

// releases is about how often the stream releases lots over a span, or in all
// when the span is 0.
func (a *Arrival) releases(span Time) float64 {
	count := float64(span) / float64(a.Every.Expected())
	if a.Count > 0 && (span == 0 || float64(a.Count) < count) {
		return float64(a.Count)
	}
	return count
}
