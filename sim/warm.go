package sim

import "github.com/fabhorizon/fabhorizon/sim/internal/calendar"

// A whole fab's lots and tools do not fit in a core's cache, and each event
// begins with ones that were last touched thousands of events ago. So whenever the
// calendar has put the next few dozen events in order, the run reads what they will
// need in tight loops, where the processor overlaps the fetches. Each pass follows the
// pointers that the one before has brought in. None of this bears on any result.
//
// It breaks even at 2,000 lots in process, and saves a fifth of the time at 20,000.

// warmer holds the lists of one warming.
type warmer struct {
	ending, starting []*lot
	tools            []*tool
	sum              Time // of all that was read, or the compiler would drop the reads
}

func (f *Fab) warm(events []calendar.Event) {
	w := &f.warmer
	ending, starting, tools, sum := w.ending[:0], w.starting[:0], w.tools[:0], w.sum
	for _, e := range events {
		switch e.Kind() {
		case evWorkDone, evChamberFree:
			t := &f.tools[e.Subject()&(1<<toolBits-1)]
			sum += t.read()
			tools = append(tools, t)
		case evDelivered:
			l := f.lots[e.Subject()]
			sum += l.read()
			starting = append(starting, l)
		}
	}
	delivered := len(starting)
	for _, e := range events {
		if subject := e.Subject(); e.Kind() == evWorkDone {
			if l := f.tools[subject&(1<<toolBits-1)].plain.jobs[subject>>toolBits&1].one[0]; l != nil {
				sum += l.read()
				ending = append(ending, l)
			}
		}
	}
	for _, t := range tools {
		if queue := t.group.queue.all; len(queue) > 0 {
			sum += queue[0].l.read()
			starting = append(starting, queue[0].l)
		}
	}
	for _, l := range ending {
		if steps := l.route.steps; int(l.at)+1 < len(steps) {
			sum += steps[l.at].timing.Cascade + steps[l.at+1].timing.Cascade
		}
	}
	for _, l := range starting {
		sum += l.step.read()
	}
	for _, l := range starting[:delivered] {
		if idle := f.groups[l.step.options[0].group].idle.all; len(idle) > 0 {
			sum += idle[0].t.read()
		}
	}
	w.ending, w.starting, w.tools, w.sum = ending, starting, tools, sum
}

// read touches each cache line that a step of the lot will.
func (l *lot) read() Time {
	return l.since + l.expected + l.books.mark + l.books.spent[partProcess] + l.books.clocks[causeDown]
}

func (t *tool) read() Time {
	jobs := &t.plain.jobs
	return t.since + Time(t.wafers) + Time(jobs[0].phase) + jobs[0].until + Time(jobs[1].phase) + jobs[1].until
}

func (s *step) read() Time { return s.timing.Cascade + s.only[0].whole.Fixed + s.only[0].time.Max }
