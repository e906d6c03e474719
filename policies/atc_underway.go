package policies

import (
	"cmp"
	"iter"
	"math/bits"
	"slices"

	"github.com/fabhorizon/fabhorizon/sim"
)

// underway follows the lots that may soon join a queue, so that they can be
// listed without reading those that wait in one.
type underway struct {
	byID   []sim.Lot
	moving []uint64 // a bit for each lot id

	listed []int // the lots not yet released, by release; nil until first needed
}

const wordBits = 64

// lots yields the lots in transport or on a tool, by id.
func (u *underway) lots(f *sim.Fab) iter.Seq[sim.Lot] {
	for l := range f.MovedLots() {
		word, bit := int(l.ID())/wordBits, uint64(1)<<(l.ID()%wordBits)
		for len(u.moving) <= word {
			u.moving = append(u.moving, 0)
			u.byID = append(u.byID, make([]sim.Lot, wordBits)...)
		}
		u.byID[l.ID()] = l
		u.moving[word] &^= bit
		if _, onTool := l.Tool(); onTool || l.Place() == sim.Travelling {
			u.moving[word] |= bit
		}
	}
	return func(yield func(sim.Lot) bool) {
		for word, set := range u.moving {
			for ; set != 0; set &= set - 1 {
				if !yield(u.byID[word*wordBits+bits.TrailingZeros64(set)]) {
					return
				}
			}
		}
	}
}

// announced lists, by their place in Scenario.Lots, the lots still to be released by a given time.
func (u *underway) announced(f *sim.Fab, by sim.Time) []int {
	lots := f.Scenario().Lots
	if u.listed == nil {
		u.listed = slices.AppendSeq([]int{}, f.Announced())
		slices.SortStableFunc(u.listed, func(a, b int) int { return cmp.Compare(lots[a].Release, lots[b].Release) })
	}
	for len(u.listed) > 0 && lots[u.listed[0]].Release <= f.Now() {
		u.listed = u.listed[1:]
	}
	soon := 0
	for soon < len(u.listed) && lots[u.listed[soon]].Release <= by {
		soon++
	}
	return u.listed[:soon]
}
