package area

import (
	"math"
	"slices"
)

// change writes a random neighbour of the current plan into s.trial, and
// reports whether it found one.
func (s *searcher) change() bool {
	s.trial = append(s.trial[:0], s.current...)
	i := s.pick()
	it := s.trial[i]
	switch dice := s.random.Float64(); {
	case it.task != begin:
		return s.shift(i)
	case s.tools[it.tool].physics == furnace && s.random.IntN(5) == 0:
		for k, how := s.trial.batchBegin(i), (it.manner+1+manner(s.random.IntN(2)))%manners; k < s.trial.batchEnd(i); k++ {
			s.trial[k].manner = how
		}
	case dice < 0.25:
		return s.relocate(i)
	case dice < 0.45:
		return s.rebatch(i)
	case dice < 0.75:
		s.replace(s.startOf(it.op))
	default:
		other := s.rival(i)
		if other == none {
			return false
		}
		s.replace(s.startOf(other), s.startOf(it.op))
	}
	return true
}

// The shares of all changes that start from a link at risk, and from an open choice.
const riskShare, choiceShare = 0.3, 0.35

// pick favours the items that matter now: those that put a link at risk, those
// that could start at once, and those that come soon.
func (s *searcher) pick() int {
	switch dice := s.random.Float64(); {
	case dice < riskShare && s.score.risk > 0:
		left := s.random.Float64() * s.score.risk
		for k, cost := range s.risks {
			if left -= cost; left <= 0 {
				return s.trial.find(0, s.links[k].to, begin)
			}
		}
	case dice > 1-choiceShare && len(s.choices) > 0:
		return s.trial.find(0, s.choices[s.random.IntN(len(s.choices))], begin)
	}
	u := s.random.Float64()
	if !s.closed {
		u *= math.Sqrt(u)
	}
	return int(u * float64(len(s.trial)))
}

// findChoices lists the operations that an idle tool could start now.
func (s *searcher) findChoices() {
	s.choices = s.choices[:0]
	for i := range s.lots {
		if l := &s.lots[i]; l.Waiting && slices.ContainsFunc(s.ops[l.first].options, func(o option) bool { return s.idle[o.id] }) {
			s.choices = append(s.choices, l.first)
		}
	}
}

// startOf is an operation, or at random one before it in its lot's plan.
func (s *searcher) startOf(id opID) opID {
	first := s.lots[s.ops[id].lot].first
	for id > first && !s.ops[id-1].inside && s.random.IntN(3) > 0 {
		id--
	}
	return id
}

// rival is an operation of another lot, a little later than item i on a tool that both can use.
func (s *searcher) rival(i int) opID {
	it, skip := &s.trial[i], s.random.IntN(3)
	found := opID(none)
	for j := i + 1; j < len(s.trial) && skip >= 0; j++ {
		if other := &s.trial[j]; other.task == begin && other.lot != it.lot && s.ops[it.op].on(s.tools[other.tool]) != nil {
			found = other.op
			skip--
		}
	}
	return found
}

func (s *searcher) taste() taste {
	u := s.random.Float64()
	return taste{push: 0.2 * math.Exp2(5*s.random.Float64()), noise: u * u * float64(s.stepTime)}
}

// replace takes some lots out from an operation each, and puts them back in turn.
func (s *searcher) replace(from ...opID) {
	for _, id := range from {
		s.remove(id, s.lots[s.ops[id].lot].last)
	}
	for _, id := range from {
		var delay Time
		if s.random.IntN(6) == 0 {
			delay = Time(s.random.ExpFloat64() * float64(s.stepTime) / 2)
		}
		s.trial = s.putRest(s.trial, id, delay, s.taste(), s.random.IntN(3) > 0)
	}
}

// remove takes the operations from first to last out of the trial plan.
func (s *searcher) remove(first, last opID) {
	kept := 0
	for i := range s.trial {
		if id := s.trial[i].op; id < first || id > last {
			if kept != i {
				s.trial[kept] = s.trial[i]
			}
			kept++
		}
	}
	s.trial = s.trial[:kept]
}

// before is the key of the last item ahead of an operation in its lot's plan,
// and when the lot is ready after that.
func (s *searcher) before(pl plan, id opID) (key, ready Time) {
	l := &s.lots[s.ops[id].lot]
	if id > l.first {
		for i := len(pl) - 1; i >= 0; i-- {
			if pl[i].op == id-1 {
				return pl[i].start, pl[i].end + s.transport
			}
		}
	}
	return -never, l.ready
}

// putRest enters a lot's operations from one on. With pull, a lot that would
// wait long inside a timelink is tried once more, that much later.
func (s *searcher) putRest(pl plan, from opID, delay Time, how taste, pull bool) plan {
	last := s.lots[s.ops[from].lot].last
	key, ready := s.before(pl, from)
	ready += delay
	for id := from; id <= last; id++ {
		if o := &s.ops[id]; pull && o.leads && !o.covered {
			ready += s.excessWait(pl, id, ready, key, how)
		}
		at := s.bestSpot(pl, id, ready, key, how)
		pl, key = s.put(pl, id, at)
		ready = at.end + s.transport
	}
	return pl
}

// excessWait is how much longer than its links tolerate a lot would wait inside
// the chain that it enters with an operation.
func (s *searcher) excessWait(pl plan, id opID, ready, key Time, how taste) Time {
	how.noise = 0
	at := s.bestSpot(pl, id, ready, key, how)
	late, excess := at.start-ready, Time(0)
	for ; s.ops[id].tolerated != never; id++ {
		arrives := at.end + s.transport
		at = s.bestSpot(pl, id+1, arrives, at.key, how)
		excess += max(0, at.start-arrives-s.ops[id].tolerated)
	}
	if excess == 0 {
		return 0
	}
	return late + excess
}

// after is the key of the first item behind an operation in its lot's plan.
func (s *searcher) after(pl plan, i int, id opID) Time {
	if id < s.lots[s.ops[id].lot].last {
		return pl[pl.find(i, id+1, begin)].start
	}
	return never
}

// rebatch finds one operation another place, and leaves the lot's others where
// they are as far as their order allows.
func (s *searcher) rebatch(i int) bool {
	id := s.trial[i].op
	next := s.after(s.trial, i, id)
	s.remove(id, id)
	key, ready := s.before(s.trial, id)
	if o := &s.ops[id]; o.tolerated != never && s.random.IntN(2) == 0 {
		ready = max(ready, next-s.transport-o.time-Time(s.random.Float64()*float64(o.time)))
	}
	at := s.bestSpot(s.trial, id, ready, key, s.taste())
	if s.trial, key = s.put(s.trial, id, at); key >= next {
		s.remove(id+1, s.lots[s.ops[id].lot].last)
		s.trial = s.putRest(s.trial, id+1, 0, s.taste(), false)
	}
	return true
}

// window is the span of keys that the batch from i to j can take without
// passing another item of one of its lots.
func (s *searcher) window(i, j int) (low, high Time) {
	pl := s.trial
	low, high = s.now-1, never
	member := func(lot lotID) bool {
		for k := i; k < j; k++ {
			if pl[k].lot == lot {
				return true
			}
		}
		return false
	}
	for k := i - 1; k >= 0; k-- {
		if member(pl[k].lot) {
			low = pl[k].start
			break
		}
	}
	for k := j; k < len(pl); k++ {
		if member(pl[k].lot) {
			high = pl[k].start
			break
		}
	}
	return low, high
}

// shift moves a batch past one or a few of its neighbours on its tool.
func (s *searcher) shift(i int) bool {
	pl := s.trial
	i = pl.batchBegin(i)
	j := pl.batchEnd(i)
	low, high := s.window(i, j)
	tool, key, steps := pl[i].tool, pl[i].start, 1+s.random.IntN(4)/3
	if s.random.IntN(2) == 0 {
		for k := i - 1; k >= 0 && steps > 0; k-- {
			if pl[k].tool == tool && pl[k].start < key {
				key, steps = pl[k].start-1, steps-1
			}
		}
	} else {
		for k := j; k < len(pl) && steps > 0; k++ {
			if pl[k].tool == tool && pl[k].start > key {
				key, steps = pl[k].start, steps-1
			}
		}
	}
	if key == pl[i].start || key <= low && low >= s.now || key >= high {
		return false
	}
	s.move(i, j, tool, key)
	return true
}

// relocate moves a whole batch to another tool, or to another time on its own.
func (s *searcher) relocate(i int) bool {
	pl := s.trial
	i = pl.batchBegin(i)
	j := pl.batchEnd(i)
	options := s.ops[pl[i].op].options
	g := options[s.random.IntN(len(options))].group
	tool := g.first + toolID(s.random.IntN(g.Count))
	if tool == pl[i].tool {
		return s.shift(i)
	}
	if j-i > g.Capacity || slices.ContainsFunc(pl[i:j], func(it item) bool { return s.ops[it.op].on(g) == nil }) {
		return false
	}
	low, high := s.window(i, j)
	key := pl[i].start + Time(s.random.NormFloat64()*float64(s.stepTime)/2)
	key = max(low+1, min(key, high-1))
	if key >= high {
		return false
	}
	if was := pl[i].tool; g.physics != furnace && s.random.Float64() < 0.3 {
		s.handOver(i, tool, was)
	}
	s.move(i, j, tool, key)
	return true
}

// handOver gives the batch nearest to item i on one tool to another, so that
// two batches trade places.
func (s *searcher) handOver(i int, from, to toolID) {
	pl, nearest := s.trial, none
	for k := range pl {
		if pl[k].tool == from && (nearest == none || distance(pl[k].start, pl[i].start) < distance(pl[nearest].start, pl[i].start)) {
			nearest = k
		}
	}
	if nearest == none {
		return
	}
	batch, g := pl[nearest:pl.batchEnd(nearest)], s.tools[to]
	if len(batch) > g.Capacity || slices.ContainsFunc(batch, func(it item) bool { return s.ops[it.op].on(g) == nil }) {
		return
	}
	for k := range batch {
		s.assign(&batch[k], to)
	}
}

func distance(a, b Time) Time { return max(a-b, b-a) }

func (s *searcher) assign(it *item, tool toolID) {
	if g := s.tools[tool]; g != s.tools[it.tool] {
		o := &s.ops[it.op]
		option := o.on(g)
		it.time, it.recipe = s.timeOn(o, option), option.recipe
	}
	it.tool = tool
}

// move gives the batch from i to j a tool and a key. On a furnace its other
// tasks follow it to the tool.
func (s *searcher) move(i, j int, tool toolID, key Time) {
	pl := s.trial
	if tool != pl[i].tool {
		for k, batch := i, pl[i].batch; k < len(pl); k++ {
			if pl[k].batch == batch {
				s.assign(&pl[k], tool)
			}
		}
	}
	s.lifted = append(s.lifted[:0], pl[i:j]...)
	pl = slices.Delete(pl, i, j)
	for _, it := range s.lifted {
		it.start = key
		pl = pl.insert(it)
	}
	s.trial = pl
}
