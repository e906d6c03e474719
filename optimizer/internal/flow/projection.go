package flow

import (
	"cmp"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/floor"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// gate has the buffers for projecting a lot through a chain of links.
type gate struct {
	servers []floor.Server
	ahead   []Incoming
	open    []openBatch
	// By step, from the one that the lot is at: its projected start and end, and up to there the waiting that a
	// later entry would spare it and the variance of its start.
	starts, ends, spared [floor.Reach + 1]Time
	variance             [floor.Reach + 1]float64
	repair               Time // the expected rest of the repair that the step last projected waits for
	from                 *floor.Option
	mostLoad             float64 // of the groups along the chain
	rescues              bool    // the lot joins a batch that others wait in for its minimum
	gathering            bool    // a batch ahead lacks lots for its minimum that have yet to reach this gate
	followers            int     // the lots at this gate that such a batch needs besides
	last                 scenarios.StepID
	why                  floor.Reason
}

// openBatch is a projected batch that has room.
type openBatch struct {
	server  int
	family  int32
	start   Time
	load    floor.Load
	expires Time // when it loses a lot to a link
	exposed bool // a lot in it is inside a link that the projected lot could still save
}

// project follows a lot through the chain of links that it would enter, behind the lots that are inside chains.
// Lots outside links do not count: they give way when a link is at risk.
func (r *Rule) project(v floor.Visit, changeover Time, lots int) {
	f, l, p := r.floor, v.Lot, &r.gate
	p.last, p.why = min(v.Step.ChainEnd, v.Step.At+floor.Reach), floor.ForLink
	p.from, p.rescues, p.gathering, p.followers, p.mostLoad = v.Option, false, false, 0, 0
	p.starts[0] = f.Now + changeover
	p.ends[0] = p.starts[0] + v.Time.For(l.Wafers)
	spare := never // of the tightest link that the lot is in
	for step := v.Step; step.At < p.last; step = step.Next {
		k, next := step.At-v.Step.At, step.Next
		if len(step.Opens) > 0 {
			spare = step.Opens[0].Limit - step.Opens[0].Least
		}
		for _, link := range step.Opens {
			spare = min(spare, link.Limit-link.Least)
		}
		ready := p.ends[k] + step.Transport
		start, end, spared := r.place(v, next, ready, ready+spare, lots)
		// The tools may be at work on lots that are not in the projection.
		g := next.Ways[0].Group
		p.mostLoad = max(p.mostLoad, g.Load)
		residual := g.Residual(next.Up())
		doubt := residualDoubt*residual + waitDoubt*float64(start-ready)
		doubt += repairSpread * float64(min(p.repair, start-ready))
		late := max(0, ready+Time(residualWait*residual)-start)
		spared = max(0, spared-Time(residualWait*residual))
		p.starts[k+1], p.ends[k+1] = start+late, end+late
		p.spared[k+1], p.variance[k+1] = p.spared[k]+spared, p.variance[k]+doubt*doubt
	}
}

// place projects the start and the end of the last of some lots at a step ahead, which they should begin by some
// time, and how much of their wait is due to others.
func (r *Rule) place(v floor.Visit, step *floor.Step, ready, startBy Time, lots int) (start, end, spared Time) {
	f, l, p := r.floor, v.Lot, &r.gate
	g, only := step.Ways[0].Group, l.BoundAt(step)
	p.repair = 0
	if g.Kind == scenarios.Delay {
		return ready, ready + step.Fastest.For(l.Wafers), 0
	}
	if fluid(step) && only == nil {
		start = r.flowThrough(l, &step.Ways[0], ready, startBy)
		behind := Time(float64(lots-1) * step.Ways[0].Work(l.Wafers) / float64(g.Up))
		return start + behind, start + behind + step.Fastest.For(l.Wafers), start - ready
	}

	p.servers, p.ahead, p.open = p.servers[:0], p.ahead[:0], p.open[:0]
	for i := range step.Ways {
		p.servers = f.Servers(step.Ways[i].Group, repairDoubt, p.servers)
		r.listAhead(l, step, &step.Ways[i])
	}
	if step.Up() == 0 || only != nil && only.Down {
		p.why = floor.ForRepair
		if t := cmp.Or(only, &g.Tools[0]); t.Back == 0 {
			p.repair = f.RepairLeft(t)
		}
	}
	sortArrivals(p.ahead)
	for _, a := range p.ahead {
		// A lot that comes well after this one has started is no longer in its way.
		if a.When > ready && a.When > r.firstFree()+Time(a.Group.Pace/2) && a.When > ready+Time(a.Group.Pace/2) {
			break
		}
		share := 1.0
		// One that has more time than this lot will give way if it has to.
		by, link := f.StartBy(a.Lot, a.Step)
		if by > startBy+a.Pace.For(l.Wafers) && !a.Group.Batches {
			if a.Lot.LastStart(a.Step) < f.Now {
				continue // it is lost, and so only fills the gaps
			}
			share = yielding
		}
		if _, _, batch := r.book(a.Lot, a.Step, a.When, step, share); batch != nil && len(a.Lot.Links) > 0 {
			batch.exposed = batch.exposed || ready < by && by < never
			if link != nil && link.Strict {
				batch.expires = min(batch.expires, by)
			}
		}
	}
	var batch *openBatch
	for n := range lots {
		start, end, batch = r.book(l, step, ready, step, 1)
		if n == 0 {
			spared = start - ready
			p.rescues = p.rescues || batch != nil && batch.exposed && batch.load.Wafers-l.Wafers < step.MinWafers
		}
	}
	if wait := r.awaitMinimum(v, step, batch, lots); wait > start-ready {
		p.why, p.repair = floor.ForBatch, wait
		return ready + wait, end + ready + wait - start, wait
	}
	return start, end, spared
}

// manyTools is the size from which a group works its queue off much like a fluid, which is quicker to reckon.
const manyTools = 4

// fluid reports whether a step's group is that large. Batches and stations take more tools to even out.
func fluid(step *floor.Step) bool {
	g, least := step.Ways[0].Group, manyTools
	if g.Batches || g.Station {
		least *= 2
	}
	return g.Count >= least && g.Up > 1 && !g.Stops && len(step.Ways) == 1 && step.MinWafers == 0
}

// flowThrough is when a lot that is ready at some time gets its turn in a group of many tools.
func (r *Rule) flowThrough(l *floor.Lot, o *floor.Option, ready, startBy Time) Time {
	const spans = 6
	f, g := r.floor, o.Group
	// The tools that are up now may not be by then, and the other way round.
	length := float64(ready-f.Now) + 1
	lasting := 1 / (1 + length/(upMemory*g.Pace))
	tools := lasting*float64(g.Up) + (1-lasting)*g.Availability*float64(g.Count)
	var work [spans]float64 // that comes in each span of the time until it is ready
	for _, list := range [2][]floor.Visit{g.Queue, g.Coming} {
		for _, v := range list {
			other := v.Lot
			if len(other.Links) == 0 || other == l || r.gate.follows(v) {
				continue
			}
			if at := float64(other.Roughly(f.Now, v.Step) + other.HeldFor(f.Now, v.Step) - f.Now); at < length {
				share := 1 - v.Step.Skip
				switch by := other.LastStart(v.Step); {
				case by > startBy+Time(g.Pace):
					share *= yielding
				case by < f.Now:
					continue // it is lost, and so only fills the gaps
				}
				work[int(max(at, 0)/length*spans)] += share * v.Work(other.Wafers)
			}
		}
	}
	backlog := g.Pace / 2 * float64(g.Up-len(g.Idle)) / tools // of the work in process
	for _, more := range work {
		backlog = max(0, backlog-length/spans/2) + more/tools
		backlog = max(0, backlog-length/spans/2)
	}
	// A tool comes free when the others still have half a job each.
	return ready + Time(max(0, backlog-fluidFree*g.Pace))
}

// listAhead adds the lots inside links that are at or on their way to one of the groups of a lot's step. Lots that
// could share its minimum batch count too, if they are no further from that than the gate is.
func (r *Rule) listAhead(l *floor.Lot, step *floor.Step, o *floor.Option) {
	for _, list := range [2][]floor.Visit{o.Group.Queue, o.Group.Coming} {
		for _, v := range list {
			sharing := v.Step.MinWafers > 0 && v.Family == o.Family &&
				v.Step.At-v.Lot.Step.At <= step.At-r.gate.from.Step.At
			if v.Lot == l || len(v.Lot.Links) == 0 && !sharing || r.gate.follows(v) {
				continue
			}
			if firstShared(v.Step, step) == v.Option {
				r.gate.ahead = append(r.gate.ahead,
					Incoming{v, r.floor.Arrival(v.Lot, v.Step, 0) + v.Lot.HeldFor(r.floor.Now, v.Step)})
			}
		}
	}
}

// firstShared is a step's first option on a group that another step can use too.
func firstShared(step, other *floor.Step) *floor.Option {
	for i := range step.Ways {
		if len(step.Ways) == 1 || other.On(step.Ways[i].Group) != nil {
			return &step.Ways[i]
		}
	}
	return nil
}

func (r *Rule) firstFree() Time {
	first := never
	for i := range r.gate.servers {
		first = min(first, r.gate.servers[i].Free)
	}
	return first
}

// book puts a lot's step in an open batch or on the server that ends it first. If it can also go to groups that
// the projected step cannot use, it takes up only their share of its time.
func (r *Rule) book(l *floor.Lot, step *floor.Step, ready Time, projected *floor.Step, share float64) (start, end Time,
	in *openBatch) {
	p, only := &r.gate, l.BoundAt(step)
	end = never
	var chosen *floor.Option
	server := -1
	for i := range p.servers {
		s := &p.servers[i]
		o := step.On(s.Tool.Group)
		if o == nil || only != nil && only != s.Tool {
			continue
		}
		time := o.Time.For(l.Wafers)
		if begin := s.Start(o, ready, time); begin+time < end {
			start, end, chosen, server = begin, begin+time, o, i
		}
	}
	if chosen == nil {
		return ready, ready + step.Fastest.For(l.Wafers), nil
	}
	if in = r.joinOpen(l, step, ready, start); in != nil {
		return in.start, in.start + end - start, in
	}
	if len(step.Ways) > 1 && step != projected && only == nil {
		common := 0.0
		for i := range step.Ways {
			if projected.On(step.Ways[i].Group) != nil {
				common += step.Ways[i].Share
			}
		}
		share *= common
	}
	p.servers[server].Take(chosen, start, Time(share*float64(chosen.Pace.For(l.Wafers))))
	if chosen.Group.Batches {
		p.open = append(p.open, openBatch{server: server, family: chosen.Family, start: start, expires: never})
		in = &p.open[len(p.open)-1]
		in.load.Add(step, l.Wafers)
	}
	return start, end, in
}

// joinOpen adds a lot to a projected batch that has room, and that it can reach about in time.
func (r *Rule) joinOpen(l *floor.Lot, step *floor.Step, ready, alone Time) *openBatch {
	p := &r.gate
	for i := range p.open {
		b := &p.open[i]
		s := &p.servers[b.server]
		o := step.On(s.Tool.Group)
		if o == nil || o.Family != b.family || b.load.Lots == o.Group.Capacity || !b.load.Takes(step, l.Wafers) {
			continue
		}
		short := b.load.Wafers < step.MinWafers
		// A lot that a minimum batch leaves behind has none to start with, so it does not count on being waited for.
		if step.MinWafers > l.Wafers && (short && ready > b.expires || !short && ready > b.start) {
			continue
		}
		if late := ready - b.start; short || b.start <= alone && late <= Time(joinWait*float64(o.Pace.For(l.Wafers))) {
			b.start, s.Free = b.start+max(late, 0), s.Free+max(late, 0)
			b.load.Add(step, l.Wafers)
			return b
		}
	}
	return nil
}

// awaitMinimum is how long a projected batch should take to reach its minimum, if the lots at the gate follow.
func (r *Rule) awaitMinimum(v floor.Visit, step *floor.Step, batch *openBatch, lots int) Time {
	if batch == nil || batch.load.Wafers >= step.MinWafers || !r.floor.Arriving {
		return 0
	}
	missing := step.MinWafers - batch.load.Wafers - (int(v.Group.Lanes[v.Lane].Queued)-lots)*v.Lot.Wafers
	rate := 0.0
	for i := range step.Ways {
		rate += step.Ways[i].Group.Lanes[step.Ways[i].Family].Rate
	}
	if missing <= 0 && len(v.Lot.Links) == 0 {
		r.gate.followers = max(r.gate.followers, (step.MinWafers-batch.load.Wafers+v.Lot.Wafers-1)/v.Lot.Wafers)
	}
	if missing <= 0 || rate == 0 {
		return 0
	}
	r.gate.gathering = r.gate.gathering || v.Group.Lanes[v.Lane].Rate/v.Share > ownSource*rate
	// The gaps between lots vary much, and waiting outside costs nothing, since the batch cannot start anyway.
	return Time(min(minimumDoubt*float64(missing)/float64(v.Lot.Wafers)/rate, float64(never/8)))
}
