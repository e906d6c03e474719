package station

import (
	"math"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/wetbench/insertion"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// furnaces plans a window of furnaces. At each event it makes programs by the
// rule and by the last plan, takes the cheaper, and searches on from there.
type furnaces struct {
	*desk
	timer      timer
	searching  bool
	fixedOrder bool     // some furnace has one
	reactors   [][]Time // by tool: when each reactor has done the depositions that are loaded now
	idleSince  []Time   // by tool: since when a batch inside could have moved on, and the plan has waited
	drafts     []draft
	drafted    []bool // by job
	rest       []int  // scratch

	programs, other []program // by tool: the best plan so far, and one to work on
	trial           program
	memories        [][]pastCharge // by tool
	search          furnaceSearch
	script          furnaceScript
}

func newFurnaces(d *desk) *furnaces { return &furnaces{desk: d, timer: timer{desk: d}} }

var noTurns = [operations]Time{unplanned, unplanned, unplanned, unplanned}

func (f *furnaces) plan(steps int) (due int) {
	f.searching = steps > 0
	f.readTools()
	f.draftBatches()
	f.priceBacklog()
	for t := range f.sites {
		f.time(t, &f.programs[t])
	}
	for i := range f.drafts {
		f.assign(f.programs, f.drafts[i].jobs, f.drafts[i].going)
	}
	due = f.due()
	if f.searching {
		if f.resume(f.other) && f.total(f.other) <= f.total(f.programs) {
			f.programs, f.other = f.other, f.programs
		}
		f.improve(steps)
		f.remember()
	}
	for t := range f.sites {
		f.commit(t)
		f.report(t)
	}
	return due
}

// due is a job that the rule wants to go and that the programs take in now, or -1.
func (f *furnaces) due() int {
	for t := range f.programs {
		p := &f.programs[t]
		if len(p.operations) == 0 || p.operations[0].stage != outside || p.operations[0].start > f.Now {
			continue
		}
		if job := p.charges[p.inside].jobs[0]; f.Jobs[job].Go {
			return job
		}
	}
	return -1
}

// readTools starts each furnace's program with the batches that it holds.
func (f *furnaces) readTools() {
	tools := len(f.sites)
	f.programs, f.other = resize(f.programs, tools), resize(f.other, tools)
	f.reactors, f.memories = resize(f.reactors, tools), resize(f.memories, tools)
	for len(f.idleSince) < tools {
		f.idleSince = append(f.idleSince, never)
	}
	f.fixedOrder, f.timer.steps = false, 0
	for t := range f.sites {
		f.readInside(t)
		f.fixedOrder = f.fixedOrder || f.sites[t].group.FixedOrder
	}
}

// priceBacklog prices the furnaces' time. The lots beyond the plan each end a
// tick later for each tick that it takes. They pay for every batch that it
// makes, and the planned lots share their price, as on a bench.
func (f *furnaces) priceBacklog() {
	through, lots := f.Now, 0
	for i := range f.drafts {
		through, lots = max(through, f.drafts[i].ready), lots+len(f.drafts[i].jobs)
	}
	backlog, peak := 0.0, 0.0
	for job := range f.Jobs {
		if j := &f.Jobs[job]; j.Inside {
			lots++
		} else if !f.drafted[job] && j.from(f.Now) <= through+1 {
			backlog, peak = backlog+j.slope(through), f.PeakPrice
		}
	}
	f.timer.batchPrice = f.ToolPrice + (backlog+peak)/float64(len(f.sites))
	f.timer.surcharge = (backlog + peak) / float64(max(1, lots))
}

func (f *furnaces) readInside(tool int) {
	t, p := &f.sites[tool], &f.programs[tool]
	var stands Time
	if t.Down && t.group.OnFailure != scenarios.Finish {
		stands = t.opens(f.Now) - f.Now
	}
	reactors := resize(f.reactors[tool], t.group.Reactors)
	for r := range reactors {
		reactors[r] = f.Now
	}
	for _, b := range t.Batches {
		if b.Stage == Loaded && b.Deposited > 0 {
			reactors[b.Reactor] = b.Deposited
		}
	}
	p.inside, p.charges = len(t.Batches), resize(p.charges, len(t.Batches))
	for i, b := range t.Batches {
		c := &p.charges[i]
		*c = charge{
			jobs: append(c.jobs[:0], b.Lots...), stage: b.Stage, slot: b.Slot, reactor: b.Reactor, boat: b.Boat,
			prefer: -1, deposition: b.Deposition, cooled: b.Cooled, turn: noTurns,
		}
		if b.Stage == Loaded && b.Deposited > 0 {
			c.cooled = b.Deposited + t.group.Cooling
		} else if b.Stage == Loaded && b.Cooled == 0 {
			if b.Loading {
				reactors[b.Reactor] = max(reactors[b.Reactor], t.Free)
			}
			reactors[b.Reactor] += b.Deposition
			// It is not cooled yet, even if its times are zero.
			c.cooled = max(reactors[b.Reactor]+t.group.Cooling, f.Now+1)
		}
		c.cooled += stands
	}
	for r := range reactors {
		reactors[r] += stands
	}
	f.reactors[tool] = reactors
	f.time(tool, p)
	f.answer.Tools[tool].Next = f.nextEntry(tool, p)
}

func (f *furnaces) time(tool int, p *program) { f.timer.time(&f.sites[tool], f.reactors[tool], p) }

// nextEntry is when a furnace has a slot for a batch behind those of a program.
func (f *furnaces) nextEntry(tool int, p *program) Time {
	t := &f.sites[tool]
	at, excess := max(t.Free, t.opens(f.Now)), len(p.charges)-t.group.WIPSlots
	for _, op := range p.operations {
		if op.stage == outside || op.stage == Unloaded && excess >= 0 {
			at = max(at, op.start+t.group.Door)
		}
		if op.stage == Unloaded {
			excess--
		}
	}
	return at
}

// total is the cost of programs. A job that they leave out outweighs all else.
func (f *furnaces) total(programs []program) float64 {
	cost, peak, planned := 0.0, f.Now, 0
	for t := range programs {
		p := &programs[t]
		cost, peak = cost+f.price(p), max(peak, p.peak)
		for i := p.inside; i < len(p.charges); i++ {
			planned += len(p.charges[i].jobs)
		}
	}
	for i := range f.drafts {
		planned -= len(f.drafts[i].jobs)
	}
	return cost + f.PeakPrice*float64(peak-f.Now) - forbidden*float64(planned)
}

// price is the cost of a furnace's program, with a share of its own peak.
func (f *furnaces) price(p *program) float64 {
	return p.cost + insertion.PeakTieShare*f.PeakPrice*float64(p.peak-f.Now)
}

// assign adds a batch to the end of the program where it costs least. One that
// is to go now waits for no furnace that is down or closed, if another is open.
func (f *furnaces) assign(programs []program, jobs []int, going bool) {
	best, least, bestOpen := -1, math.Inf(1), false
	for tool := range f.sites {
		t, p := &f.sites[tool], &programs[tool]
		f.trial.copy(p)
		c := f.trial.insert(len(p.charges), jobs)
		if !f.describe(c, t) {
			continue
		}
		open := going && t.opens(f.Now) == f.Now && c.ready == f.Now
		if bestOpen && !open {
			continue
		}
		f.time(tool, &f.trial)
		// The peak also parts furnaces whose lots have no price.
		cost := f.price(&f.trial) - f.price(p) + max(f.PeakPrice, tieBreak)*float64(f.trial.peak-f.Now)
		if f.trial.cost < forbidden && (cost < least || open && !bestOpen) {
			best, least, bestOpen = tool, cost, open
		}
	}
	if best >= 0 {
		p := &programs[best]
		f.describe(p.insert(len(p.charges), jobs), &f.sites[best])
		f.time(best, p)
	}
}

// tieBreak is a price too small to outweigh any real one.
const tieBreak = 1e-18

// copy takes over another program's batches, and not its timing.
func (p *program) copy(from *program) {
	p.inside, p.charges = from.inside, resize(p.charges, len(from.charges))
	for i := range p.charges {
		buffer := p.charges[i].jobs[:0]
		buffer = append(buffer, from.charges[i].jobs...)
		p.charges[i] = from.charges[i]
		p.charges[i].jobs = buffer
	}
}

// insert adds a batch, which is still to be described.
func (p *program) insert(at int, jobs []int) *charge {
	last := len(p.charges)
	p.charges = resize(p.charges, last+1)
	buffer := p.charges[last].jobs[:0]
	copy(p.charges[at+1:], p.charges[at:])
	p.charges[at] = charge{jobs: append(buffer, jobs...), prefer: -1, turn: noTurns}
	return &p.charges[at]
}

// commit issues a furnace's first operation if it is due.
func (f *furnaces) commit(tool int) {
	t, p := &f.sites[tool], &f.programs[tool]
	waited := f.idleSince[tool]
	f.idleSince[tool] = never
	if t.Down {
		return
	}
	for _, b := range t.Batches {
		if b.Deferred {
			f.answer.Commands = append(f.answer.Commands, Command{Action: Deposit, Tool: t.ID, Slot: b.Slot})
		}
	}
	if len(p.operations) == 0 || t.Free > f.Now {
		return
	}
	if op := p.operations[0]; op.start == f.Now && (op.stage != outside || t.Idle) {
		f.issue(t, p, op)
		return
	} else if op.start > f.Now+1 && op.stage == outside {
		f.review(op.start)
	}

	// The plan waits. Should it wait for a lot that never comes, the batches inside go on alone.
	f.trial.copy(p)
	f.trial.charges = f.trial.charges[:p.inside]
	for i := range f.trial.charges {
		f.trial.charges[i].turn, f.trial.charges[i].prefer = noTurns, -1
	}
	f.time(tool, &f.trial)
	if p.inside == 0 || f.trial.operations[0].start > f.Now {
		return
	}
	f.idleSince[tool] = min(waited, f.Now)
	limit := f.idleSince[tool] + leastStay(t.group, 0)
	if f.Now >= limit {
		f.idleSince[tool] = never
		f.issue(t, &f.trial, f.trial.operations[0])
	}
	f.review(limit)
}

var actions = [operations]Action{Start, Load, Unload, DoorOut}

func (f *furnaces) issue(t *site, p *program, op operation) {
	c := &p.charges[op.charge]
	if op.stage == outside {
		f.start(t, nil, c.jobs...)
		return
	}
	command := Command{Action: actions[op.stage], Tool: t.ID, Slot: c.slot, Reactor: op.reactor, Boat: op.boat}
	f.answer.Commands = append(f.answer.Commands, command)
	if op.stage == Unloaded {
		f.measureExit(t, p)
	}
}

// measureExit measures the pace of a furnace that has more batches than slots, by the exits in its plan.
func (f *furnaces) measureExit(t *site, p *program) {
	slots := t.group.WIPSlots
	if len(p.charges) <= slots || p.charges[slots].ready > f.Now+1 || p.cost >= forbidden {
		return
	}
	// The batch that takes the slot leaves one round of all the slots later.
	t.measure((p.charges[slots].left-t.group.Door-f.Now)/Time(slots), p.charges[slots].pace)
}

// report gives the times of a furnace's jobs.
func (f *furnaces) report(tool int) {
	t, p := &f.sites[tool], &f.programs[tool]
	for _, op := range p.operations {
		for _, job := range p.charges[op.charge].jobs {
			switch op.stage {
			case outside:
				f.answer.Start[job] = op.start
			case Unloaded:
				f.answer.End[job] = op.start + t.group.Door
			case Staged, Loaded:
			}
		}
	}
	for _, c := range p.charges[:p.inside] {
		for _, job := range c.jobs {
			f.answer.Start[job] = f.Now
		}
	}
	t.tail = f.nextEntry(tool, p)
}
