package study

import (
	"context"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim"
)

const (
	// A forecast counts in this many periods at most, which bounds its memory at any horizon.
	mostDays, mostShifts = 366, 100
	// leastSpan is how far a replication goes when its listed lots leave early.
	leastSpan = 7 * scenarios.Day

	noGroup scenarios.GroupID = -1
)

// verdict is how a lot fared. Those from late on are trouble, the later the worse.
type verdict uint8

const (
	undecided verdict = iota
	onTime
	late
	scrapped
)

// future is what a forecast keeps of one replication.
type future struct {
	// These are indexed like Scenario.Lots.
	ends     []scenarios.Time // Never for a lot that was not completed
	verdicts []verdict
	missed   []bool
	slowest  []scenarios.GroupID

	misses   []lotMiss
	outs     map[outsCell]int32
	arrivals []int32 // by shift, then group
	// covered is the time up to which the counts are whole, and last that of the last thing counted.
	covered, last scenarios.Time
	err           error
}

type lotMiss struct {
	lot    int
	threat Threat // with no Chance
	scraps bool
}

type outsCell struct {
	lotType string
	day     int
}

// follower fills in a future as its run goes.
type follower struct {
	*future
	s         *scenarios.Scenario
	shift     scenarios.Time
	remaining int            // listed lots that have yet to leave
	enough    scenarios.Time // the end of the day in which the last of them left, or of the least span
	// The shift of the latest arrival, as its first cell and its end. Arrivals are
	// as many as steps, and this spares each a division.
	shiftCell int
	shiftEnd  scenarios.Time
}

func (f *future) play(ctx context.Context, job Job, o ForecastOptions) {
	s, lots := job.Scenario, len(job.Scenario.Lots)
	*f = future{
		ends: make([]scenarios.Time, lots), verdicts: make([]verdict, lots), missed: make([]bool, lots),
		slowest: make([]scenarios.GroupID, lots), outs: map[outsCell]int32{}, covered: scenarios.Never,
	}
	if s.Study.Horizon > 0 && !s.Study.Drain {
		f.covered = s.Study.Horizon
	}
	remaining := 0
	for i := range s.Lots {
		f.ends[i] = scenarios.Never
		f.slowest[i] = noGroup
		if s.Lots[i].Hold {
			continue
		}
		remaining++
		// This stands unless the lot leaves.
		if f.covered < scenarios.Never && s.Lots[i].Due <= f.covered {
			f.verdicts[i] = late
		}
	}
	w := &follower{future: f, s: s, shift: o.Shift, remaining: remaining, enough: s.Start + leastSpan}
	watch := &sim.Watch{Stay: w.stay, Miss: w.miss, Arrival: w.arrival}
	if o.UntilLotsLeave {
		watch.Enough = w.hasEnough
	}
	_, f.err = job.simulate(ctx, watch)
}

// period numbers the period that a time falls in. What happens at the horizon belongs to the last.
func (w *follower) period(at, length scenarios.Time) int {
	if at == w.covered {
		at--
	}
	w.last = max(w.last, at)
	return int(max(0, at-w.s.Start) / length)
}

func (w *follower) stay(stay sim.Stay) {
	day := 0
	if stay.Fate != schedule.InProcess {
		day = w.period(stay.End, scenarios.Day)
	}
	if stay.Fate == schedule.Completed && day < mostDays {
		w.outs[outsCell{stay.Type, day}]++
	}
	i := stay.Listed
	if i < 0 {
		return
	}
	if stay.SlowestWait > 0 {
		w.slowest[i] = stay.SlowestQueue
	}
	switch stay.Fate {
	case schedule.InProcess:
		return
	case schedule.Scrapped:
		w.verdicts[i] = scrapped
	case schedule.Completed:
		w.ends[i] = stay.End
		w.verdicts[i] = onTime
		if stay.End > stay.Due {
			w.verdicts[i] = late
		}
	}
	w.remaining--
	w.enough = max(w.enough, w.s.Start+scenarios.Time(day+1)*scenarios.Day)
}

func (w *follower) miss(listed int, m schedule.Miss) {
	if listed < 0 {
		return
	}
	w.missed[listed] = w.missed[listed] || m.From != ""
	threat := Threat{From: m.From, To: m.To, Group: m.Group, Cause: m.Cause}
	w.misses = append(w.misses, lotMiss{listed, threat, m.Outcome == scenarios.ScrapLot})
}

func (w *follower) arrival(g sim.GroupID, at scenarios.Time) {
	if at <= w.s.Start {
		return
	}
	if at >= w.shiftEnd {
		shift := w.period(at, w.shift)
		w.shiftCell = min(shift, mostShifts) * len(w.s.Groups)
		w.shiftEnd = w.s.Start + scenarios.Time(shift+1)*w.shift
		w.arrivals = append(w.arrivals, make([]int32, w.shiftCell+len(w.s.Groups)-len(w.arrivals))...)
	}
	w.arrivals[w.shiftCell+int(g)]++
}

func (w *follower) hasEnough(next scenarios.Time) bool {
	if w.remaining > 0 || next < w.enough || w.enough >= w.covered {
		return false
	}
	if len(w.s.Arrivals) > 0 {
		w.covered = w.enough
	}
	return true
}

// trouble ranks how a lot fared: 0 for none, and higher for worse.
func (f *future) trouble(lot int) int {
	switch {
	case f.verdicts[lot] >= late:
		return int(f.verdicts[lot])
	case f.missed[lot]:
		return 1
	default:
		return 0
	}
}
