package reports

import (
	"fmt"
	"slices"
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
	sim.ScrapRate, sim.TimelinkMissRate, sim.Makespan, sim.CycleTime,
	sim.WeightedCycleTime, sim.WeightedTardiness, sim.Throughput,
}

// nearly is the share of the largest gain for which a gain at no price is preferred to it.
const nearly = 0.9

// gainOf is a result's significant gain on a measure: negative for a loss, and 0 for neither.
func gainOf(r study.PolicyResult, m measure) float64 {
	if d := r.VsBaseline[m.metric]; d.Significant {
		return m.gain(d.Mean)
	}
	return 0
}

// leader finds the result that gains most on the first concern where any
// gains, among those that lose on no earlier one. It is the baseline, 0, when
// there is none.
func (e entrants) leader() (int, measure) {
	out := make([]bool, len(e.results))
	for _, metric := range concerns {
		m, shown := find(e.measures, metric)
		leader, most := 0, 0.0
		for i, r := range e.results {
			gain := gainOf(r, m)
			out[i] = out[i] || gain < 0
			if out[i] {
				continue
			}
			if slices.ContainsFunc(e.measures, func(other measure) bool { return gainOf(r, other) < 0 }) {
				gain *= nearly
			}
			if shown && gain > most {
				leader, most = i, gain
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
		return "With one replication there is no interval, and a difference may be chance alone. Run more " +
			"replications to compare."
	}
	i, m := e.leader()
	if i == 0 {
		return e.noLeader()
	}
	leader := e.results[i]
	direction := strings.Replace(m.direction(leader.VsBaseline[m.metric].Mean), "a ", "a significantly ", 1)
	if !strings.HasPrefix(direction, "a ") {
		direction = "significantly " + direction
	}
	answer := fmt.Sprintf("%s gives %s than %s: %s against %s", leader.Name, direction, base.Name,
		m.amount(leader.Metrics[m.metric].Mean), m.amount(base.Metrics[m.metric].Mean))
	if m.metric != sim.ScrapRate && base.Metrics[sim.ScrapRate].Mean > 0 {
		answer = "Nothing here cuts scrap significantly, but " + answer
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

func (e entrants) noLeader() string {
	for _, r := range e.results[1:] {
		if better, worse, _ := e.sort(r, ""); len(better) > 0 {
			return fmt.Sprintf("Nothing here is a clear gain over %s. %s gives %s, but at the price of %s.",
				e.results[0].Name, r.Name, list(better, "and"), list(worse, "and"))
		}
	}
	nouns := mapped(e.measures, func(m measure) string { return m.noun })
	return fmt.Sprintf("Nothing here does significantly better than %s on %s.", e.results[0].Name, list(nouns, "or"))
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
		case m.metric == sim.WeightedCycleTime && except != sim.WeightedCycleTime &&
			m.tone(d) == m.tone(r.VsBaseline[sim.CycleTime]):
			// It would only repeat what is said of the cycle time.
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
		if r.Stalled != "" {
			return r.Name + ": " + list(append(worse, "lots left in the fab"), "and") + ", so no gain is claimed."
		}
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
		neverLate := m.metric == sim.WeightedTardiness && own.Mean+base.Metrics[m.metric].Mean == 0
		if !given || m.metric == sim.WeightedCycleTime || neverLate {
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
