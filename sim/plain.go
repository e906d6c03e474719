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
	opens    Time // when the next lot may follow; 0 once it may, or if it never may
	lead     Time // from the process's start to opens
	credit   Time // the part of a cascading lot's interval that passes during its setup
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

// take begins a job with whatever changeover it needs. With no lots it is a setup ahead.
func (p *plain) take(f *Fab, t *tool, o *option, lots []Lot) {
	if p.jobs[p.front].phase != phaseIdle {
		p.front = 1 - p.front
	}
	j := &p.jobs[p.front]
	setup, qual := t.changeover(o)
	t.changeTo(o)
	p.shut, j.option, j.qual, j.lots, j.expected = true, o, qual, j.lots[:0], 0
	for _, l := range lots {
		j.lots = append(j.lots, l.l)
		j.expected = max(j.expected, l.TimeOn(o.group))
	}
	f.countStart(t, j.lots...)
	for _, l := range j.lots {
		f.dequeue(l)
		l.place, l.since, l.tool, l.expected = InSetup, f.now, t, f.now+setup+qual+j.expected
	}
	j.phase, j.credit = phaseSetup, setup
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
	j.length, j.opens, j.lead = g.Load+longest+g.Unload, 0, 0
	first := j.lots[0]
	if first.step.cascade > 0 {
		j.lead = first.step.CascadeTime(first.wafers)
	}
	j.credit = min(j.credit, max(j.lead-1, 0))
	j.lead -= j.credit
	f.countRun(t, j)
	// The lot ahead has the second chamber until its own process ends.
	if ahead := &p.jobs[1-place]; ahead.phase == phaseProcess {
		blocked := max(0, ahead.until-ahead.credit-g.Unload-(f.now+g.Load+first.step.cascade))
		j.length += blocked
		if j.lead > 0 {
			j.lead += blocked
		}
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

func (p *plain) event(f *Fab, t *tool, kind calendar.Kind, place int) {
	j := &p.jobs[place]
	if kind == evChamberFree {
		p.shut, j.opens = false, 0
		return
	}
	p.record(f, t, j, false)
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
			j.until = f.now + j.length
			if j.opens > 0 {
				j.opens = f.now + j.lead
			}
			for _, l := range j.lots {
				l.expected = f.now + j.expected
			}
		case scenarios.ScrapWork:
			p.record(f, t, j, true)
			for _, l := range j.lots {
				f.wreck(l)
			}
			j.phase, j.lots, j.opens = phaseIdle, j.lots[:0], 0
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
		if j.opens > 0 {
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
		f.recordTool(t, schedule.Setup, t.group.setups.States()[j.option.need.State], j.began, cut)
	case phaseQualRun:
		f.recordTool(t, schedule.QualRun, t.group.setups.Recipes()[j.option.need.Recipe], j.began, cut)
	case phaseProcess:
		for _, l := range j.lots {
			f.recordLot(l, schedule.Process, "", j.began, f.now, cut)
		}
	}
}

// readyAt is when the tool should have room again, by mean times.
func (p *plain) readyAt(now Time) Time {
	j := &p.jobs[p.front]
	switch {
	case j.phase == phaseIdle:
		return now
	case len(j.lots) > 0:
		return j.lots[0].expected
	case j.phase == phaseSetup:
		return j.until + j.qual
	default:
		return j.until
	}
}
