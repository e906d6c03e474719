package window

import (
	"github.com/fabhorizon/fabhorizon/optimizer/internal/floor"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// grow finds the window's groups and lots, up to a number of lots. It reports false if the focus alone has more.
func (w *Window) grow(lots int) bool {
	for _, g := range w.groups {
		w.sites[g.ID].inside = false
	}
	w.groups, w.jobs, w.opening = w.groups[:0], w.jobs[:0], w.opening[:0]
	if !w.include(w.focus, lots) {
		return false
	}
	// Groups downstream decide what a start is worth, so they go first. Feeders only tell of lots to come.
	for followed, fed := 0, 0; followed < len(w.jobs) || fed < len(w.groups); {
		if followed < len(w.jobs) {
			w.follow(w.jobs[followed].Lot, lots)
			followed++
			continue
		}
		for _, feeder := range w.groups[fed].Feeders {
			if feeder.Waiting+len(feeder.Coming) > 0 {
				w.include(feeder, lots)
			}
		}
		fed++
	}
	return true
}

// follow takes in the groups of a lot's next steps.
func (w *Window) follow(l *floor.Lot, lots int) {
	for step, last := l.Step, w.lastStep(l); step != nil && step.At <= last; step = step.Next {
		for i := range step.Ways {
			w.include(step.Ways[i].Group, lots)
		}
	}
}

// lastStep is how far a lot is planned: the steps that it could start within the horizon, and their links.
func (w *Window) lastStep(l *floor.Lot) scenarios.StepID {
	f, last := w.floor, l.Step
	for ready := f.Ready(l) - f.Now; last.Next != nil && ready+l.Step.Until(last.Next, l.Wafers) < w.horizon; {
		last = last.Next
		if w.horizon < never && last.At == l.Step.At+floor.Reach {
			break
		}
	}
	end := max(last.ChainEnd, last.At)
	for _, open := range l.Links {
		end = max(end, open.To.ChainEnd)
	}
	if w.horizon == never {
		return end
	}
	return min(end, l.Step.At+floor.Reach)
}

// mostServers bounds a group's tools in a window. In a larger group the next tool is soon free whatever is chosen.
const mostServers = 16

// include takes in a group with its lots, unless the window would then have more than a number of them.
func (w *Window) include(g *floor.Group, lots int) bool {
	site := &w.sites[g.ID]
	if site.inside || g.Kind == scenarios.Delay || g.Count > mostServers || len(w.jobs)+g.Waiting > 2*lots ||
		g.Waiting > len(g.Queue) {
		return site.inside
	}
	before := len(w.jobs)
	for _, v := range g.Queue {
		w.addJob(v.Lot)
	}
	// A lot that comes after the work in sight is done changes nothing.
	soon := w.floor.Now + min(w.horizon, never/4) + Time(g.Backlog()+sight*g.Pace)
	for _, v := range g.Coming {
		if len(v.Lot.Links) > 0 || v.Lot.Roughly(w.floor.Now, v.Step) < soon {
			w.addJob(v.Lot)
		}
	}
	if len(w.jobs) > lots && len(w.jobs) > before {
		w.jobs = w.jobs[:before]
		return false
	}
	first := len(w.opening)
	w.opening = w.floor.Servers(g, 1, w.opening)
	site.inside, site.first, site.last = true, serverID(first), serverID(len(w.opening))
	price := w.floor.ToolPrice(g)
	if g.Station {
		price /= float64(len(g.Tools[0].Slots))
	}
	site.usePrice, site.tailPrice = usePrice*price, tailPrice*price
	w.groups = append(w.groups, g)
	return true
}

func (w *Window) addJob(l *floor.Lot) {
	if w.find(l) >= 0 {
		return
	}
	for len(w.jobOf) <= l.Key {
		w.jobOf = append(w.jobOf, 0)
	}
	w.jobOf[l.Key] = jobID(len(w.jobs))
	w.jobs = append(w.jobs, job{Lot: l, out: mostOps})
}

// find is a lot's job, or -1.
func (w *Window) find(l *floor.Lot) jobID {
	if l.Key < len(w.jobOf) {
		if id := w.jobOf[l.Key]; int(id) < len(w.jobs) && w.jobs[id].Lot == l {
			return id
		}
	}
	return -1
}
