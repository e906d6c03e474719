package main

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim"
	"github.com/fabhorizon/fabhorizon/sim/study"
)

const daysPerMinute = 1.0 / (24 * 60)

func interval(e study.Estimate, scale float64, digits int) string {
	if !e.HasInterval() {
		return fmt.Sprintf("%.*f", digits, e.Mean*scale)
	}
	return fmt.Sprintf("%.*f ± %.*f", digits, e.Mean*scale, digits, e.HalfWidth()*scale)
}

func printLots(out io.Writer, p *study.PolicyResult, r *reference) {
	printHead(out, "Figure", "fabhorizon", "AutoSched", "Difference")
	line := func(name string, e study.Estimate, scale, theirs float64, digits int) {
		fmt.Fprintf(out, "| %s | %s | %.*f | %+.1f%% |\n", name, interval(e, scale, digits), digits, theirs,
			100*(e.Mean*scale/theirs-1))
	}
	line("Lots a day", p.Metrics[sim.Throughput], 1, r.fab.number("LOTCOMPS")/r.days, 2)
	line("WIP, lots", p.Metrics[sim.WIP], 1, r.fab.number("WIPLOTAVG"), 0)
	line("Cycle time, days", p.Metrics[sim.CycleTime], daysPerMinute, r.fab.days("CYCLEAVG"), 2)
	for _, lots := range p.LotTypes {
		if theirs, reported := r.orders["O_"+lots.Name]; reported && lots.Completed.Mean > 0 {
			line(lots.Name, lots.CycleTime, daysPerMinute, theirs.days("CYCLEAVG"), 2)
		}
	}
}

func printTools(out io.Writer, what string, tools []study.ToolTime, theirs map[string]record) {
	printHead(out, what, "Available, %", "AutoSched", "Utilized, %", "AutoSched", "In setup, %", "AutoSched")
	for _, t := range tools {
		r := theirs[t.Shares.Name]
		fmt.Fprintf(out, "| %s | %.1f | %.1f | %.1f | %.1f | %.1f | %.1f |\n", t.Shares.Name,
			100*t.Availability.Mean, 100-r.number("DOWN%")-r.number("PM%"),
			100*t.Utilization.Mean, r.number("UTIL%"), 100*t.Shares.Setup, r.number("SETUP%"))
	}
}

func printPolicies(out io.Writer, c *study.Comparison) {
	printHead(out, "Policy", "Links missed, %", "Cycle time, days", "Of hot lots", "Lots a day", "WIP after warm-up",
		"WIP at the end", "On time, %")
	for _, p := range c.Policies {
		m := p.Metrics
		fmt.Fprintf(out, "| `%s` | %s | %s | %.2f | %s | %s | %s | %s |\n", p.Name,
			interval(m[sim.TimelinkMissRate], 100, 2), interval(m[sim.CycleTime], daysPerMinute, 2),
			hotCycleTime(c.Scenario.Arrivals, p.LotTypes)*daysPerMinute, interval(m[sim.Throughput], 1, 2),
			interval(m[sim.WIPStart], 1, 0), interval(m[sim.WIPEnd], 1, 0), interval(m[sim.OnTimeRate], 100, 1))
	}
	for _, stopped := range c.Stopped {
		fmt.Fprintf(out, "| `%s` | Stopped early | | | | | | |\n", stopped.Policy)
	}
}

// hotCycleTime is the mean cycle time of the lots whose priority is above the lowest, or NaN if none ended.
func hotCycleTime(arrivals []scenarios.Arrival, types []study.LotType) float64 {
	priority, lowest := map[string]int{}, math.MaxInt
	for _, a := range arrivals {
		priority[a.Type], lowest = a.Priority, min(lowest, a.Priority)
	}
	var lots, time float64
	for _, t := range types {
		if p, arrives := priority[t.Name]; arrives && p > lowest && t.Completed.Mean > 0 {
			lots += t.Completed.Mean
			time += t.Completed.Mean * t.CycleTime.Mean
		}
	}
	return time / lots
}

// printMisses groups the misses by the family at the link's end and by its limit.
func printMisses(out io.Writer, p *study.PolicyResult) {
	type segment struct {
		family string
		limit  float64
	}
	type count struct {
		missed  float64
		byCause map[schedule.Cause]float64
		links   map[int]bool
	}
	segments, closed := map[segment]*count{}, 0.0
	for _, link := range p.Links {
		closed += link.Closed
	}
	for _, loss := range p.Losses {
		if loss.Link == sim.NoLink {
			continue
		}
		key := segment{p.Groups[loss.Group].Shares.Name, p.Links[loss.Link].Limit}
		if segments[key] == nil {
			segments[key] = &count{byCause: map[schedule.Cause]float64{}, links: map[int]bool{}}
		}
		c := segments[key]
		c.missed, c.links[loss.Link] = c.missed+loss.Missed, true
		c.byCause[loss.Cause] += loss.Missed
	}
	printHead(out, "`"+p.Name+"` misses at", "Limit, h", "% of all links", "% of these links", "Main cause")
	worst := slices.SortedFunc(maps.Keys(segments), func(a, b segment) int {
		return cmp.Or(cmp.Compare(segments[b].missed, segments[a].missed), cmp.Compare(a.family, b.family),
			cmp.Compare(a.limit, b.limit))
	})
	for _, key := range worst[:min(len(worst), 16)] {
		c, these := segments[key], 0.0
		for link := range c.links {
			these += p.Links[link].Closed
		}
		cause := slices.MaxFunc(schedule.Causes(), func(a, b schedule.Cause) int {
			return cmp.Compare(c.byCause[a], c.byCause[b])
		})
		fmt.Fprintf(out, "| %s | %g | %.2f | %.0f | %s, %.0f%% |\n", key.family, key.limit/60,
			100*c.missed/closed, 100*c.missed/these, cause, 100*c.byCause[cause]/c.missed)
	}
}
