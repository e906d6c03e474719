package station

import (
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// Window plans some benches, or some furnaces, through one run.
type Window struct {
	desk
	planner planner
	// heldSince is since when the rule has wanted to start a job and the window has started none.
	heldSince Time
}

// planner is the part of a window that knows its kind of tool.
type planner interface {
	// plan fills in the answer, with so much work for the search.
	plan(work int)
}

// desk holds the question and the answer, for the window and its planner.
type desk struct {
	scenario *scenarios.Scenario
	groupOf  []scenarios.GroupID // by ToolID
	*Request
	sites  []site // by Request.Tools
	answer Plan
	lots   []int      // backs the commands' Lots
	moves  []Transfer // backs their Transfers
}

// site is a tool with what the window knows of it.
type site struct {
	*Tool
	groupID scenarios.GroupID
	group   *scenarios.ToolGroup
	pace    float64 // see Outlook
	tail    Time    // when it could take a lot behind the planned ones
}

// New makes a window for groups that are all wet benches or all furnaces.
func New(s *scenarios.Scenario, groups []scenarios.GroupID) *Window {
	w := &Window{heldSince: never}
	w.scenario = s
	for g := range s.Groups {
		for range s.Groups[g].Count {
			w.groupOf = append(w.groupOf, scenarios.GroupID(g))
		}
	}
	if s.Groups[groups[0]].Kind == scenarios.WetBench {
		w.planner = newBenches(&w.desk)
	} else {
		w.planner = newFurnaces(&w.desk)
	}
	return w
}

// Adopt has the window follow a schedule of the scenario's listed lots.
func (w *Window) Adopt(activities []schedule.Activity) {}

// Plan answers a request. It is to be called whenever one of the tools or its
// queue has changed, and at the last plan's Review.
func (w *Window) Plan(r *Request) *Plan {
	w.open(r)
	work, patience := r.Work, w.patience()
	if patience == never {
		w.heldSince = never
	} else if r.Now-w.heldSince >= patience {
		work = 0
	}
	w.planner.plan(work)
	if slices.ContainsFunc(w.answer.Commands, func(c Command) bool { return c.Action == Start }) {
		w.heldSince = never
	} else if patience < never {
		w.heldSince = min(w.heldSince, r.Now)
		w.review(w.heldSince + patience)
	}
	w.estimateRest()
	return &w.answer
}

// patience is how long the search may keep every tool from the job that the
// rule would start, or never if there is none. A lot that the plan waits for
// may be late without end; past this time the rule decides.
func (w *Window) patience() Time {
	for i := range w.Jobs {
		if j := &w.Jobs[i]; j.Go && j.Waiting && j.NotBefore <= w.Now {
			return max(1, w.scenario.StepTime(j.Step, j.Step.Options[0], j.Wafers))
		}
	}
	return never
}

// open takes a request and clears the answer.
func (d *desk) open(r *Request) {
	d.Request = r
	for len(d.sites) < len(r.Tools) {
		d.sites = append(d.sites, site{pace: 1})
	}
	d.sites = d.sites[:len(r.Tools)]
	for i := range d.sites {
		t := &d.sites[i]
		t.Tool = &r.Tools[i]
		t.groupID = d.groupOf[t.ID]
		t.group = &d.scenario.Groups[t.groupID]
	}
	a := &d.answer
	a.Commands, a.Review = a.Commands[:0], never
	a.Start, a.End = resize(a.Start, len(r.Jobs)), resize(a.End, len(r.Jobs))
	a.Tools = resize(a.Tools, len(r.Tools))
	for i := range r.Jobs {
		a.Start[i], a.End[i] = never, never
	}
	d.lots, d.moves = d.lots[:0], d.moves[:0]
}

func (d *desk) review(at Time) {
	if at > d.Now {
		d.answer.Review = min(d.answer.Review, at)
	}
}

// start commands a tool to take jobs. It keeps copies of both lists.
func (d *desk) start(t *site, transfers []Transfer, jobs ...int) {
	d.lots = append(d.lots, jobs...)
	command := Command{Action: Start, Tool: t.ID, Lots: d.lots[len(d.lots)-len(jobs):]}
	if transfers != nil {
		d.moves = append(d.moves, transfers...)
		command.Transfers = d.moves[len(d.moves)-len(transfers):]
	}
	d.answer.Commands = append(d.answer.Commands, command)
}

// started reports whether the answer has a tool take a lot. It takes no second, since the first may wear it out.
func (d *desk) started(t *site) bool {
	return slices.ContainsFunc(d.answer.Commands, func(c Command) bool { return c.Action == Start && c.Tool == t.ID })
}

// estimateRest gives times to the jobs beyond the plan: each in turn takes the
// tool that is free first, for its share of a full batch's pace.
func (d *desk) estimateRest() {
	for i := range d.Jobs {
		j := &d.Jobs[i]
		if j.Inside || d.answer.Start[i] < never {
			continue
		}
		var first *site
		for t := range d.sites {
			if t := &d.sites[t]; (first == nil || t.tail < first.tail) && j.option(t) != nil {
				first = t
			}
		}
		if first == nil {
			continue
		}
		option := *j.option(first)
		d.answer.Start[i] = max(first.tail, j.from(d.Now))
		d.answer.End[i] = d.answer.Start[i] + d.scenario.StepTime(j.Step, option, j.Wafers)
		pace := float64(d.scenario.StepPace(j.Step, option, j.Wafers))
		first.tail += Time(first.pace * pace / float64(first.group.Capacity))
	}
	for i := range d.sites {
		d.answer.Tools[i].Pace = d.sites[i].pace
	}
}

// paceMemory is about the number of lots or batches over which a tool's pace is averaged.
const paceMemory = 16

// measure takes in the time that a plan gives a lot, or a batch, that waited behind another.
func (t *site) measure(took, nominal Time) {
	const widest = 3 // a longer gap has some other cause than the tool's own work
	if nominal > 0 {
		t.pace += (min(float64(took)/float64(nominal), widest) - t.pace) / paceMemory
	}
}

// opens is the first time at which the tool may take a lot. One that is down takes none now.
func (t *site) opens(now Time) Time {
	if t.Down {
		return max(now+1, t.Opens)
	}
	return max(now, t.Opens)
}

// shut reports whether the tool's next maintenance or stop forbids work with this start and end.
func (t *site) shut(start, end Time) bool {
	return t.Reopens > t.Closes && start < t.Reopens && (start >= t.Closes || !t.Overrun && end > t.Closes)
}

// resize gives a list a length. Its elements keep their old values, and so their buffers.
func resize[T any](list []T, length int) []T {
	if length > cap(list) {
		list = slices.Grow(list[:cap(list)], length-cap(list))
	}
	return list[:length]
}
