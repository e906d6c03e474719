package wetbench

import (
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/onetool"
)

// missPenalty ranks a state behind all that miss fewer deadlines, and still
// leaves enough digits to rank those that miss equally many.
const missPenalty = 1e16

// riskShare is the part of a miss that counts for a lot that would miss in the guide's order.
const riskShare = 0.25

// appraise gives a lower bound on the cost of any plan that goes through a
// state, and an estimate to rank it by. Both finish the lots inside in the
// relaxation. For the waiting lots the estimate uses the table if there is
// one, and else follows the guide.
func (b *beam) appraise(s state) (bound onetool.Cost, rank float64) {
	f, free, sum := b.front, s.cells[b.baths+robotColumn], s.sum
	fill(f, ago)
	f[b.baths] = s.cells[b.baths+peakColumn]
	for bath := b.baths - 1; bath >= 0; bath-- {
		lot := int(s.lotIn[bath])
		if lot == vacant {
			continue
		}
		end := b.advanceFrom(f, f, lot, bath+1, s.cells[bath])
		if b.summed {
			sum += b.jobs[lot].Weight * float64(max(0, end-b.jobs[lot].Due))
		}
		b.steps += 15 + 3*(b.baths-bath)
	}
	f[0] = max(f[0], free)
	if b.onePeak {
		// The robot has yet to make every other move.
		f[b.baths] = max(f[b.baths], free+b.round*Time(len(b.jobs))-s.work-b.jobs[0].PeakFrom)
	}

	peak, guess := f[b.baths], Time(0)
	if b.ahead != nil {
		var steps int
		limit := b.peakLimit(b.beat.Limit(), sum)
		peak, steps = b.ahead.finish(f, s.rest.set, limit)
		if peak >= limit {
			return onetool.Worst(), 0
		}
		guess, b.steps = peak, b.steps+steps
	} else {
		guess = join(f, s.rest.tail, never)
	}
	bound = onetool.Cost{Missed: s.missed, Value: b.value(sum, peak)}
	rank = b.value(sum, guess)
	weight := 0.0
	if b.peak {
		weight = 1
	}
	if b.summed || b.deadlines {
		queue := b.followGuide(s.rest, f)
		bound.Missed += queue.missed
		bound.Value += queue.least
		rank += queue.likely + missPenalty*(float64(bound.Missed)+riskShare*float64(queue.atRisk))
		weight += queue.weight
	}
	return bound, rank + weight*b.idle*float64(free-s.work)
}

// outlook is what the waiting lots add to the sum and the misses.
type outlook struct {
	least, likely  float64
	missed, atRisk int     // for certain, and in the guide's order
	weight         float64 // the cost of delaying them all by a tick
}

func (b *beam) followGuide(list *waiting, f profile) (o outlook) {
	if list.count == 0 {
		return o
	}
	// In the mirror, the first bath's entry is the last one's exit, and so a
	// list's tail says how long before the end its first lot starts.
	last, end := b.baths-1, ago
	for bath, free := range f[:b.baths] {
		end = max(end, free+list.tail[last-bath])
	}
	b.steps += 10 * list.count
	previous := f[0] - b.round
	for ; list.count > 0; list = list.next {
		job, total := &b.jobs[list.lot], b.total[list.lot]
		earliest := max(job.Release, f[0])
		end = max(end, job.Release+list.tail[last])
		start := max(end-list.tail[last], previous+min(b.round, total/Time(b.baths)))
		previous = start
		o.least += job.Sum(earliest, earliest+total)
		o.likely += job.Sum(start, start+total)
		if start+total > job.Due {
			o.weight += job.Weight
		}
		if earliest > job.Deadline {
			o.missed++
		} else if start > job.Deadline {
			o.atRisk++
		}
	}
	return o
}

// robotMove is transfer k of the lot at a position.
type robotMove struct {
	position, k int
	span
}

// timeMoves gives every transfer its earliest start, with the one robot making
// the moves in order. A beam has shown that it can.
func (m *model) timeMoves(moves []int32) *timing {
	order, list := make([]int, 0, len(m.jobs)), make([]robotMove, len(moves))
	lotIn := make([]int, m.baths+1)
	for i, move := range moves {
		switch {
		case move >= 0:
			list[i] = robotMove{position: len(order)}
			order = append(order, int(move))
		default:
			list[i] = robotMove{position: lotIn[bathOf(move)], k: bathOf(move) + 1}
		}
		lotIn[list[i].k] = list[i].position
	}
	transfers := make([]Transfer, len(order)*(m.baths+1))
	for position, lot := range order {
		pass := m.pass(transfers, position)
		for k := range pass {
			pass[k].Start = m.jobs[lot].Release
		}
	}
	for again := true; again; {
		again = m.delayMoves(order, list, transfers)
	}
	return &timing{order, transfers, m.cost(order, transfers)}
}

// delayMoves delays each move behind the one before, and reports whether that has
// moved the entry to a chemical bath, which calls for another sweep.
func (m *model) delayMoves(order []int, list []robotMove, transfers []Transfer) (again bool) {
	free := ago
	for _, move := range list {
		pass, lag, k := m.pass(transfers, move.position), m.lag[order[move.position]], move.k
		start := max(pass[k].Start, free)
		if k > 0 {
			start = max(start, pass[k-1].Start+lag[k-1])
			if m.chemical[k-1] && start > pass[k-1].Start+lag[k-1] {
				pass[k-1].Start, again = start-lag[k-1], true
			}
		}
		pass[k].Start, free = start, start+m.move[k]
	}
	return again
}

// movesOf lists the moves of a one-robot plan.
func (m *model) movesOf(t *timing) []int32 {
	list := make([]robotMove, 0, m.depth())
	for position := range t.order {
		for k, transfer := range m.pass(t.transfers, position) {
			list = append(list, robotMove{position, k, span{transfer.Start, transfer.Start + m.move[k]}})
		}
	}
	slices.SortStableFunc(list, func(a, b robotMove) int { return compareSpans(a.span, b.span) })
	moves := make([]int32, len(list))
	for i, move := range list {
		if move.k == 0 {
			moves[i] = int32(t.order[move.position])
		} else {
			moves[i] = moveFrom(move.k - 1)
		}
	}
	return moves
}

// reflect turns a plan of this model into one of its mirror, or back, with the same peak.
func (m *model) reflect(t *timing, onto *model) *timing {
	order, transfers := reversed(t.order), reversed(t.transfers)
	for i := range transfers {
		transfers[i].Start = Time(t.cost.Value) - transfers[i].Start - onto.move[i%(m.baths+1)]
	}
	return &timing{order, transfers, onto.cost(order, transfers)}
}
