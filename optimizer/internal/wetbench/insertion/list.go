package insertion

import (
	"math/rand/v2"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

// List is any number of lots, known in advance, for benches that are empty.
type List struct {
	Benches []*scenarios.ToolGroup
	Opens   []Time // by bench
	// Lots are in a good order, and Bench has the bench to try first for each.
	// Their IDs are their places in some list of the caller's, from 0.
	Lots  []Lot
	Bench []int
	// Takes says whether a bench may take the lot with an ID. The rest is as in a Problem.
	Takes     func(bench, id int) bool
	Cost      func(id int, start, end Time) float64
	Slope     func(id int) float64 // the lot's part in Problem.Slope
	PeakPrice float64
}

// Pass is the way of the lot with an ID through a bench.
type Pass struct {
	ID        int
	Transfers []Transfer
}

// Roller plans a list by a horizon that rolls through it, as a running fab would
// if it knew every lot. So its work grows only in step with the list. The zero
// Roller is ready to use.
type Roller struct {
	arranger Arranger
	planner  Planner
	list     *List
	problems []*Problem
	done     [][]Pass // by bench, in order of entry: the lots that have left
	next     int      // the first lot that no problem has had
	passes   [][]Transfer
}

// The sizes of a horizon, in lots for each bench.
const (
	wholeList   = 20 // a list of up to so many is planned at once
	horizonLots = 10
	strideLots  = 3 // so many enter before the horizon moves on
)

// listChoices is Options.Choices for a list, and listArrangeShare the part of its work that goes to arranging.
const (
	listChoices      = 4
	listArrangeShare = 4
)

// Roll plans a list in about so many steps, and gives each bench's passes in
// order of entry. Unless told to rearrange, it keeps the lots on their benches
// and near their order. Spend is told of the work; if it says to stop, Roll gives nil.
func (r *Roller) Roll(list *List, steps int, rearrange bool, random *rand.Rand, spend func(steps int) bool) [][]Pass {
	r.begin(list)
	benches, lots := len(list.Benches), len(list.Lots)
	horizon, rounds := lots, 1
	if lots > wholeList*benches {
		horizon = horizonLots * benches
		rounds += (lots - horizon + strideLots*benches - 1) / (strideLots * benches)
	}
	for steps /= rounds; ; r.advance(strideLots * benches) {
		r.fill(horizon)
		left := steps
		if rearrange {
			spent := r.arranger.Arrange(r.problems, list.Takes, steps/listArrangeShare, random)
			left -= spent
			if !spend(spent) {
				return nil
			}
		}
		for _, p := range r.problems {
			options := Options{Steps: left / benches, Choices: listChoices, Haste: DrawHaste(random), Spend: spend}
			if len(p.Lots) > 0 && !r.time(p, options) {
				return nil
			}
		}
		if r.next == lots {
			r.retire(never)
			return r.done
		}
	}
}

func (r *Roller) begin(list *List) {
	r.list, r.next, r.problems = list, 0, r.problems[:0]
	r.done, r.passes = make([][]Pass, len(list.Benches)), resize(r.passes, len(list.Lots))
	now := slices.Min(list.Opens)
	for b, bench := range list.Benches {
		p := &Problem{Bench: bench, Now: now, Opens: list.Opens[b], PeakPrice: list.PeakPrice}
		r.problems = append(r.problems, p)
	}
}

// fill adds lots to the problems until so many are to come, and prices them.
func (r *Roller) fill(horizon int) {
	list, lots := r.list, 0
	for _, p := range r.problems {
		lots += len(p.Lots)
		for _, lot := range p.Lots {
			if lot.Pass == nil {
				horizon--
			}
		}
	}
	for ; horizon > 0 && r.next < len(list.Lots); horizon-- {
		p := r.problems[list.Bench[r.next]]
		p.Lots = append(p.Lots, list.Lots[r.next])
		r.next++
		lots++
	}
	// The lots beyond the horizon wait for those in it, which share their price.
	surcharge := 0.0
	if r.next < len(list.Lots) {
		surcharge = (list.PeakPrice + list.Slope(list.Lots[r.next].ID)) / float64(lots)
	}
	for _, p := range r.problems {
		p.Cost = func(id int, start, end Time) float64 {
			return list.Cost(id, start, end) + surcharge*float64(end-p.Now)
		}
		p.Slope = p.PeakPrice
		for _, lot := range p.Lots {
			p.Slope += list.Slope(lot.ID) + surcharge
		}
	}
}

// time plans one bench, and puts its lots in the plan's order.
func (r *Roller) time(p *Problem, o Options) bool {
	plan, _ := r.planner.Plan(p, o)
	if plan == nil {
		return false
	}
	lots := slices.Clone(p.Lots)
	for position, lot := range plan.Order {
		p.Lots[position] = lots[lot]
		r.passes[lots[lot].ID] = slices.Clone(plan.Passes[position])
	}
	return true
}

// advance moves the problems on to the instant at which so many more lots have entered.
func (r *Roller) advance(entries int) {
	var starts []Time
	for _, p := range r.problems {
		for _, lot := range p.Lots {
			if lot.Pass == nil {
				starts = append(starts, r.passes[lot.ID][0].Start)
			}
		}
	}
	slices.Sort(starts)
	now := starts[min(entries, len(starts))-1]
	for _, p := range r.problems {
		p.Now = now
		for i := range p.Lots {
			lot := &p.Lots[i]
			for k, move := range r.passes[lot.ID] {
				if move.Start <= now {
					lot.Pass, lot.Landed = r.passes[lot.ID], move.Start+p.Bench.Transfers[k]
				}
			}
		}
	}
	r.retire(now)
}

// retire takes out the lots that have left by a time.
func (r *Roller) retire(now Time) {
	for b, p := range r.problems {
		last := len(p.Bench.Transfers) - 1
		for len(p.Lots) > 0 && r.passes[p.Lots[0].ID][last].Start+p.Bench.Transfers[last] <= now {
			r.done[b] = append(r.done[b], Pass{p.Lots[0].ID, r.passes[p.Lots[0].ID]})
			p.Lots = p.Lots[1:]
		}
	}
}
