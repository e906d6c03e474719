package sim

import (
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim/internal/calendar"
)

// plain is a single, batch or delay tool. It runs one job, and on a cascading
// step takes the next while the last is still finishing.
type plain struct {
	front int  // the job that came last
	shut  bool // the front job leaves no room for another yet
	jobs  [2]job
}

// job is a lot or a batch on a tool, or a setup ahead of one.
type job struct {
	phase    phase // phaseIdle when there is none
	lots     []*lot
	one      [1]*lot // backs lots until a batch outgrows it
	option   *option
	began    Time // of the present phase
	until    Time
	qual     Time // the qual-run still to come after the setup
	length   Time // of the process phase as drawn, and as expected
	expected Time
	opens    Time // when the next lot may follow; Never once it may, or if it never may
	lead     Time // from the process's start to opens
	blocked  Time // the part of length in which the lot ahead holds it up
	credit   Time // the part of a cascading lot's interval that passes during its setup
}

func (p *plain) init() *plain {
	for i := range p.jobs {
		p.jobs[i].lots = p.jobs[i].one[:0]
	}
	return p
}

func (p *plain) status() (phase, bool) {
	front, back := &p.jobs[p.front], &p.jobs[1-p.front]
	if front.phase == phaseIdle {
		return back.phase, true
	}
	return front.phase, !p.shut && back.phase == phaseIdle
}

func (p *plain) empty() bool { return p.jobs[0].phase == phaseIdle && p.jobs[1].phase == phaseIdle }

func (p *plain) needs(_ *Fab, t *tool, l *lot) Time {
	o := l.step.on(t.group.id)
	setup, qual := t.changeover(o)
	return setup + qual + o.whole.For(l.wafers)
}

func (p *plain) obstacle(t *tool) cause { return t.whyIdle() }

func (p *plain) start(f *Fab, t *tool, lots []Lot) error {
	p.take(f, t, lots[0].l.step.on(t.group.id), lots)
	return nil
}

// take begins a job with whatever changeover it needs. With no lots it is a setup ahead.
func (p *plain) take(f *Fab, t *tool, o *option, lots []Lot) {
	if p.jobs[p.front].phase != phaseIdle {
		p.front = 1 - p.front
	}
	j := &p.jobs[p.front]
	var setup, qual Time
	if t.group.keepsSetups {
		setup, qual = t.changeover(o)
		t.changeTo(o)
	} else {
		t.setup.State = o.need.State // for a policy to see
	}
	p.shut = true
	j.option, j.qual, j.credit, j.expected = o, qual, setup, 0
	j.lots = j.lots[:0]
	for _, l := range lots {
		j.lots = append(j.lots, l.l)
		j.expected = max(j.expected, l.TimeOn(o.group))
	}
	for _, l := range j.lots {
		f.dequeue(l, t.group)
	}
	if setup+qual == 0 && len(lots) > 0 {
		p.process(f, t, p.front)
		return
	}
	for _, l := range j.lots {
		l.place, l.since, l.tool, l.expected = InSetup, f.now, t, f.now+setup+qual+j.expected
	}
	j.phase = phaseSetup
	if setup > 0 {
		p.enter(f, t, p.front, phaseSetup, setup)
	} else {
		p.proceed(f, t, p.front)
	}
}

func (p *plain) enter(f *Fab, t *tool, place int, next phase, length Time) {
	j := &p.jobs[place]
	j.phase, j.began, j.until = next, f.now, f.now+length
	f.scheduleTool(j.until, evWorkDone, t, place)
}

// proceed moves a job on from its setup or its qual-run.
func (p *plain) proceed(f *Fab, t *tool, place int) {
	j := &p.jobs[place]
	switch {
	case j.phase == phaseSetup && j.qual > 0:
		p.enter(f, t, place, phaseQualRun, j.qual)
	case len(j.lots) == 0:
		j.phase = phaseIdle
	default:
		p.process(f, t, place)
	}
}

func (p *plain) process(f *Fab, t *tool, place int) {
	j, g := &p.jobs[place], t.group
	var longest Time
	for _, l := range j.lots {
		longest = max(longest, f.processTime(l, j.lots[0], l.step.on(g.id)))
	}
	j.length = g.Load + longest + g.Unload
	j.findLead()
	f.countRun(t, j)
	j.blocked = 0
	if p.jobs[1-place].phase == phaseProcess {
		p.block(g, place, f.now)
		j.length += j.blocked
	}
	if j.lead > 0 && j.lead < j.length {
		j.opens = f.now + j.lead
		f.scheduleTool(j.opens, evChamberFree, t, place)
	}
	p.enter(f, t, place, phaseProcess, j.length)

	t.ran(j.option, len(j.lots))
	for _, l := range j.lots {
		f.startStep(l, t, f.now+j.expected)
	}
}

// findLead works out how soon the next lot may follow a cascading one.
func (j *job) findLead() {
	j.opens, j.lead = scenarios.Never, 0
	if first := j.lots[0]; first.step.timing.Cascade > 0 {
		j.lead = first.step.timing.CascadeTime(first.wafers)
	}
	j.credit = min(j.credit, max(j.lead-1, 0))
	j.lead -= j.credit
}

// block holds up a job that began at some time: the lot ahead has the second
// chamber until its own process ends.
func (p *plain) block(g *group, place int, began Time) {
	j, ahead := &p.jobs[place], &p.jobs[1-place]
	j.blocked = max(0, ahead.until-ahead.credit-g.Unload-(began+g.Load+j.lots[0].step.timing.Cascade))
	if j.lead > 0 {
		j.lead += j.blocked
	}
}

func (p *plain) event(f *Fab, t *tool, kind calendar.Kind, place int) {
	j := &p.jobs[place]
	if kind == evChamberFree {
		p.shut, j.opens = false, scenarios.Never
		return
	}
	if f.trace != nil {
		p.record(f, t, j, false)
	}
	if j.phase != phaseProcess {
		p.proceed(f, t, place)
		return
	}
	j.phase = phaseIdle
	for _, l := range j.lots {
		f.endStep(l)
	}
	j.lots = j.lots[:0]
}

// drop takes a lot out of the job that is being set up for it.
func (p *plain) drop(l *lot) {
	j := &p.jobs[p.front]
	j.lots = slices.DeleteFunc(j.lots, func(other *lot) bool { return other == l })
}

func (p *plain) interrupt(f *Fab, t *tool) {
	for place := range p.jobs {
		j := &p.jobs[place]
		if j.phase != phaseProcess {
			continue
		}
		switch t.group.OnFailure {
		case scenarios.Restart:
			j.until = t.downSince + j.length
			if j.opens != scenarios.Never {
				j.opens = t.downSince + j.lead
			}
			for _, l := range j.lots {
				l.expected = t.downSince + j.expected
			}
		case scenarios.ScrapWork:
			p.record(f, t, j, true)
			for _, l := range j.lots {
				f.wreck(l)
			}
			j.phase, j.lots, j.opens = phaseIdle, j.lots[:0], scenarios.Never
		}
	}
}

func (p *plain) resume(f *Fab, t *tool, stood Time) {
	for place := range p.jobs {
		j := &p.jobs[place]
		if j.phase == phaseIdle || !t.paused() {
			continue
		}
		j.until += stood
		f.scheduleTool(j.until, evWorkDone, t, place)
		if j.phase == phaseProcess && j.opens != scenarios.Never {
			j.opens += stood
			f.scheduleTool(j.opens, evChamberFree, t, place)
		}
		delay(j.lots, stood)
	}
}

func (p *plain) cut(f *Fab, t *tool) {
	for place := range p.jobs {
		p.record(f, t, &p.jobs[place], true)
	}
}

func (p *plain) record(f *Fab, t *tool, j *job, cut bool) {
	if f.trace == nil {
		return
	}
	switch j.phase {
	case phaseSetup:
		name, _ := Tool{f, t}.Setup()
		f.recordTool(t, schedule.Setup, name, j.began, cut)
	case phaseQualRun:
		f.recordTool(t, schedule.QualRun, t.group.setups.Recipes()[j.option.need.Recipe], j.began, cut)
	case phaseProcess:
		for _, l := range j.lots {
			f.recordLot(l, schedule.Process, "", j.began, f.now, cut)
		}
	}
}

func (p *plain) expected(f *Fab, t *tool) Time {
	if p.empty() {
		return f.now
	}
	j, stood := &p.jobs[p.front], f.stood(t)
	switch {
	case j.phase == phaseIdle:
		return f.now + stood
	case len(j.lots) > 0:
		return j.lots[0].expected + stood
	case j.phase == phaseSetup:
		return j.until + j.qual + stood
	default:
		return j.until + stood
	}
}

func (p *plain) restore(f *Fab, t *tool, r *resumption) {
	for i := range r.Work {
		work := &r.Work[i]
		p.front = i
		j := &p.jobs[i]
		j.lots = f.lotsOf(t, work, j.lots)
		j.option, j.credit = j.lots[0].step.on(t.group.id), work.Setup
		for _, l := range j.lots {
			j.expected = max(j.expected, Lot{l}.TimeOn(t.group.id))
		}
		if work.Stage == scenarios.StageProcess {
			p.restoreProcess(f, t, r, work.Since)
		}
	}
	if r.SetupUntil == 0 {
		return
	}
	if p.jobs[p.front].phase == phaseProcess {
		p.front++
	}
	j := &p.jobs[p.front]
	p.shut = true
	j.phase, j.began, j.until = phaseSetup, f.now, r.from+r.SetupUntil-f.now
	f.scheduleTool(j.until, evWorkDone, t, p.front)
	for _, l := range slices.Clone(j.lots) {
		t.prepared = j.option.need.Recipe
		l.expected = j.until + j.expected
		f.enforceLinks(l, f.now-1)
	}
}

func (p *plain) restoreProcess(f *Fab, t *tool, r *resumption, since Time) {
	j, g := &p.jobs[p.front], t.group
	began := r.at(since)
	if r.restart {
		began = r.from
	}
	j.findLead()
	if p.front > 0 {
		p.block(g, p.front, began)
	}
	around := g.Load + g.Unload + j.blocked
	j.length = around + f.restOfBatch(g, j.lots, r.from-began-around)
	j.phase, j.began, j.until = phaseProcess, f.now, began+j.length
	f.scheduleTool(j.until, evWorkDone, t, p.front)
	cascades := j.lead > 0 && j.lead < j.length
	p.shut = !cascades || began+j.lead > r.from
	if cascades && p.shut && p.front == len(r.Work)-1 && r.SetupUntil == 0 {
		j.opens = began + j.lead
		f.scheduleTool(j.opens, evChamberFree, t, p.front)
	}
	for _, l := range j.lots {
		l.expected = began + j.expected
	}
}

func (p *plain) describe(t *tool, shot *toolShot) {
	for _, place := range []int{1 - p.front, p.front} {
		j, ahead := &p.jobs[place], &p.jobs[1-p.front]
		if j.phase == phaseIdle {
			continue
		}
		running := &scenarios.Running{Tool: t.id, Since: j.until - j.length - shot.zero}
		switch {
		case j.phase != phaseProcess:
			shot.state.SetupUntil = j.until - shot.worked
			if j.phase == phaseSetup {
				shot.state.SetupUntil += j.qual
			}
			running.Stage, running.Since = scenarios.StageSetup, shot.worked-shot.zero
			if len(j.lots) > 0 && ahead.phase == phaseIdle {
				running.Since = min(running.Since, j.lots[0].since-shot.zero)
			}
		case j == ahead || ahead.phase == phaseIdle:
			// The lot that held it up has left, and cannot tell for how long.
			running.Since = min(running.Since+j.blocked, shot.worked-shot.zero)
		}
		if len(j.lots) == 0 {
			continue
		}
		if j.lots[0].step.timing.Cascade > 0 {
			running.Setup = j.credit
		}
		shot.batches = append(shot.batches, batchShot{running, j.lots})
	}
}
