package anneal

import (
	"math/rand/v2"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop/graph"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// place is where an operation can go: into a batch, or alone after it.
type place struct {
	choice     *shop.Choice
	batch      graph.BatchID
	join       bool
	start, end shop.Time
	rank       float64 // lower is more promising
}

// builder adds whole lots to a schedule.
type builder struct {
	g        *graph.Graph
	rng      *rand.Rand
	meanTime float64
	places   []place     // by operation
	floors   []shop.Time // by operation: the earliest end that its links allow
	from     []shop.Time // by operation: where the search for its place begins
	inserter
}

func newBuilder(g *graph.Graph, rng *rand.Rand) *builder {
	n := len(g.Ops)
	return &builder{
		g: g, rng: rng, meanTime: g.MeanTime(), inserter: inserter{path: make([]place, n)},
		places: make([]place, n), floors: make([]shop.Time, n), from: make([]shop.Time, n),
	}
}

// fitOrWaive adds a lot, giving up as few of its links as it can: none, one,
// or all. Without a limit it always succeeds.
func (b *builder) fitOrWaive(id shop.LotID, limit float64) bool {
	g, lot := b.g, &b.g.Lots[id]
	if b.fit(lot, false, limit) {
		return true
	}
	if g.Cost()+g.MissPrice()/2 > limit {
		return false
	}
	if b.fit(lot, true, limit) {
		return true
	}
	for _, link := range lot.Links {
		if g.Links[link].From != shop.NoOp && !g.Waived(link) {
			g.Waive(link, true)
			if b.fit(lot, false, limit) {
				return true
			}
			g.Waive(link, false)
		}
	}
	for _, link := range lot.Links {
		if g.Links[link].From != shop.NoOp {
			g.Waive(link, true)
		}
	}
	return b.fit(lot, false, limit) || b.fit(lot, true, limit)
}

// fit adds a lot in idle time and free places, or with last set behind all
// other work. On failure it leaves the schedule as it was.
func (b *builder) fit(lot *shop.Lot, last bool, limit float64) bool {
	copy(b.floors[lot.First:lot.Last+1], b.from[lot.First:])
	if last {
		clear(b.floors[lot.First : lot.Last+1])
	}
	if !b.findGaps(lot, last) {
		return false
	}
	g := b.g
	mark := g.Mark()
	for op := lot.First; op <= lot.Last; op++ {
		at := b.places[op]
		// The lot's earlier steps may have gone into the same gap.
		for !at.join {
			next := g.Batch(at.batch).Next
			if n := g.Batch(next); n.Size != 1 || n.First < lot.First || n.First >= op {
				break
			}
			at.batch = next
		}
		if !b.occupy(op, &at, limit) {
			g.Undo(&mark)
			return false
		}
	}
	return true
}

func (b *builder) occupy(op shop.OpID, at *place, limit float64) bool {
	switch {
	case !at.join:
		b.g.Insert(op, at.choice, at.batch)
	case b.g.HasRoom(at.batch, at.choice):
		b.g.Join(op, at.choice, at.batch)
	default:
		return false
	}
	return b.g.Raise(limit)
}

// findGaps fills in a lot's places, from its floors on. When a step comes too late for a link, it
// goes back to the link's first step and looks on from a later time.
func (b *builder) findGaps(lot *shop.Lot, last bool) bool {
	g := b.g
	retries := 4*len(g.Ops) + 64
	for op := lot.First; op <= lot.Last; op++ {
		arrival := lot.Ready
		if op > lot.First {
			arrival = b.places[op-1].end + g.Transport
		}
		b.places[op] = b.firstGap(op, arrival, last)
		for _, id := range g.Ops[op].Links {
			link := &g.Links[id]
			if link.To != op || link.From == shop.NoOp || g.Waived(id) {
				continue
			}
			limit := b.limit(link)
			if opens := b.places[op].start - limit; opens > b.places[link.From].end {
				retries--
				if retries == 0 || limit < link.Least {
					return false
				}
				b.floors[link.From], op = opens, link.From-1
				break
			}
		}
	}
	return true
}

func (b *builder) limit(link *shop.Link) shop.Time {
	if !b.g.Dynamic {
		return link.Limit
	}
	exposure := 0.0
	for _, at := range b.places[link.From+1 : link.To+1] {
		exposure += b.g.Exposure(at.choice.Tool, at.end)
	}
	return shop.Shrink(link.Limit, exposure)
}

// firstGap finds the place where an operation ends first and delays nothing.
func (b *builder) firstGap(op shop.OpID, arrival shop.Time, last bool) place {
	g := b.g
	best := place{end: scenarios.Never}
	for i := range g.Ops[op].Choices {
		choice := &g.Ops[op].Choices[i]
		ready := max(arrival, b.floors[op]-choice.Time)
		id := g.Last(choice.Tool)
		if !last {
			id = g.Before(choice.Tool, ready)
		}
		for {
			g.Visits++
			at, push := b.after(id, choice, ready)
			if at.end > best.end || at.end == best.end && choice.Time >= best.choice.Time {
				break
			}
			if push == 0 {
				best = at
				break
			}
			id = g.Batch(id).Next
			if next := g.Batch(id); g.HasRoom(id, choice) && choice.Time <= next.Time && next.End() < best.end {
				best = place{choice: choice, batch: id, join: true, start: next.Start, end: next.End()}
				break
			}
		}
	}
	return best
}

// after times an operation run alone after a batch, and says how far it would
// push the next. Qual-runs are left to the exact timing.
func (b *builder) after(id graph.BatchID, choice *shop.Choice, ready shop.Time) (at place, push shop.Time) {
	tool, prev := &b.g.Tools[choice.Tool], b.g.Batch(id)
	free := prev.End()
	if prev.Size > 0 {
		free += tool.Setup(prev.Recipe, choice.Recipe)
	}
	at = place{choice: choice, batch: id, start: max(free, ready)}
	at.end = at.start + choice.Time
	if next := b.g.Batch(prev.Next); next.Size > 0 {
		push = max(0, at.end+tool.Setup(choice.Recipe, next.Recipe)-next.Start)
	}
	return at, push
}
