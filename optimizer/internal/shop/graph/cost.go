package graph

import (
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
)

// prices turn a schedule into one number for a search, in weighted ticks.
type prices struct {
	miss, lateness float64
	// A maximum is flat for most moves. To give the search a slope, each lot
	// also pays guideWeight for the time by which it passes guideFrom.
	guideFrom   Time
	guideWeight float64
}

func newPrices(p *shop.Problem) prices {
	weight, horizon := 1.0, 1.0
	for i, term := range p.Goal.Terms {
		weight += term.Weight + term.LinkWeight
		horizon += float64(p.Lots[i].Work)
	}
	return prices{miss: 16 * weight * horizon, lateness: 4 * weight / float64(max(1, len(p.Lots)))}
}

// Guide makes each lot pay a weight for the time by which it passes a peak.
func (g *Graph) Guide(peak Time, weight float64) {
	g.guideFrom, g.guideWeight = peak, weight
	g.Refresh()
}

// Peak is the objective's maximum over the lots, or 0 if it has none.
func (g *Graph) Peak() Time { return g.peak }

// Cost is what a search minimizes: the objective without time in links, the
// guide, and a price on misses that outweighs both. Added work never lowers it.
func (g *Graph) Cost() float64 {
	return g.floor() + float64(g.peak) + g.miss*float64(g.misses) + g.lateness*float64(g.late)
}

// floor is the part of the cost that is up to date while changes flow.
func (g *Graph) floor() float64 { return g.sum + g.guide }

// Misses counts the links that are waived or late.
func (g *Graph) Misses() int { return int(g.misses) }

// Score ranks the schedule, given its LinkCost.
func (g *Graph) Score(linkCost float64) solver.Score {
	return solver.Score{Misses: g.Misses(), Value: (g.sum + float64(g.peak) + linkCost) / float64(g.Goal.Unit.Length())}
}

func (g *Graph) excess(peak Time) float64 {
	return g.guideWeight * float64(max(0, peak-g.guideFrom))
}

func (g *Graph) setEnd(lot shop.LotID, end Time) {
	old := g.ends.items[lot]
	if end == old {
		return
	}
	*g.ends.edit(int32(lot)) = end
	term := &g.Goal.Terms[lot]
	g.sum += term.Weight * float64(max(end, term.From)-max(old, term.From))
	if g.Goal.Peak {
		g.peak = max(g.peak, end-term.PeakFrom)
		g.guide += g.excess(end-term.PeakFrom) - g.excess(old-term.PeakFrom)
	}
}

func (g *Graph) findPeak() {
	if !g.Goal.Peak {
		return
	}
	g.peak = 0
	for lot, end := range g.ends.items {
		g.peak = max(g.peak, end-g.Goal.Terms[lot].PeakFrom)
	}
	g.Visits += int64(len(g.Lots)) / 16
}

func (g *Graph) setLate(id shop.LinkID, late Time) {
	old := g.links.items[id].late
	if late == old {
		return
	}
	g.links.edit(int32(id)).late = late
	g.late += late - old
	switch {
	case old == 0:
		g.misses++
	case late == 0:
		g.misses--
	}
}

// MissPrice is the cost of one missed link.
func (g *Graph) MissPrice() float64 { return g.miss }

// SetMissPrice changes it. At a low price a search may trade links for its objective.
func (g *Graph) SetMissPrice(price float64) { g.miss = price }

// CostIfEnds is the least cost once a lot is known to end no sooner than end.
func (g *Graph) CostIfEnds(lot shop.LotID, end Time) float64 {
	sum, peak := g.Delay(lot, end)
	return g.Cost() + sum + float64(peak)
}

// Delay is what the objective's sum and its peak gain if a lot ends no sooner
// than end.
func (g *Graph) Delay(lot shop.LotID, end Time) (sum float64, peak Time) {
	term, old := &g.Goal.Terms[lot], g.ends.items[lot]
	if g.Goal.Peak {
		peak = max(0, end-term.PeakFrom-g.peak)
	}
	return term.Weight * float64(max(0, end-max(old, term.From))), peak
}
