package wetbench

import (
	"math"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/onetool"
)

// loadBound bounds the cost of the lots that are still to enter, by taking
// each of them alone and each bath alone.
type loadBound struct {
	*relaxation
	hold, tail [][]Time // by bath and lot: how long it holds the bath, and from then to its end
	byRatio    [][]int  // by bath: the lots in Smith's order
	scratch    profile
}

func newLoadBound(r *relaxation) *loadBound {
	n := len(r.jobs)
	l := &loadBound{relaxation: r, scratch: r.empty()}
	left := append([]Time(nil), r.total...)
	for b := range r.baths {
		hold, tail := make([]Time, n), make([]Time, n)
		for j := range n {
			left[j] -= r.lag[j][b]
			hold[j], tail[j] = r.lag[j][b]-r.enter[b]+r.leave[b], left[j]-r.leave[b]
		}
		l.hold, l.tail = append(l.hold, hold), append(l.tail, tail)
		if r.summed {
			l.byRatio = append(l.byRatio, r.lotsBy(func(j int) float64 {
				return -r.jobs[j].Weight / (float64(hold[j]) + 1e-9)
			}))
		}
	}
	return l
}

// steps is the work of one call of after.
func (l *loadBound) steps() int { return 8 * len(l.jobs) * (l.baths + 1) }

// after bounds the sum and the peak of the lots not placed, behind a profile.
// The sum is +Inf if one of them must miss its deadline.
func (l *loadBound) after(f profile, placed []bool) (sum float64, peak Time) {
	peak = f[l.baths]
	var starts, ends float64
	for j := range l.jobs {
		if placed[j] {
			continue
		}
		job := &l.jobs[j]
		start := max(job.Release, f[0]-l.enter[0])
		if start > job.Deadline {
			return math.Inf(1), never
		}
		end := l.advance(l.scratch, f, j)
		peak = max(peak, end-job.PeakFrom)
		starts += job.StartWeight * float64(start)
		ends += job.Weight * float64(max(0, end-job.Due))
	}
	for b := range l.baths {
		first, load, last := never, Time(0), never
		for j := range l.jobs {
			if !placed[j] {
				hold, tail := l.hold[b][j], l.tail[b][j]
				first = min(first, l.jobs[j].Release+l.total[j]-tail-hold)
				load, last = load+hold, min(last, tail-l.jobs[j].PeakFrom)
			}
		}
		if first == never {
			break
		}
		first = max(first, f[b])
		peak = max(peak, first+load+last)
		if l.summed {
			ends = max(ends, l.smith(b, first, placed))
		}
	}
	return starts + ends, peak
}

// smith is the least weighted lateness of the lots not placed if one bath,
// free from t, were all that they queued for. Lateness is at most tardiness.
func (l *loadBound) smith(bath int, t Time, placed []bool) float64 {
	sum := 0.0
	for _, j := range l.byRatio[bath] {
		if job := &l.jobs[j]; !placed[j] {
			t += l.hold[bath][j]
			sum += job.Weight * float64(t+l.tail[bath][j]-job.Due)
		}
	}
	return sum
}

// whole bounds the value of any plan that misses no deadline.
func (l *loadBound) whole() (sum float64, peak Time) {
	sum, peak = l.after(l.empty(), make([]bool, len(l.jobs)))
	for b := 1; b < l.baths; b++ {
		peak = max(peak, l.handoverBound(b))
	}
	return sum, max(peak, l.robotBound())
}

// handoverBound follows the transfers into one bath. From one lot's to the
// next one's, the first holds this bath and the second the bath before, so the
// longer of the two counts. Pairing short with short makes the sum least.
func (l *loadBound) handoverBound(bath int) Time {
	first, last := never, never
	for j, job := range l.jobs {
		after := l.tail[bath-1][j] + l.leave[bath-1]
		first, last = min(first, job.Release+l.total[j]-after), min(last, after-job.PeakFrom)
	}
	before, here := slices.Sorted(slices.Values(l.hold[bath-1])), slices.Sorted(slices.Values(l.hold[bath]))
	for i := range len(l.jobs) - 1 {
		first += max(before[i], here[i])
	}
	return first + last
}

// robotBound is the peak if the robots share all transfers evenly and never rest.
func (m *model) robotBound() Time {
	first, from := never, ago
	for _, job := range m.jobs {
		first, from = min(first, job.Release), max(from, job.PeakFrom)
	}
	return first + m.round*Time(len(m.jobs))/Time(m.robots) - from
}

// value adds up the two parts of the objective.
func (m *model) value(sum float64, peak Time) float64 {
	if m.peak {
		return sum + float64(peak)
	}
	return sum
}

// peakLimit is what the peak must stay below for the value to stay below a
// limit, given a lower bound on the sum.
func (m *model) peakLimit(limit, sum float64) Time {
	if !m.peak {
		return never
	}
	return onetool.Ceiling(limit - sum)
}

// aloneBound is the value if every lot had the bench to itself.
func (m *model) aloneBound() float64 {
	sum, peak := 0.0, ago
	for j, job := range m.jobs {
		end := job.Release + m.total[j]
		sum, peak = sum+job.Sum(job.Release, end), max(peak, end-job.PeakFrom)
	}
	return m.value(sum, peak)
}
