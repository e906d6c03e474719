package flow

import (
	"cmp"
	"math"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/floor"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// bestBatch fills a batch for each family from its best lots, and gives the head of the one with the most worth
// for its time. If no family has its minimum, the head has an index below 0.
func (r *Rule) bestBatch() candidate {
	slices.SortFunc(r.candidates, func(a, b candidate) int {
		if a.Family != b.Family {
			return cmp.Compare(a.Family, b.Family)
		}
		return cmp.Or(cmp.Compare(b.worth, a.worth), cmp.Compare(a.Lot.Since, b.Lot.Since), a.Lot.ID-b.Lot.ID)
	})
	best := r.candidates[0]
	best.index, r.batch = -1, r.batch[:0]
	for rest := r.candidates; len(rest) > 0; {
		size := 1
		for size < len(rest) && rest[size].Family == rest[0].Family {
			size++
		}
		// Lots of unequal sizes may add up to a minimum with one head and not with another.
		for family := rest[:size]; len(family) > 0; family = family[1:] {
			index := r.fill(family)
			if index > best.index {
				best, r.batch, r.trial = family[0], r.trial, r.batch
				best.index = index
			}
			if index >= 0 {
				break
			}
		}
		rest = rest[size:]
	}
	return best
}

// fill leaves in r.trial the batch that the first of some candidates heads, and gives its index, or -1 if it is
// short of its minimum. That lapses once no more lots will arrive.
func (r *Rule) fill(family []candidate) float64 {
	head := &family[0]
	g := head.Group
	if g.FixedOrder && !r.floor.InTurn(head.Lot, head.Step) {
		return -1
	}
	var worth, time float64
	r.trial = r.trial[:0]
	for i := range family {
		c := &family[i]
		if len(r.trial) < g.Capacity && floor.Joins(c.Lot, r.trial) &&
			takes(head.tool, c.Visit, head.changeover, r.floor.Now) {
			r.trial = append(r.trial, c.Lot)
			worth, time = worth+c.worth, max(time, c.time)
		}
	}
	if floor.Wafers(r.trial) < head.Step.MinWafers && r.floor.Arriving {
		return -1
	}
	if head.changeover > 0 {
		batches := max(1, float64(len(family))/float64(head.Full))
		time += r.SetupCost(g) * float64(head.changeover) / batches
	}
	filled := min(1, float64(len(r.trial))/float64(head.Full))
	return worth / time * math.Pow(filled, fullness*min(g.Load, 1))
}

// Incoming is a lot that is on its way to a group, and when it should come.
type Incoming struct {
	floor.Visit
	When Time
}

// Arrival is when a lot that is on its way should come.
func (r *Rule) Arrival(v floor.Visit) Time { return r.floor.Arrival(v.Lot, v.Step, enRoute) }

// coming lists the moving lots that should reach a group before some time and that a test accepts, the first first.
func (r *Rule) coming(g *floor.Group, before Time, wanted func(floor.Visit) bool) []Incoming {
	r.arrivals = r.appendComing(r.arrivals[:0], g, before, wanted)
	sortArrivals(r.arrivals)
	return r.arrivals
}

// Coming lists all moving lots on their way to some groups, the first first. It reuses a buffer.
func (r *Rule) Coming(buffer []Incoming, groups []*floor.Group) []Incoming {
	list := buffer[:0]
	for _, g := range groups {
		list = r.appendComing(list, g, math.MaxInt64, func(floor.Visit) bool { return true })
	}
	sortArrivals(list)
	return list
}

func (r *Rule) appendComing(list []Incoming, g *floor.Group, before Time, wanted func(floor.Visit) bool) []Incoming {
	for _, v := range g.Coming {
		if v.Lot.Waiting || !wanted(v) {
			continue
		}
		if at := r.Arrival(v); at < before {
			list = append(list, Incoming{v, at})
		}
	}
	return list
}

func sortArrivals(list []Incoming) {
	slices.SortFunc(list, func(a, b Incoming) int {
		if a.When != b.When {
			return cmp.Compare(a.When, b.When)
		}
		return a.Lot.ID - b.Lot.ID
	})
}

// awaitBatch is until when r.batch should wait for more lots, or 0.
//
// Waiting delays the lots in the batch, those queued for the tool, and the tool's later work. A lot that it takes
// in is spared the wait for the next turn, and the tool a part of another batch.
func (r *Rule) awaitBatch(head *candidate) Time {
	f, g := r.floor, head.Group
	if head.index < 0 {
		return never
	}
	room := head.Full - len(r.batch)
	if room <= 0 {
		return 0
	}
	pace := float64(head.Pace.For(head.Lot.Wafers))
	latest, inside := f.Now+Time(pace), 0.0
	for _, l := range r.batch {
		v := floor.Visit{Lot: l, Option: l.Step.On(g)}
		latest = min(latest, r.SafeUntil(v)-head.changeover)
		inside += f.Price(l)
	}
	free := max(f.Now, head.tool.Useful) // waiting costs nothing until then
	if !head.tool.Fits(latest, head.changeover+head.Time.For(head.Lot.Wafers)) || head.tool.Clear(latest, 0) > latest {
		return 0
	}
	if free > f.Now && latest > f.Now {
		return min(free, latest)
	}

	queued := -inside
	for i := range r.candidates {
		queued += f.Price(r.candidates[i].Lot)
	}
	toolPrice := f.ToolPrice(g) + max(queued, 0)/float64(max(g.Up, 1))
	nextTurn := r.nextTurn(head)
	perTick := inside + idleCapacity*toolPrice
	saved := batchCapacity * toolPrice * pace / float64(len(r.batch)+1)

	until, most, joining := Time(0), 0.0, 0.0
	for n, a := range r.coming(g, latest, func(v floor.Visit) bool { return v.Family == head.Family }) {
		if n == room {
			break
		}
		joining += f.Price(a.Lot)
		gain := joining*max(0, nextTurn-float64(a.When-f.Now)) + float64(n+1)*saved
		if net := r.weights.Linger*gain - perTick*float64(a.When-f.Now); net > most {
			// It looks again when the lot comes, so the time is only for one that is late.
			until, most = min(a.When+Time(pace/8)+1, latest), net
		}
	}
	// A lot at the start of its route comes unannounced, so only the rate of such lots is known.
	if rate := g.Lanes[head.Family].Rate; until == 0 && head.Step.At == 0 && f.Arriving &&
		unseen*r.weights.Linger*rate*(nextTurn+saved) > perTick {
		if patience := max(head.tool.Free, head.Lot.Since) + Time(pace); patience > f.Now && latest > f.Now {
			until = min(patience, latest)
		}
	}
	return until
}

// nextTurn is how long from now a lot that misses the batch would wait for another.
func (r *Rule) nextTurn(head *candidate) float64 {
	f, g := r.floor, head.Group
	turn := head.changeover + head.Pace.For(head.Lot.Wafers)
	for i := range g.Tools {
		if t := &g.Tools[i]; t != head.tool {
			free := f.Available(t)
			if g.Kind == scenarios.Furnace {
				free = max(free, t.Useful)
			}
			turn = min(turn, free-f.Now+t.Changeover(head.Option))
		}
	}
	others := g.Backlog() * float64(g.Waiting-len(r.batch)) / float64(g.Waiting)
	return float64(turn) + others
}
