package reports

import (
	"fmt"
	"strings"

	"github.com/fabhorizon/fabhorizon/reports/internal/page"
	"github.com/fabhorizon/fabhorizon/sim"
	"github.com/fabhorizon/fabhorizon/sim/study"
)

// entrants are results that are each compared with the first: policies, or
// the points of a sweep.
type entrants struct {
	results  []study.PolicyResult
	measures []measure
}

// concerns orders the metrics by what a fab cares for most.
var concerns = []sim.Metric{
	sim.ScrapRate, sim.TimelinkMissRate, sim.Makespan, sim.WeightedCycleTime, sim.CycleTime, sim.WeightedTardiness, sim.Throughput,
}

// leader finds the result with the largest significant gain on the first
// concern where there is any. It is the baseline, 0, when there is none.
func (e entrants) leader() (int, measure) {
	for _, metric := range concerns {
		m, shown := find(e.measures, metric)
		leader, most := 0, 0.0
		for i, r := range e.results {
			if d := r.VsBaseline[metric]; shown && d.Significant && m.gain(d.Mean) > most {
				leader, most = i, m.gain(d.Mean)
			}
		}
		if leader > 0 {
			return leader, m
		}
	}
	return 0, measure{}
}

// featured is the result to show beside the baseline.
func (e entrants) featured() int {
	if leader, _ := e.leader(); leader > 0 {
		return leader
	}
	return len(e.results) - 1
}

func (e entrants) hasIntervals() bool { return e.results[0].Metrics[sim.ScrapRate].HasInterval() }

// answer is the finding in a sentence or two. It claims only what was tested:
// differences from the baseline.
func (e entrants) answer() string {
	base := e.results[0]
	switch {
	case len(e.results) == 1:
		return e.describe(base)
	case !e.hasIntervals():
		return "With one replication there is no interval, and a difference may be chance alone. Run more replications to compare."
	}
	i, m := e.leader()
	if i == 0 {
		nouns := mapped(e.measures, func(m measure) string { return m.noun })
		return fmt.Sprintf("Nothing here does significantly better than %s on %s.", base.Name, list(nouns, "or"))
	}
	leader := e.results[i]
	change := leader.VsBaseline[m.metric].Mean
	answer := fmt.Sprintf("%s gives significantly %s than %s: %s against %s", leader.Name, strings.TrimPrefix(m.direction(change), "a "), base.Name,
		m.amount(leader.Metrics[m.metric].Mean), m.amount(base.Metrics[m.metric].Mean))
	if len(e.results) > 2 {
		answer += ", the largest such gain here"
	}
	better, worse, _ := e.sort(leader, m.metric)
	switch {
	case len(worse) > 0 && len(better) > 0:
		return fmt.Sprintf("%s. It also gives %s, at the price of %s.", answer, list(better, "and"), list(worse, "and"))
	case len(worse) > 0:
		return fmt.Sprintf("%s. The price is %s.", answer, list(worse, "and"))
	case len(better) > 0:
		return fmt.Sprintf("%s. It also gives %s.", answer, list(better, "and"))
	default:
		return answer + ". Its other figures do not differ significantly."
	}
}

// describe states one result that has nothing to be compared with.
func (e entrants) describe(r study.PolicyResult) string {
	var parts []string
	for _, m := range e.measures {
		if m.metric != sim.WeightedCycleTime && m.metric != sim.WeightedTardiness {
			verb := " is "
			if m.metric == sim.TimelinkMissRate {
				verb = " are "
			}
			parts = append(parts, m.noun+verb+m.amount(r.Metrics[m.metric].Mean))
		}
	}
	return fmt.Sprintf("Under %s, %s.", r.Name, list(parts, "and"))
}

// sort puts a result's differences from the baseline into words, but for one metric.
func (e entrants) sort(r study.PolicyResult, except sim.Metric) (better, worse, unclear []string) {
	for _, m := range e.measures {
		d, given := r.VsBaseline[m.metric]
		phrase := fmt.Sprintf("%s (%s)", m.direction(d.Mean), m.relative(d.Mean, e.results[0].Metrics[m.metric].Mean))
		switch {
		case !given || m.metric == except:
		case !d.Significant:
			unclear = append(unclear, m.noun)
		case m.gain(d.Mean) > 0:
			better = append(better, phrase)
		default:
			worse = append(worse, phrase)
		}
	}
	return better, worse, unclear
}

// findings says, for each result, what is and is not significant.
func (e entrants) findings() []string {
	if !e.hasIntervals() {
		return nil
	}
	return mapped(e.results[1:], func(r study.PolicyResult) string {
		better, worse, unclear := e.sort(r, "")
		var parts []string
		switch {
		case len(better) > 0 && len(worse) > 0:
			parts = append(parts, list(better, "and")+", but "+list(worse, "and"))
		case len(better)+len(worse) > 0:
			parts = append(parts, list(append(better, worse...), "and"))
		default:
			return fmt.Sprintf("%s: no significant difference from %s.", r.Name, e.results[0].Name)
		}
		if len(unclear) > 0 {
			parts = append(parts, "no significant difference in "+list(unclear, "or"))
		}
		return r.Name + ": " + strings.Join(parts, "; ") + "."
	})
}

// tiles shows the headline figures of the leader, or else of the baseline.
func (e entrants) tiles() []page.Tile {
	i, _ := e.leader()
	r, base := e.results[i], e.results[0]
	var tiles []page.Tile
	for _, m := range e.measures {
		own, given := r.Metrics[m.metric]
		if !given || m.metric == sim.WeightedCycleTime || m.metric == sim.WeightedTardiness && own.Mean+base.Metrics[m.metric].Mean == 0 {
			continue
		}
		tile := page.Tile{Label: capital(m.noun), Value: m.amount(own.Mean)}
		if len(e.results) > 1 {
			tile.Label += ", " + r.Name
		}
		switch d := r.VsBaseline[m.metric]; {
		case d.Significant:
			tile.Note, tile.Tone = m.relative(d.Mean, base.Metrics[m.metric].Mean)+" against "+base.Name, m.tone(d)
		case i > 0:
			tile.Note = "no significant change"
		case own.HasInterval():
			tile.Note = "±" + m.amount(own.HalfWidth())
		}
		tiles = append(tiles, tile)
	}
	return tiles
}
