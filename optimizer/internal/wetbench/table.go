package wetbench

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/onetool"
)

const (
	// maxTableLots is the most lots whose subsets a table can list.
	maxTableLots = 20
	// maxTableCells holds a table to about 100 MB.
	maxTableCells = 12 << 20
)

// lotSet has a bit for each lot. It serves only problems small enough for a table.
type lotSet uint32

// table solves the relaxation by dynamic programming over subsets of lots. For
// each subset it lists profiles, such that any order of the subset that can
// open a sequence with a peak below the limit has a profile no earlier than
// one of them.
//
// A table for the mirror thus bounds what the remaining lots add to a partial
// plan. It also prunes the next table for the original, and that one the next
// for the mirror, so a few passes with ever longer lists become exact.
type table struct {
	width int     // of a profile
	first []int32 // by subset: where its list starts in cells
	cells []Time
	limit Time
	size  int  // the longest list allowed
	exact bool // no list was cut to that size
}

func (t *table) list(set lotSet) []Time { return t.cells[t.first[set]:t.first[set+1]] }

// least bounds the peak of any sequence, or is the limit if none is below it.
func (t *table) least() Time {
	peak := t.limit
	for list := t.list(lotSet(len(t.first) - 2)); len(list) > 0; list = list[t.width:] {
		peak = min(peak, list[t.width-1])
	}
	return peak
}

// finish bounds the peak of a profile from the opposite direction followed by
// the lots of a set, up to the limit. It also returns its work.
func (t *table) finish(f profile, set lotSet, limit Time) (Time, int) {
	peak, list := min(limit, t.limit), t.list(set)
	for i := 0; i < len(list); i += t.width {
		peak = min(peak, join(f, list[i:], peak))
	}
	return peak, 20 + len(list)*2/3
}

// tableBuilder holds the candidates for one subset's list.
type tableBuilder struct {
	*relaxation
	table, opposite *table
	cells           []Time
	ranks           []rankedProfile
	steps           int
}

type rankedProfile struct {
	peak, sum Time
	at        int // in cells
}

// tabulate makes a table with lists of at most size profiles. The opposite
// table may be nil. It returns nil if it runs out of work or memory.
func (r *relaxation) tabulate(opposite *table, limit Time, size int, meter *onetool.Meter) *table {
	if opposite != nil {
		limit = min(limit, opposite.limit)
	}
	all := lotSet(1)<<len(r.jobs) - 1
	t := &table{width: r.baths + 1, cells: r.empty(), limit: limit, size: size, exact: true}
	t.first = make([]int32, all+2)
	t.first[1] = int32(t.width)
	b := tableBuilder{relaxation: r, table: t, opposite: opposite}
	for set := lotSet(1); set <= all; set++ {
		b.steps = 5
		if opposite == nil || len(opposite.list(all^set)) > 0 {
			b.gather(set, all^set)
			b.sift()
		}
		t.first[set+1] = int32(len(t.cells))
		if !meter.Spend(b.steps) || len(t.cells) > maxTableCells {
			return nil
		}
	}
	return t
}

// gather puts each lot of the set behind each profile of the others, and keeps
// the results that the rest of the lots may yet finish below the limit.
func (b *tableBuilder) gather(set, rest lotSet) {
	t := b.table
	b.cells, b.ranks = b.cells[:0], b.ranks[:0]
	for left := set; left != 0; left &= left - 1 {
		lot := bits.TrailingZeros32(uint32(left))
		b.steps += 8
		for list := t.list(set &^ (1 << lot)); len(list) > 0; list = list[t.width:] {
			at := len(b.cells)
			b.cells = slices.Grow(b.cells, t.width)
			f := b.cells[at : at+t.width]
			b.advance(f, list, lot)
			peak, steps := f[b.baths], 0
			if b.opposite != nil {
				peak, steps = b.opposite.finish(f, rest, t.limit)
			}
			b.steps += steps + 4*t.width + 10
			if peak < t.limit {
				var sum Time
				for _, free := range f {
					sum += free
				}
				b.cells, b.ranks = b.cells[:at+t.width], append(b.ranks, rankedProfile{peak, sum, at})
			}
		}
	}
}

// sift lists the candidates that no other dominates, best first. When the list
// is full, it lowers the nearest profile to cover a candidate as well.
func (b *tableBuilder) sift() {
	t := b.table
	if t.size > 1 {
		slices.SortFunc(b.ranks, func(x, y rankedProfile) int {
			if x.peak != y.peak {
				return cmp.Compare(x.peak, y.peak)
			}
			return cmp.Compare(x.sum, y.sum)
		})
		b.steps += 8 * len(b.ranks) * bits.Len(uint(len(b.ranks)))
	}
	start := len(t.cells)
	for _, rank := range b.ranks {
		f, list := b.cells[rank.at:][:t.width], t.cells[start:]
		nearest, excess := nearestProfile(list, f, len(list) == t.size*t.width)
		b.steps += 10 + len(list)*2/3
		switch {
		case excess == 0:
		case len(list) < t.size*t.width:
			t.cells = append(t.cells, f...)
		default:
			t.exact = false
			for i, free := range f {
				nearest[i] = min(nearest[i], free)
			}
		}
	}
}

// nearestProfile finds the profile of a list that is later than f by the least
// in all; 0 means that it dominates f. Unless asked to measure, it looks only
// for such a one.
func nearestProfile(list []Time, f profile, measure bool) (nearest profile, least Time) {
	least = 1
	if measure {
		least = never
	}
	for ; len(list) > 0 && least > 0; list = list[len(f):] {
		other, excess := list[:len(f)], Time(0)
		for i := 0; i < len(f) && excess < least; i++ {
			excess += max(0, other[i]-f[i])
		}
		if excess < least {
			nearest, least = other, excess
		}
	}
	return nearest, least
}

// tablePair refines the tables of a relaxation and its mirror, in turn.
type tablePair struct {
	sides  [2]*relaxation // forward, then mirror
	tables [2]*table
	turn   int
	cost   int64 // the work of the last pass, or more if that ran out
	full   bool  // longer lists do not fit in memory
}

const (
	forward  = 0
	backward = 1
)

func newTablePair(m, mirror *model, single bool) *tablePair {
	p := &tablePair{sides: [2]*relaxation{m.relax(single), mirror.relax(single)}, turn: backward}
	p.full = len(m.jobs) > maxTableLots
	if !p.full {
		p.cost = int64(len(m.jobs)*(m.baths+4)) << len(m.jobs)
	}
	return p
}

// exact reports whether both tables are, at a limit no higher than this one.
func (p *tablePair) exact(limit Time) bool {
	for _, t := range p.tables {
		if t == nil || !t.exact || t.limit > limit {
			return false
		}
	}
	return true
}

// refine makes as many passes as seem to fit in so many steps.
func (p *tablePair) refine(limit Time, steps int64, meter *onetool.Meter) {
	const (
		listGrowth  = 4  // from one pass in a direction to the next
		shortList   = 32 // profiles
		mostCaution = 8  // times the last pass's work that must be left for a pass with long lists
		overrun     = 3  // times the steps that a pass may take, since one that is cut off is lost
	)
	for end := meter.Spent() + steps; !p.full && !p.exact(limit) && p.least() < limit; {
		began := meter.Spent()
		size := 1
		if t := p.tables[p.turn]; t != nil {
			size = min(t.size*listGrowth, maxTableCells)
		}
		// Short lists prune most of all; longer ones can wait for larger budgets.
		if caution := int64(1 + size/shortList); p.cost*min(caution, mostCaution) > end-began {
			return
		}
		meter.Allow(overrun * (end - began))
		t := p.sides[p.turn].tabulate(p.tables[1-p.turn], limit, size, meter)
		p.cost = meter.Spent() - began
		if t == nil {
			p.full = meter.Spend(0)
			return
		}
		p.tables[p.turn], p.turn = t, 1-p.turn
	}
}

// least bounds the relaxed peak from below.
func (p *tablePair) least() Time {
	peak := ago
	for _, t := range p.tables {
		if t != nil {
			peak = max(peak, t.least())
		}
	}
	return peak
}
