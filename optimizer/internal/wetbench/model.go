package wetbench

import (
	"cmp"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/onetool"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

const (
	never = scenarios.Never
	ago   = onetool.Ago
)

// span is a time in which a robot is busy.
type span struct{ start, end Time }

// model is a Problem in the form that the searches read. They never change it.
type model struct {
	problem       *Problem // nil in the mirror
	baths, robots int
	chemical      []bool // by bath
	move          []Time // by transfer: its length
	tick          Time   // the grid
	round         Time   // the robot time that one lot needs

	jobs  []onetool.Job
	lag   [][]Time // by lot and bath: the least time from transfer in to transfer out, start to start
	total []Time   // by lot: its time in the bench if it never waits
	kind  []int    // by lot: the first lot that is just like it

	peak      bool
	onePeak   bool // every lot has the same PeakFrom, so the last one out sets the peak
	summed    bool
	deadlines bool
}

func newModel(p *Problem) *model {
	baths := len(p.Bench.Baths)
	m := &model{
		problem: p, baths: baths, robots: p.Bench.Robots, move: p.Bench.Transfers, peak: p.Peak,
		chemical: make([]bool, baths),
		jobs:     make([]onetool.Job, len(p.Lots)), lag: make([][]Time, len(p.Lots)),
	}
	for b, kind := range p.Bench.Baths {
		m.chemical[b] = kind == scenarios.Chemical
	}
	lags := make([]Time, len(p.Lots)*baths)
	for j, lot := range p.Lots {
		m.jobs[j], m.lag[j] = lot.Job, lags[j*baths:][:baths]
		m.jobs[j].Release = max(lot.Release, p.Open)
		for b, stay := range lot.Baths {
			m.lag[j][b] = m.move[b] + stay
		}
	}
	m.summarize()
	return m
}

func compareSpans(a, b span) int {
	return cmp.Or(cmp.Compare(a.start, b.start), cmp.Compare(a.end, b.end))
}

// summarize derives the totals, the kinds of lot and the form of the objective.
func (m *model) summarize() {
	m.tick, m.round, m.onePeak = m.grid(), 0, true
	for _, t := range m.move {
		m.round += t
	}
	m.total, m.kind = make([]Time, len(m.jobs)), make([]int, len(m.jobs))
	for j, job := range m.jobs {
		m.total[j] = m.move[m.baths]
		for _, t := range m.lag[j] {
			m.total[j] += t
		}
		m.summed = m.summed || job.Summed()
		m.deadlines = m.deadlines || job.Deadline < never
		m.onePeak = m.onePeak && job.PeakFrom == m.jobs[0].PeakFrom
		m.kind[j] = j
		for i := 0; i < j && m.kind[j] == j; i++ {
			if m.total[i] != m.total[j] {
				continue
			}
			job.ID = m.jobs[i].ID
			if job == m.jobs[i] && slices.Equal(m.lag[i], m.lag[j]) {
				m.kind[j] = i
			}
		}
	}
}

// mirror is the bench with time running backwards: lots go through the baths
// in reverse, and releases trade places with the offsets of the peak. It has
// the same least peak as the original without deadlines.
func (m *model) mirror() *model {
	r := &model{
		baths: m.baths, robots: m.robots, peak: true,
		chemical: reversed(m.chemical), move: reversed(m.move),
		jobs: make([]onetool.Job, len(m.jobs)), lag: make([][]Time, len(m.jobs)),
	}
	lags := make([]Time, len(m.jobs)*m.baths)
	for j, job := range m.jobs {
		r.jobs[j] = onetool.Job{ID: job.ID, Release: -job.PeakFrom, PeakFrom: -job.Release, Deadline: never}
		r.lag[j] = lags[j*m.baths:][:m.baths]
		for b, lag := range m.lag[j] {
			r.lag[j][m.baths-1-b] = lag - m.move[b] + m.move[b+1]
		}
	}
	r.summarize()
	return r
}

func reversed[T any](s []T) []T {
	r := slices.Clone(s)
	slices.Reverse(r)
	return r
}

// peakOnly reports whether the value is the peak and nothing else.
func (m *model) peakOnly() bool { return m.peak && !m.summed }

// entry is the earliest start for a robot to bring a lot to a bath that the
// given transfer empties. Only another robot can land a lot as that one lifts.
func (m *model) entry(bath, robot int, out Transfer) Time {
	if robot == out.Robot {
		return out.Start + m.move[bath+1]
	}
	return out.Start - m.move[bath]
}

// grid is the largest time that divides every time of the problem. Some best
// plan starts all its transfers on it.
func (m *model) grid() Time {
	var grid Time
	divide := func(t Time) {
		for t = max(t, -t); t != 0; {
			grid, t = t, grid%t
		}
	}
	for _, t := range m.move {
		divide(t)
	}
	for j, job := range m.jobs {
		divide(job.Release)
		divide(job.PeakFrom)
		for _, t := range m.lag[j] {
			divide(t)
		}
	}
	return max(1, grid)
}

// timing is a plan in the searches' form. Once made it is never changed.
type timing struct {
	order     []int      // the lots, in order of entry
	transfers []Transfer // by position in that order, then transfer
	cost      onetool.Cost
}

func (m *model) pass(transfers []Transfer, position int) []Transfer {
	return transfers[position*(m.baths+1):][:m.baths+1]
}

func (m *model) cost(order []int, transfers []Transfer) onetool.Cost {
	var cost onetool.Cost
	peak := ago
	for position, j := range order {
		job, pass := &m.jobs[j], m.pass(transfers, position)
		start, end := pass[0].Start, pass[m.baths].Start+m.move[m.baths]
		if start > job.Deadline {
			cost.Missed++
		}
		cost.Value += job.Sum(start, end)
		peak = max(peak, end-job.PeakFrom)
	}
	if m.peak {
		cost.Value += float64(peak)
	}
	return cost
}

// newTiming copies its arguments.
func (m *model) newTiming(order []int, transfers []Transfer) *timing {
	return &timing{slices.Clone(order), slices.Clone(transfers), m.cost(order, transfers)}
}

// better picks the cheaper timing, or a on a tie. Either may be nil.
func better(a, b *timing) *timing {
	if a == nil || b != nil && b.cost.Less(a.cost) {
		return b
	}
	return a
}

func (m *model) result(t *timing, bound float64) Result {
	plan := make(Plan, len(t.order))
	for position, j := range t.order {
		plan[position] = Pass{ID: m.jobs[j].ID, Transfers: slices.Clip(m.pass(t.transfers, position))}
	}
	return Result{Plan: plan, Cost: t.cost, Bound: min(bound, t.cost.Limit())}
}

// lotsBy lists the lots in rising order of a key.
func (m *model) lotsBy(key func(lot int) float64) []int {
	order := make([]int, len(m.jobs))
	for j := range order {
		order[j] = j
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(key(a), key(b)) })
	return order
}
