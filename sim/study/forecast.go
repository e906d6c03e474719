package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

// ForecastOptions say how a forecast is carried out. The seed, the horizon and
// the number of replications are in the scenario.
type ForecastOptions struct {
	Workers int // 0 uses every core
	// Shift is the period in which arrivals are counted; 0 means [DefaultShift].
	Shift scenarios.Time
	// UntilLotsLeave ends a replication before the horizon, once a week has
	// passed and every listed lot has left. It changes no lot's forecast.
	UntilLotsLeave bool
	// Progress is as in [Options].
	Progress func(done, total int)
}

// DefaultShift is the length of a shift unless the options give another.
const DefaultShift = 8 * scenarios.Hour

const (
	// mostFates bounds lots times replications times policies, at some 2 GB of memory.
	mostFates = 150_000_000
	// fewReplications is the least number from which a tenth percentile means anything.
	fewReplications = 20
)

// Forecast plays many replications from the state that a scenario describes, under one
// policy or two, and says what will become of each listed lot. Replication n is the very
// run that [Compare] plays under that number, though nothing counts as warm-up.
//
// If a run fails, its policy is left out, since the other runs alone would flatter it.
// Forecast then returns an error, together with the outlook if a policy is left.
func Forecast(ctx context.Context, s *scenarios.Scenario, policies []Policy, o ForecastOptions) (*Outlook, error) {
	if err := checkForecast(s, policies, o); err != nil {
		return nil, err
	}
	fromNow := *s
	fromNow.Study.Warmup = 0
	o.Shift = cmp.Or(o.Shift, DefaultShift)
	futures, err := playFutures(ctx, &fromNow, policies, o)
	if err != nil {
		return nil, err
	}
	outlook := &Outlook{Scenario: &fromNow, Replications: s.Study.Replications, UntilLotsLeave: o.UntilLotsLeave}
	var sound []Policy
	var kept [][]future
	var failures []error
	for i, p := range policies {
		failure := firstFailure(p, s.Study.Seed, futures[i])
		if failure == nil {
			sound = append(sound, p)
			kept = append(kept, futures[i])
			continue
		}
		failures = append(failures, failure)
		reason, _, _ := strings.Cut(failure.Error(), "\n")
		outlook.Warnings = append(outlook.Warnings, reason)
	}
	if len(sound) == 0 {
		return nil, errors.Join(failures...)
	}
	outlook.sumUp(sound, kept, o.Shift)
	return outlook, errors.Join(failures...)
}

func checkForecast(s *scenarios.Scenario, policies []Policy, o ForecastOptions) error {
	if err := (Grid{Points: []Point{{Scenario: s, Policies: policies}}}).check(); err != nil {
		return err
	}
	switch {
	case len(policies) > 2:
		return fmt.Errorf("a forecast takes one policy or two, not %d", len(policies))
	case o.Shift < 0:
		return errors.New("a shift cannot have a negative length")
	case s.Study.Replications > mostFates/len(policies)/max(1, len(s.Lots)):
		return fmt.Errorf("%d replications of %d lots are more than a forecast can hold; ask for fewer",
			s.Study.Replications, len(s.Lots))
	}
	return nil
}

// playFutures gives the futures by policy and replication.
func playFutures(ctx context.Context, s *scenarios.Scenario, policies []Policy, o ForecastOptions) ([][]future, error) {
	n := s.Study.Replications
	futures := make([][]future, len(policies))
	for i := range futures {
		futures[i] = make([]future, n)
	}
	if o.Workers < 1 {
		o.Workers = runtime.GOMAXPROCS(0)
	}
	var mu sync.Mutex
	done := 0
	tell := func(finished int) {
		mu.Lock()
		defer mu.Unlock()
		done += finished
		if o.Progress != nil {
			o.Progress(done, n*len(policies))
		}
	}
	tell(0)
	var workers errgroup.Group
	workers.SetLimit(o.Workers)
	for k := 0; k < n && ctx.Err() == nil; k++ {
		for i, p := range policies {
			workers.Go(func() error {
				futures[i][k].play(ctx, Job{Scenario: s, Policy: p, Replication: k + 1}, o)
				tell(1)
				return nil
			})
		}
	}
	return futures, cmp.Or(workers.Wait(), ctx.Err())
}

func firstFailure(p Policy, seed uint64, futures []future) error {
	k := slices.IndexFunc(futures, func(f future) bool { return f.err != nil })
	if k < 0 {
		return nil
	}
	return withStack(fmt.Errorf("there is no forecast under %s, since replication %d of seed %d failed: %w",
		p.Name, k+1, seed, futures[k].err))
}

func (o *Outlook) sumUp(policies []Policy, futures [][]future, shift scenarios.Time) {
	s := o.Scenario
	end := coveredBy(futures)
	o.Days = periods(s, scenarios.Day, end, mostDays)
	o.Shifts = periods(s, shift, end, mostShifts)
	for i, p := range policies {
		one := PolicyOutlook{Name: p.Name, Caveats: p.Caveats}
		one.sumUpLots(s, futures[i])
		one.sumUpCounts(o, futures[i])
		o.Policies = append(o.Policies, one)
		o.Warnings = appendNew(o.Warnings, p.Caveats...)
	}
	if len(futures) == 2 {
		o.Switch = changes(futures[0], futures[1])
	}
	if o.Replications < fewReplications {
		o.Warnings = append(o.Warnings, fmt.Sprintf(
			"with fewer than %d replications the percentiles are too narrow and the chances are rough",
			fewReplications))
	}
	if len(s.Lots) == 0 {
		o.Warnings = append(o.Warnings, "the scenario lists no lots, so this forecast starts from an empty fab")
	}
}
