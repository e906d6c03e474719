package main

import (
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"

	"github.com/fabhorizon/fabhorizon/optimizer"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// largeBench has 100 lots with made-up times, in the ranges of Castro et al. (2012).
func largeBench(robots int) string {
	random := rand.New(rand.NewPCG(1, 0))
	return scenarioText(fmt.Sprintf("kind: wet_bench, robots: %d, baths: [chemical, water%s], "+
		"transfers: [1.2, 0.6, 0.8, 1, 0.4, 0.6, 1, 1, 0.8, 0.4, 0.8, 1, 1.2]",
		robots, strings.Repeat(", chemical, water", 5)),
		100, func() string {
			var times []string
			for range 6 {
				times = append(times, fmt.Sprintf("%.1f, %.1f", 2.5+10.5*random.Float64(), 6.1+1.7*random.Float64()))
			}
			return "baths: [" + strings.Join(times, ", ") + "]"
		})
}

// largeFurnace has 200 batches with made-up times, on the furnace of Manzini and Urgo (2019).
func largeFurnace(planned bool) string {
	random := rand.New(rand.NewPCG(1, 0))
	tool := "kind: furnace, reactors: 2, boats: 2, wip_slots: 4, door: 2, purge: 30, wafer_move: 20, cooling: 25"
	if planned {
		tool += ", order: fixed"
	}
	return scenarioText(tool, 200, func() string {
		time, reactor, boat := 119+random.IntN(62), 1+random.IntN(2), 1+random.IntN(2)
		if planned {
			return fmt.Sprintf("time: %d, reactor: %d, boat: %d", time, reactor, boat)
		}
		return fmt.Sprintf("time: %d", time)
	})
}

func scenarioText(tool string, lots int, step func() string) string {
	var text strings.Builder
	fmt.Fprintf(&text, "version: 1\ntime_unit: min\ntools:\n  - {name: tool, %s}\nlots:\n", tool)
	for i := range lots {
		fmt.Fprintf(&text, "  - {id: L%d, steps: [{name: step, tool: tool, %s}]}\n", i+1, step())
	}
	return text.String()
}

// generated solves the large cases with a tenth of the budget and with all of it.
func (f *toolsFlags) generated(ctx context.Context, out io.Writer, match *regexp.Regexp) error {
	type large struct{ name, text string }
	cases := slices.DeleteFunc([]large{
		{"large-bench-100x12-r1", largeBench(1)},
		{"large-bench-100x12-r2", largeBench(2)},
		{"large-furnace-200-free", largeFurnace(false)},
		{"large-furnace-200-planned", largeFurnace(true)},
	}, func(c large) bool { return !match.MatchString(c.name) })
	if len(cases) > 0 {
		printHead(out, "Generated case", "FIFO", "Short run: value / bound / time", "Full run: value / bound / time",
			"Gap")
	}
	short := f.settings
	short.TimeLimit, short.Effort = short.TimeLimit/10, (short.Effort+9)/10
	for _, c := range cases {
		s, err := scenarios.Parse(c.name+".yaml", []byte(c.text))
		if err != nil {
			return err
		}
		fifo, _, err := timedSolve(ctx, s, optimizer.Settings{Method: "fifo", Effort: 1})
		if err != nil {
			return err
		}
		_, shortCell, err := timedSolve(ctx, s, short)
		if err != nil {
			return err
		}
		full, fullCell, err := timedSolve(ctx, s, f.settings)
		if err != nil {
			return err
		}
		printRow(out, c.name, fmt.Sprintf("%.1f", fifo.Value), shortCell, fullCell, fmt.Sprintf("%.1f%%", 100*full.Gap))
	}
	return nil
}
