package station

import (
	"math/rand/v2"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// Window plans some benches, or some furnaces, through one run.
type Window struct {
	desk
	planner planner
	// heldSince is since when the rule would have started a job and the search has not, or never.
	heldSince Time
	patience  Time // how long that may last
	following bool // an adopted schedule
}

// planner is the part of a window that knows its kind of tool.
type planner interface {
	// adopt reads the visits of a schedule, which replace any that it has.
	adopt(visits []scripted)
	// follow answers by the adopted schedule. If the fab has strayed from that,
	// it gives the schedule up for good, answers nothing and reports false.
	follow() bool
	// plan answers with so many steps of search, each about a nanosecond. It
	// gives the job that the rule would start now, or -1.
	plan(steps int) (due int)
}

// stepsPerWork converts Request.Work to steps.
const stepsPerWork = 1000

// desk holds the question and the answer, for the window and its planner.
type desk struct {
	scenario *scenarios.Scenario
	groupOf  []scenarios.GroupID // by ToolID
	stopsOf  []scenarios.Stops   // by ToolID
	random   *rand.Rand          // has a fixed seed, so equal requests get equal answers
	groups   []scenarios.GroupID
	*Request
	sites   []site        // by Request.Tools
	index   map[visit]int // of the jobs, made when it is first needed
	indexed bool
	answer  Plan
	lots    []int      // backs the commands' Lots
	moves   []Transfer // backs their Transfers
}

// site is a tool with what the window knows of it.
type site struct {
	*Tool
	groupID scenarios.GroupID
	group   *scenarios.ToolGroup
	stops   scenarios.Stops
	pace    float64 // see Outlook
	tail    Time    // when it could take a lot behind the planned ones
}

// New makes a window for groups that are all wet benches or all furnaces.
func New(s *scenarios.Scenario, groups []scenarios.GroupID) *Window {
	w := &Window{heldSince: never}
	w.scenario, w.stopsOf, w.random = s, s.StopsByTool(), rand.New(rand.NewPCG(1, 1))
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
	w.groups, w.index = groups, map[visit]int{}
	return w
}

// Adopt has the window follow a schedule of the scenario's listed lots, to the
// tick and whatever the Work, until the fab strays from it. What is left of it
// then starts the search. Adopt is called before the first Plan, or with nil to
// give the schedule up.
func (w *Window) Adopt(activities []schedule.Activity) {
	w.following = activities != nil
	w.planner.adopt(w.readScript(activities))
}

// Plan answers a request. It is to be called whenever one of the tools or its
// queue has changed, and at the last plan's Review.
func (w *Window) Plan(r *Request) *Plan {
	w.open(r)
	w.following = w.following && w.planner.follow()
	if !w.following {
		w.decide()
	}
	w.estimateRest()
	return &w.answer
}

// decide lets the search keep the tools from a job that the rule would start,
// but only for that job's own time, since a lot that the plan waits for may be
// late without end. Past that the rule decides.
func (w *Window) decide() {
	steps := w.Work * stepsPerWork
	if w.heldSince < never && w.Now >= w.heldSince+w.patience {
		steps = 0
	}
	due := w.planner.plan(steps)
	if due < 0 || slices.ContainsFunc(w.answer.Commands, func(c Command) bool { return c.Action == Start }) {
		w.heldSince = never
		return
	}
	if j := &w.Jobs[due]; w.heldSince == never {
		w.heldSince, w.patience = w.Now, max(1, w.scenario.StepTime(j.Step, j.Step.Options[0], j.Wafers))
	}
	w.review(w.heldSince + w.patience)
}

// open takes a request and clears the answer.
func (d *desk) open(r *Request) {
	d.Request, d.indexed = r, false
	for len(d.sites) < len(r.Tools) {
		d.sites = append(d.sites, site{pace: 1})
	}
	d.sites = d.sites[:len(r.Tools)]
	for i := range d.sites {
		t := &d.sites[i]
		t.Tool = &r.Tools[i]
		t.groupID = d.groupOf[t.ID]
		t.group, t.stops = &d.scenario.Groups[t.groupID], d.stopsOf[t.ID]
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

// admits is opens for a tool that takes no lot now unless it is idle.
func (t *site) admits(now Time) Time {
	if !t.Idle {
		return max(t.opens(now), now+1)
	}
	return t.opens(now)
}

// clearOf is the start of work with this start and end if the tool's next
// maintenance and its stops allow it. Otherwise it is the next time to try, or never.
func (t *site) clearOf(start, end Time) Time {
	if t.Reopens > t.Closes && start < t.Reopens && (start >= t.Closes || !t.Overrun && end > t.Closes) {
		return t.Reopens
	}
	if len(t.stops) == 0 {
		return start
	}
	return t.stops.Fit(start, end-start)
}

// reopensAt reports whether the tool's next maintenance, or a stop, ends at a time.
func (t *site) reopensAt(at Time) bool {
	_, until := t.stops.Next(at - 1)
	return at == until || at == t.Reopens && t.Reopens > t.Closes
}

// nextStop is when the stop begins that is under way at a time, or else the next, or never.
func (t *site) nextStop(now Time) Time {
	from, _ := t.stops.Next(now)
	if !t.Overrun && t.Reopens > t.Closes {
		return min(from, t.Closes)
	}
	return from
}

// find is the index of a visit's job, or -1.
func (d *desk) find(v visit) int {
	if !d.indexed {
		clear(d.index)
		for job := range d.Jobs {
			d.index[d.Jobs[job].visit()] = job
		}
		d.indexed = true
	}
	if job, known := d.index[v]; known {
		return job
	}
	return -1
}

// resize gives a list a length. Its elements keep their old values, and so their buffers.
func resize[T any](list []T, length int) []T {
	if length > cap(list) {
		list = slices.Grow(list[:cap(list)], length-cap(list))
	}
	return list[:length]
}
