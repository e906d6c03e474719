package timetable

import (
	"math"
	"slices"
)

// maintain does, from a time on, the maintenance that is due by use and all that
// falls due by the calendar before the tool is clear of it. As in the simulator,
// a plan is done once however often it came round meanwhile.
func (t *Table) maintain(id ToolID, state *toolState, clock Time, log *rowLog) {
	t.Work++
	tool, plans := &t.Tools[id], t.GroupOf(id).Maintenance
	t.nextDue = t.nextDue[:0]
	for i := range plans {
		t.nextDue = append(t.nextDue, dueAfter(tool.firstDue[i], plans[i].Every, state.served))
	}
	serve := func(i int) {
		end := clock + plans[i].Time.Expected()
		log.maintenance(tool, &plans[i], clock, end)
		t.nextDue[i] = dueAfter(tool.firstDue[i], plans[i].Every, max(clock, end-1))
		clock = end
	}
	if state.worn {
		for _, i := range t.wear.states[state.wear].due {
			serve(i)
		}
	}
	state.due = slices.Min(t.nextDue)
	for served := 0; state.due <= clock; served++ {
		if served == mostDelays {
			clock, state.due = never/2, never // the plans leave the tool no time at all
			break
		}
		serve(slices.Index(t.nextDue, state.due))
		state.due = slices.Min(t.nextDue)
	}
	state.worn = false
	state.served, state.free, state.empty = clock, clock, clock
}

// dueAfter is the first time after a given one at which a plan falls due.
func dueAfter(first, every, after Time) Time {
	if first > after {
		return first
	}
	return first + ((after-first)/every+1)*every
}

// wear is how a tool stands with its maintenance by use.
type wear struct {
	wornAt []int32 // by plan: the count of wafers at which it is next due
	least  int32   // of those
	due    []int   // the plans that fell due as the tool came to this state
}

const neverWorn = math.MaxInt32

// wearID indexes wearChart.states.
type wearID int32

// wearChart numbers the states of wear that a search has met, so that a job can
// carry one, and compare it, as a number.
type wearChart struct {
	states []wear // the first are the tools' at the start
	next   map[wearStep]wearID
}

type wearStep struct {
	from   wearID
	wafers int32
	worn   bool // what is due has not been done, which happens only at the start
}

func newWearChart(p *Problem) wearChart {
	chart := wearChart{next: map[wearStep]wearID{}}
	for id := range p.Tools {
		chart.states = append(chart.states, p.Tools[id].firstWear)
	}
	return chart
}

// add counts a job's wafers, and notes the maintenance that they make due.
func (c *wearChart) add(g *Group, state *toolState, wafers int32) {
	from := &c.states[state.wear]
	if from.least == neverWorn {
		return
	}
	state.wafers += wafers
	if state.wafers < from.least {
		return
	}
	step := wearStep{state.wear, state.wafers, state.worn}
	id, known := c.next[step]
	if !known {
		to := wear{wornAt: slices.Clone(from.wornAt)}
		if state.worn {
			to.due = slices.Clone(from.due)
		}
		for i, at := range to.wornAt {
			if at <= state.wafers {
				to.wornAt[i] = int32(min(neverWorn, max(int(at)+g.Maintenance[i].Wafers, int(state.wafers)+1)))
				if !slices.Contains(to.due, i) {
					to.due = append(to.due, i)
				}
			}
		}
		to.least = slices.Min(to.wornAt)
		id = c.number(to)
		c.next[step] = id
	}
	state.wear, state.worn = id, true
}

// number finds a state among the recent ones, or adds it. Tools mostly come to the
// same few states whichever job wears them out, and equal numbers stop a Settle early.
func (c *wearChart) number(state wear) wearID {
	const recent = 4096
	for id := len(c.states) - 1; id >= max(0, len(c.states)-recent); id-- {
		known := &c.states[id]
		if known.least == state.least && slices.Equal(known.wornAt, state.wornAt) &&
			slices.Equal(known.due, state.due) {
			return wearID(id)
		}
	}
	c.states = append(c.states, state)
	return wearID(len(c.states) - 1)
}
