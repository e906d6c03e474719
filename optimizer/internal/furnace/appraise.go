package furnace

import (
	"math"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/onetool"
)

// missPenalty ranks a state behind all that miss fewer deadlines, and still
// leaves enough digits to rank those that miss equally many.
const missPenalty = 1e16

const (
	riskShare = 0.25 // of a miss, for a lot that would miss in the guide's order
	farShare  = 0.25 // of the time to finish, beside a peak that lots further on may yet set
)

// weights weigh the signs of a good state. No one mix suits every furnace, so
// the search draws a new one for each beam.
type weights struct {
	bySlots, byReactors, byRobot, byBound float64 // they add up to 1
	// stretch is how much longer than its least time the work to come is expected to take.
	stretch float64
}

// appraiser bounds and ranks states.
type appraiser struct {
	*model
	weights
	// The earliest time that each can take new work.
	slotFree, reactorFree, boatFree []Time
	pinned                          []Time // as in a queue, with the batches inside
}

// workload is what a state leaves to do.
type workload struct {
	sum        float64 // so far, and of the batches inside at their earliest
	peak       Time    // likewise
	peakFrom   Time    // the largest of the lots that are not out
	deposition Time    // not yet timed
	moves      int
	doors      int
}

// appraise gives a lower bound on the cost of any plan that goes through a
// state, and an estimate to rank it by.
func (a *appraiser) appraise(s *state) (bound onetool.Cost, rank float64) {
	w, rest := a.survey(s), s.rest
	if rest.count == 0 && len(s.inside) == 0 {
		bound = onetool.Cost{Missed: s.missed, Value: a.value(s.sum, s.peak)}
		return bound, bound.Value + missPenalty*float64(s.missed)
	}
	purges := (rest.batches + a.slots - 1) / a.slots
	moves := Time(w.moves) * a.WaferMove
	robot := s.free + moves + Time(w.doors)*a.Door + Time(purges)*a.Purge
	if w.moves > 0 {
		robot = max(robot, s.purged+moves+a.Door)
	}
	end := robot
	for i, work := range a.pinned {
		switch {
		case work == 0:
		case i < a.Reactors:
			end = max(end, a.reactorFree[i]+work+a.exit)
		default:
			end = max(end, a.boatFree[i-a.Reactors]+work+a.Door)
		}
	}
	stays := a.stays(rest)
	slotMean, reactorMean := mean(a.slotFree), mean(a.reactorFree)
	if rest.count > 0 {
		end = max(end, level(a.slotFree, stays))
	}
	if w.deposition > 0 {
		end = max(end, level(a.reactorFree, w.deposition)+a.exit)
	}
	peak := max(w.peak, rest.peak, end-w.peakFrom)
	bound = onetool.Cost{Missed: s.missed, Value: a.value(w.sum, peak)}

	// The time by which the furnace is through with the work that it has begun.
	begun := float64(w.deposition-rest.deposition) / float64(a.Reactors)
	through := a.bySlots*slotMean + a.byReactors*(reactorMean+begun) + (a.byRobot+a.byBound)*float64(s.purged)
	rank = w.sum
	if a.peak {
		finish := a.bySlots*(slotMean+a.stretch*float64(stays)/float64(a.slots)) +
			a.byReactors*(reactorMean+a.stretch*float64(w.deposition)/float64(a.Reactors)) +
			a.byRobot*(float64(s.purged)+a.stretch*float64(robot-s.free)) +
			a.byBound*float64(max(end, rest.peak+w.peakFrom))
		if a.onePeak {
			rank += finish
		} else {
			// Only the lots near the head of the queue weigh on the peak soon.
			rank += float64(max(peak, a.likelyPeak(rest, Time(through)))) + farShare*(finish-float64(w.peakFrom))
		}
	}
	if a.summed || a.deadlines {
		o := a.followGuide(rest, slices.Min(a.slotFree), Time(through))
		bound.Missed += o.missed
		bound.Value += o.least
		rank += o.likely + missPenalty*(float64(bound.Missed)+riskShare*float64(o.atRisk))
	}
	return bound, rank
}

// survey takes each batch inside to its earliest exit, and notes when slots,
// reactors and boats come free.
func (a *appraiser) survey(s *state) workload {
	rest := s.rest
	w := workload{
		sum: s.sum, peak: s.peak, peakFrom: rest.peakFrom, deposition: rest.deposition,
		moves: 2 * rest.batches, doors: 2*rest.batches + len(s.inside),
	}
	nextLoad := s.purged
	if rest.count > 0 && !slices.ContainsFunc(s.inside, func(b batch) bool { return b.stage == staged }) {
		nextLoad = max(nextLoad, max(s.free, rest.release)+a.Door+a.Purge)
	}
	a.pinned, a.boatFree = append(a.pinned[:0], rest.pinned...), onetool.Resize(a.boatFree, a.Reactors*a.Boats)
	for i := range a.boatFree {
		a.boatFree[i] = nextLoad
	}
	for i := range s.inside {
		if b := &s.inside[i]; b.onBoat() {
			boat := &a.boatFree[int(b.reactor)*a.Boats+int(b.boat)]
			*boat = max(*boat, a.unloadEnd(s, b))
		}
	}
	a.reactorFree = a.reactorFree[:0]
	for r, free := range s.reactors {
		a.reactorFree = append(a.reactorFree, max(free, slices.Min(a.boatFree[r*a.Boats:][:a.Boats])+a.WaferMove))
	}
	for i := range s.inside {
		if b := &s.inside[i]; b.stage == held || b.stage == overtaken {
			a.reactorFree[b.reactor] = min(a.reactorFree[b.reactor], max(b.ready, s.reactors[b.reactor]))
			a.pinned[b.reactor] += b.time
			w.deposition += b.time
		}
	}

	a.slotFree = a.slotFree[:0]
	for i := range s.inside {
		b, end := &s.inside[i], s.free+a.Door
		switch {
		case b.stage == staged:
			end = a.surveyWaiting(s, b.load)
			w.moves, w.deposition = w.moves+2, w.deposition+b.time
		case b.onBoat():
			end = a.unloadEnd(s, b) + a.Door
			w.moves++
		}
		a.slotFree = append(a.slotFree, end)
		w.sum += a.endCost(b.load, end)
		w.peak, w.peakFrom = max(w.peak, end-b.peakFrom), max(w.peakFrom, b.peakFrom)
	}
	for len(a.slotFree) < a.slots {
		a.slotFree = append(a.slotFree, s.free)
	}
	return w
}

func (m *model) unloadEnd(s *state, b *batch) Time {
	cooled := b.ready
	if b.stage != loaded {
		cooled = max(b.ready, s.reactors[b.reactor]) + b.time + m.Cooling
	}
	return max(cooled, s.purged) + m.WaferMove
}

// surveyWaiting counts a waiting batch's pinned work, and returns its earliest end.
func (a *appraiser) surveyWaiting(s *state, l *load) Time {
	start := never
	for r, free := range s.reactors {
		if l.reactor > 0 && l.reactor != r+1 {
			continue
		}
		boats := a.boatFree[r*a.Boats:][:a.Boats]
		if l.boat > 0 {
			boats = boats[l.boat-1:][:1]
		}
		start = min(start, max(free, slices.Min(boats)+a.WaferMove))
	}
	if l.reactor > 0 {
		a.pinned[l.reactor-1] += l.time
		if l.boat > 0 {
			a.pinned[a.boatIndex(l.reactor-1, l.boat-1)] += a.boatTime(l.time)
		}
	}
	return start + l.time + a.exit
}

func mean(times []Time) float64 {
	var sum float64
	for _, t := range times {
		sum += float64(t)
	}
	return sum / float64(len(times))
}

// level is the earliest that places which come free at these times can finish
// some work between them. It sorts the times.
func level(free []Time, work Time) Time {
	slices.Sort(free)
	for i, t := range free {
		work += t
		if end := work / Time(i+1); i+1 == len(free) || end <= free[i+1] {
			return end
		}
	}
	return never
}

// outlook is what the lots in a queue add to the sum and the misses.
type outlook struct {
	least, likely  float64
	missed, atRisk int // for certain, and in the guide's order
}

// span is how long the furnace is expected to take over a list, once it runs steadily.
func (a *appraiser) span(list *queue) Time {
	robot := Time(list.batches) * (2*a.Door + 2*a.WaferMove + a.Purge/Time(a.slots))
	return Time(a.stretch * float64(max(a.stays(list)/Time(a.slots), list.deposition/Time(a.Reactors), robot)))
}

// pace is the expected time from one lot's entry to the next one's.
func (a *appraiser) pace(list *queue) Time {
	if list.count == 0 {
		return 0
	}
	return a.span(list) / Time(list.count)
}

func (a *appraiser) followGuide(list *queue, earliest, likely Time) (o outlook) {
	pace := a.pace(list)
	likely -= pace * Time(a.capacity-1) / 2 // lots go in by the batch
	for ; list.count > 0; list = list.next {
		j := &a.lots[list.lot]
		stay, first := j.Time+a.handling, max(earliest, j.Release)
		start := max(likely, first)
		likely = max(likely, j.Release-pace*Time(a.capacity*a.slots)) + pace
		o.least += j.Sum(first, first+stay)
		o.likely += j.Sum(start, start+Time(a.stretch*float64(stay)))
		if first > j.Deadline {
			o.missed++
		} else if start > j.Deadline {
			o.atRisk++
		}
	}
	return o
}

func (a *appraiser) likelyPeak(list *queue, start Time) Time {
	peak, pace := ago, a.pace(list)
	for ; list.count > 0; list = list.next {
		j := &a.lots[list.lot]
		peak = max(peak, max(start, j.Release)+j.Time+a.handling-j.PeakFrom)
		start += pace
	}
	return peak
}

// queueBound bounds the summed cost of the lots to come, as if slots or
// reactors were one fast machine that serves them in Smith's order.
func (m *model) queueBound() float64 {
	p, bound := m.problem, math.Inf(-1)
	first := never
	for _, lot := range p.Lots {
		first = min(first, max(p.Free, lot.Release))
	}
	for _, pool := range []struct {
		places         int
		within, beyond Time // besides the deposition: while it holds a place, and not
	}{{m.slots, m.handling, 0}, {m.Reactors, 0, m.handling}} {
		hold := func(l *Lot) float64 { return float64(l.Time+pool.within) / float64(pool.places*m.capacity) }
		sum, t := 0.0, float64(first+pool.beyond)
		for _, lot := range m.lotsBy(func(l *Lot) float64 { return -l.Weight / (hold(l) + 1e-9) }) {
			l := &m.lots[lot]
			t += hold(l)
			// Smith's order minimizes the weighted mean times of service, and a lot ends half its time after that.
			end := t - hold(l)/2 + float64(l.Time+pool.within)/2
			sum += l.Weight*(end-float64(l.Due)) + l.StartWeight*float64(max(p.Free, l.Release))
		}
		bound = max(bound, sum)
	}
	return bound
}
