package wetbench

import (
	"math"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/onetool"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// bruteForce tries every order of the lots, and every place for each transfer
// in every robot's list. It shares no reasoning with the solvers: no relaxation,
// no conflicts, no dominance. It returns +Inf if no schedule meets the deadlines.
func bruteForce(s *scenarios.Scenario) float64 {
	w := onetool.Read(s, &s.Groups[0])
	b := brute{Work: w, lists: make([][]int, w.Tool.Robots), width: len(w.Tool.Transfers), best: math.Inf(1)}
	b.add(0)
	return w.Number(b.best)
}

type brute struct {
	*onetool.Work
	width int
	order []int
	lists [][]int // by robot: its transfers, numbered position*width+k
	best  float64
}

func (b *brute) add(transfer int) {
	value := b.value(transfer)
	switch {
	case value >= b.best:
	case transfer == len(b.Jobs)*b.width:
		b.best = value
	case transfer == len(b.order)*b.width:
		for lot := range b.Jobs {
			if !slices.Contains(b.order, lot) {
				b.order = append(b.order, lot)
				b.add(transfer)
				b.order = b.order[:len(b.order)-1]
			}
		}
	default:
		for r, list := range b.lists {
			for place := range len(list) + 1 {
				if !slices.ContainsFunc(list[place:], func(other int) bool { return b.mustPrecede(other, transfer) }) {
					b.lists[r] = slices.Insert(slices.Clone(list), place, transfer)
					b.add(transfer + 1)
				}
			}
			b.lists[r] = list
			if len(list) == 0 {
				break // unused robots are alike
			}
		}
	}
}

// mustPrecede says that one robot takes a lot through in order, and empties a
// bath before it fills it.
func (b *brute) mustPrecede(earlier, later int) bool {
	return earlier/b.width == later/b.width || earlier%b.width <= later%b.width+1
}

// value times the first so many transfers by Bellman-Ford, and costs the whole lots.
func (b *brute) value(transfers int) float64 {
	move, start := b.Tool.Transfers, make([]Time, transfers)
	changed := true
	atLeast := func(i int, t Time) {
		if t > start[i] {
			start[i], changed = t, true
		}
	}
	for pass := 0; changed; pass++ {
		changed = false
		if pass > transfers+1 {
			return math.Inf(1)
		}
		for i := range start {
			lot, k := b.order[i/b.width], i%b.width
			atLeast(i, b.Jobs[lot].Release)
			if i >= b.width && k+1 < b.width {
				atLeast(i, start[i-b.width+1]-move[k])
			}
			if k > 0 {
				lag := move[k-1] + b.Step(lot).Baths[k-1]
				if atLeast(i, start[i-1]+lag); b.Tool.Baths[k-1] == scenarios.Chemical {
					atLeast(i-1, start[i]-lag)
				}
			}
		}
		for _, list := range b.lists {
			for i := 1; i < len(list); i++ {
				atLeast(list[i], start[list[i-1]]+move[list[i-1]%b.width])
			}
		}
	}
	sum, peak := 0.0, Time(0)
	for position := range transfers / b.width {
		job := b.Jobs[b.order[position]]
		first, end := start[position*b.width], start[(position+1)*b.width-1]+move[b.width-1]
		if first > job.Deadline {
			return math.Inf(1)
		}
		sum += job.Sum(first, end)
		if b.Peak {
			peak = max(peak, end-job.PeakFrom)
		}
	}
	return sum + float64(peak)
}
