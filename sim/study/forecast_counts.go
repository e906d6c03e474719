package study

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

// milestones is how many steps a curve of progress has.
const milestones = 120

// band sorts the values, of which there is at least one. The k-th of n sorted
// values stands for the percentile k/(n+1), since that is the chance that one more
// draw falls below it. So P10 to P90 covers 80% with few replications too.
func band(values []float64) Band {
	slices.Sort(values)
	at := func(share float64) float64 {
		place := min(max(share*float64(len(values)+1), 1), float64(len(values))) - 1
		below, above := values[int(place)], values[int(math.Ceil(place))]
		return below + (place-math.Floor(place))*(above-below)
	}
	b := Band{Mean: values[0], P10: at(0.1), P50: at(0.5), P90: at(0.9)}
	if values[0] != values[len(values)-1] {
		b.Mean = stat.Mean(values, nil)
	}
	return b
}

// countBand is the band of a count, with percentiles that are whole numbers.
func countBand(futures []future, count func(k int) int) Band {
	values := make([]float64, len(futures))
	for k := range futures {
		values[k] = float64(count(k))
	}
	b := band(values)
	return Band{Mean: b.Mean, P10: math.Round(b.P10), P50: math.Round(b.P50), P90: math.Round(b.P90)}
}

// span is the time that counts are given for: up to covered, and no further than the period in which last falls.
type span struct{ covered, last scenarios.Time }

func coveredBy(futures [][]future) span {
	all := span{covered: scenarios.Never}
	for _, ofPolicy := range futures {
		for k := range ofPolicy {
			all.covered = min(all.covered, ofPolicy[k].covered)
			all.last = max(all.last, ofPolicy[k].last)
		}
	}
	return all
}

func periods(s *scenarios.Scenario, length scenarios.Time, within span, most int) []Period {
	var all []Period
	for at := s.Start; at < within.covered && at <= max(within.last, s.Start) && len(all) < most; at += length {
		all = append(all, Period{s.Unit.Number(at), s.Unit.Number(min(at+length, within.covered))})
	}
	return all
}

func (p *PolicyOutlook) sumUpCounts(o *Outlook, futures []future) {
	s := o.Scenario
	totals := make([][mostDays]int, len(futures))
	for k := range futures {
		for cell, lots := range futures[k].outs {
			totals[k][cell.day] += int(lots)
		}
	}
	over := func(periods []Period, count func(k, period int) int) []Band {
		bands := make([]Band, len(periods))
		for period := range bands {
			bands[period] = countBand(futures, func(k int) int { return count(k, period) })
		}
		return bands
	}
	p.Outs = over(o.Days, func(k, day int) int { return totals[k][day] })
	for _, name := range lotTypesOf(s) {
		days := over(o.Days, func(k, day int) int { return int(futures[k].outs[outsCell{name, day}]) })
		p.OutsByType = append(p.OutsByType, Counts{name, days})
	}
	for g := range s.Groups {
		shifts := over(o.Shifts, func(k, shift int) int {
			if cell := shift*len(s.Groups) + g; cell < len(futures[k].arrivals) {
				return int(futures[k].arrivals[cell])
			}
			return 0
		})
		p.Arrivals = append(p.Arrivals, Counts{s.Groups[g].Name, shifts})
	}
	p.Progress = progress(s, futures)
}

func lotTypesOf(s *scenarios.Scenario) []string {
	var names []string
	seen := map[string]bool{}
	add := func(name string) {
		if !seen[name] {
			seen[name] = true
			names = append(names, name)
		}
	}
	for i := range s.Arrivals {
		add(s.Arrivals[i].Type)
	}
	for i := range s.Lots {
		add(s.Lots[i].Type)
	}
	return names
}

// progress goes from the start to the latest end of a listed lot in any future.
func progress(s *scenarios.Scenario, futures []future) []Milestone {
	latest := s.Start
	for k := range futures {
		for _, end := range futures[k].ends {
			if end < scenarios.Never {
				latest = max(latest, end)
			}
		}
	}
	step := (latest - s.Start + milestones - 1) / milestones
	if step == 0 {
		return nil
	}
	done := make([][milestones + 1]int, len(futures))
	for k := range futures {
		for _, end := range futures[k].ends {
			if end < scenarios.Never {
				done[k][(max(0, end-s.Start)+step-1)/step]++
			}
		}
		for i := range milestones {
			done[k][i+1] += done[k][i]
		}
	}
	curve := make([]Milestone, milestones+1)
	for i := range curve {
		curve[i].At = s.Unit.Number(s.Start + scenarios.Time(i)*step)
		curve[i].Lots = countBand(futures, func(k int) int { return done[k][i] })
	}
	return curve
}
