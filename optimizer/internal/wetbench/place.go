package wetbench

import (
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/onetool"
)

// placer builds a plan lot by lot. Each lot goes through as early as it can
// without moving a transfer of the lots ahead.
type placer struct {
	*model
	order     []int
	transfers []Transfer
	agenda    [][]span // by robot, in order of time
}

func (p *placer) reset(m *model) {
	p.model, p.order = m, p.order[:0]
	p.transfers = onetool.Resize(p.transfers, len(m.jobs)*(m.baths+1))
	p.agenda = onetool.Resize(p.agenda, m.robots)
	for r := range p.agenda {
		p.agenda[r] = p.agenda[r][:0]
	}
}

// placeSteps is the work of placing one lot.
func (m *model) placeSteps() int { return placeTransferSteps * (m.baths + 1) }

// timing is the plan so far, which must hold every lot.
func (p *placer) timing() *timing { return p.newTiming(p.order, p.transfers) }

// placeAll places the lots in order, behind those that are there.
func (p *placer) placeAll(order []int) {
	for _, lot := range order {
		p.place(lot)
	}
}

// place adds a lot. Chemical baths tie transfers into rigid blocks; a block
// slides later until each of its transfers finds a robot and an empty bath.
func (p *placer) place(lot int) {
	pass, lag := p.pass(p.transfers, len(p.order)), p.lag[lot]
	ready := p.jobs[lot].Release
	for first, k := 0, 0; k <= p.baths; {
		pass[k] = p.earliest(k, ready)
		if delay := pass[k].Start - ready; delay > 0 && k > first {
			ready, k = pass[first].Start+delay, first
			continue
		}
		if k < p.baths {
			ready = pass[k].Start + lag[k]
			if !p.chemical[k] {
				first = k + 1
			}
		}
		k++
	}
	p.book(lot)
}

// earliest finds the first start of the next lot's transfer k, from ready on.
func (p *placer) earliest(k int, ready Time) Transfer {
	best := Transfer{Start: never}
	for robot := 0; robot < p.robots && best.Start > ready; robot++ {
		if start := p.earliestBy(robot, k, ready); start < best.Start {
			best = Transfer{Start: start, Robot: robot}
		}
	}
	return best
}

func (p *placer) earliestBy(robot, k int, start Time) Time {
	if k < p.baths && len(p.order) > 0 {
		out := p.pass(p.transfers, len(p.order)-1)[k+1]
		start = max(start, p.entry(k, robot, out))
	}
	agenda := p.agenda[robot]
	for i := firstEndingAfter(agenda, start); i < len(agenda) && agenda[i].start < start+p.move[k]; i++ {
		start = agenda[i].end
	}
	return start
}

// firstEndingAfter searches from the end, near which lots are placed.
func firstEndingAfter(agenda []span, t Time) int {
	const stride = 8
	i := len(agenda)
	for i >= stride && agenda[i-stride].end > t {
		i -= stride
	}
	for i > 0 && agenda[i-1].end > t {
		i--
	}
	return i
}

// book enters the next position's transfers in the robots' agendas.
func (p *placer) book(lot int) {
	for k, t := range p.pass(p.transfers, len(p.order)) {
		agenda := p.agenda[t.Robot]
		p.agenda[t.Robot] = slices.Insert(agenda, firstEndingAfter(agenda, t.Start), span{t.Start, t.Start + p.move[k]})
	}
	p.order = append(p.order, lot)
}

// keep adds a lot with the given transfers, if they fit.
func (p *placer) keep(lot int, pass []Transfer) bool {
	if len(pass) != p.baths+1 || pass[0].Start < p.jobs[lot].Release {
		return false
	}
	for k, t := range pass {
		if t.Robot < 0 || t.Robot >= p.robots || p.earliestBy(t.Robot, k, t.Start) != t.Start {
			return false
		}
		if k < p.baths {
			if extra := pass[k+1].Start - t.Start - p.lag[lot][k]; extra < 0 || extra > 0 && p.chemical[k] {
				return false
			}
		}
	}
	copy(p.pass(p.transfers, len(p.order)), pass)
	p.book(lot)
	return true
}

// truncate takes out all but the first so many lots.
func (p *placer) truncate(lots int) {
	for position := len(p.order) - 1; position >= lots; position-- {
		for k, t := range p.pass(p.transfers, position) {
			agenda, taken := p.agenda[t.Robot], span{t.Start, t.Start + p.move[k]}
			i := firstEndingAfter(agenda, taken.end) - 1
			for agenda[i] != taken {
				i--
			}
			p.agenda[t.Robot] = slices.Delete(agenda, i, i+1)
		}
	}
	p.order = p.order[:lots]
}

// resume follows an earlier plan: each lot keeps its transfers if they still
// fit and is placed afresh if not, and new lots come last, in the given order.
func (p *placer) resume(last Plan, order []int) {
	waiting := make(map[int]int, len(p.jobs))
	for lot, job := range p.jobs {
		waiting[job.ID] = lot
	}
	for _, pass := range last {
		if lot, known := waiting[pass.ID]; known && !p.keep(lot, pass.Transfers) {
			p.place(lot)
		}
		delete(waiting, pass.ID)
	}
	for _, lot := range order {
		if _, left := waiting[p.jobs[lot].ID]; left {
			p.place(lot)
		}
	}
}
