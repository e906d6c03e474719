package plan

import (
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim/study"
)

// The size of a search where the user leaves it open.
const (
	GridCandidates     = 100
	SearchReplications = 10

	candidatesPerRange = 60
	mostCandidates     = 600
	// searchSteps is the lot-steps that a search of ranges aims at for a first look at all its settings.
	// Late generations and the play-off take as many again, which makes five to ten minutes of one core.
	searchSteps = 120e6

	// A shortened run still spans many cycle times, which are taken as a multiple of the longest route's work.
	flowFactor   = 4
	warmupCycles = 4
	spanCycles   = 25
)

// size fills in what the user left open. CMA-ES needs hundreds of settings, so
// on a long scenario each gets fewer runs, and then shorter ones.
func size(search *study.Search, s *scenarios.Scenario) {
	candidates, replications := GridCandidates, SearchReplications
	if len(search.Ranges) > 0 {
		candidates = min(max(candidatesPerRange*len(search.Ranges), GridCandidates), mostCandidates)
	}
	if search.MaxCandidates == 0 {
		search.MaxCandidates = candidates
	}
	steps, cycle := workOf(s)
	runs := searchSteps / float64(candidates) / max(steps, 1) // that one setting may have
	if len(search.Ranges) > 0 {
		replications = int(min(max(runs, 1), SearchReplications))
	}
	if search.Replications == 0 {
		search.Replications = replications
	}
	horizon, warmup := s.Study.Horizon, s.Study.Warmup
	switch {
	case search.Horizon > 0 && horizon > 0:
		search.Warmup = scenarios.Time(float64(warmup) * min(float64(search.Horizon)/float64(horizon), 1))
	case search.Horizon > 0:
		search.Warmup = min(warmup, search.Horizon/2)
	case len(search.Ranges) > 0 && runs < 1 && len(s.Arrivals) > 0 && horizon > 0:
		shorten := func(span, least scenarios.Time) scenarios.Time {
			return min(span, max(scenarios.Time(runs*float64(span)), least, scenarios.Day)/scenarios.Day*scenarios.Day)
		}
		shortWarmup := shorten(warmup, s.Start+warmupCycles*cycle)
		if short := shortWarmup + shorten(horizon-warmup, s.Start+spanCycles*cycle); short < horizon {
			search.Horizon, search.Warmup = short, shortWarmup
		}
	}
}

// workOf estimates the lot-steps of one run, and a lot's cycle time.
func workOf(s *scenarios.Scenario) (steps float64, cycle scenarios.Time) {
	for i := range s.Lots {
		steps += float64(len(s.Routes[s.Lots[i].Route].Steps) - int(s.Lots[i].AtStep))
	}
	for _, a := range s.Arrivals {
		releases := float64(s.Study.Horizon) / float64(max(a.Every.Expected(), 1))
		if a.Count > 0 && (s.Study.Horizon == 0 || float64(a.Count) < releases) {
			releases = float64(a.Count)
		}
		route := s.Routes[a.Route].Steps
		steps += releases * float64(a.Lots*len(route))
		var work scenarios.Time
		for i := range route {
			work += s.StepTime(&route[i], route[i].Options[0], a.Wafers)
		}
		cycle = max(cycle, min(flowFactor*work, s.Study.Horizon))
	}
	return steps, cycle
}
