package study

import (
	"fmt"
	"sync"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

// A wide search meets settings under which the fab overflows. Their runs cost
// the most and tell the least, so they are cut short once their WIP passes this
// multiple of the leading setting's peak, with a margin for fabs that hold few lots.
const (
	hopelessFactor = 2
	hopelessMargin = 50
)

// race follows the runs of one setting.
type race struct {
	limit int // of WIP; 0 for none

	mu   sync.Mutex
	laps []*lap
}

// lap is one run.
type lap struct {
	sim.Policy
	limit, peak int
	reached     scenarios.Time
}

func (l *lap) Decide(f *sim.Fab) error {
	l.peak, l.reached = max(l.peak, f.WIP()), f.Now()
	if l.limit > 0 && l.peak > l.limit {
		return fmt.Errorf("given up with %d lots in the fab, over twice the most under the leading setting", l.peak)
	}
	return l.Policy.Decide(f)
}

// enter has a new setting's runs followed, and cut short in a search of ranges.
func (t *tuner) enter(p Policy, limit int) (Policy, *race) {
	r := &race{limit: limit}
	if len(t.Ranges) == 0 {
		return p, r
	}
	newPolicy := p.New
	p.New = func() sim.Policy {
		l := &lap{Policy: newPolicy(), limit: r.limit}
		r.mu.Lock()
		defer r.mu.Unlock()
		r.laps = append(r.laps, l)
		return l
	}
	return p, r
}

// hopelessWIP is the limit that a leading setting puts on others. It is 0 if the setting
// failed itself, or if its runs were made as the reference's, which nothing follows.
func (t trial) hopelessWIP() int {
	if t.Failure != "" || len(t.race.laps) == 0 {
		return 0
	}
	return hopelessFactor*t.race.peak() + hopelessMargin
}

// peak and lasted are for when the runs have ended.
func (r *race) peak() (most int) {
	for _, l := range r.laps {
		most = max(most, l.peak)
	}
	return most
}

// lasted tells failed settings apart, so that a search can find its way out from among them.
func (r *race) lasted() (sum scenarios.Time) {
	for _, l := range r.laps {
		sum += l.reached
	}
	return sum
}
