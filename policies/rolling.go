package policies

import (
	"context"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/horizon"
	"github.com/fabhorizon/fabhorizon/policies/internal/rolling"
	"github.com/fabhorizon/fabhorizon/policies/internal/spec"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim"
)

var rollingHorizon = builtin{
	Info{
		Name: "rolling", Summary: "starts from flow at every event, and searches for a better plan of what is in sight",
		Params: slices.Concat(goalParams(), []Param{
			{
				Name: "survival", Default: "static",
				Help: "how timelink limits are scaled for planning: off, static or dynamic",
			},
			{Name: "risk", Default: "on", Help: "off leaves the chance of scrap unpriced"},
			{Name: "horizon", Default: "auto", Help: "how far ahead each lot is planned"},
			{Name: "effort", Default: "auto", Help: "the most search for a decision, in hundreds of operations timed"},
			{Name: "replan", Default: "event", Help: "search at every event, or only once in a period such as 30min"},
			{Name: "robots", Default: "on", Help: "off leaves the robots of wet benches to the rule"},
			{Name: "purges", Default: "on", Help: "off leaves the batches and doors of furnaces to the rule"},
			{Name: "scope", Default: "auto", Help: noEffect},
			{Name: "entry_risk", Default: "0.25", Help: noEffect},
			{Name: "patience", Default: "auto", Help: noEffect},
			{Name: "setups", Default: "avoid", Help: noEffect},
		}),
	},
	func(v *spec.Values, s *scenarios.Scenario) maker {
		settings, period := rollingSettings(v, s)
		core := horizon.NewCore(settings)
		core.StartFrom(func(ctx context.Context) [][]schedule.Activity { return rulesSchedules(ctx, s, settings) })
		return func() sim.Policy { return rolling.New(core, period) }
	},
}

// rulesSchedules is what the rules make of a list of lots, for a first plan to start from.
func rulesSchedules(ctx context.Context, s *scenarios.Scenario, settings horizon.Settings) [][]schedule.Activity {
	s = withoutChance(s)
	settings.Effort = 0
	candidates := []sim.Policy{rolling.New(horizon.NewCore(settings), 0)}
	for _, rule := range []builtin{fifo, mbs, atcBATC, criticalRatio, edd, spt, gate, ranked} {
		candidates = append(candidates, rule.build(spec.Read("", nil, s.Unit), s)())
	}
	var schedules [][]schedule.Activity
	for _, candidate := range candidates {
		// A rule that cannot finish the list is no start, and no loss.
		if activities, err := scheduleUnder(ctx, s, candidate); err == nil {
			schedules = append(schedules, activities)
		}
	}
	return schedules
}

const noEffect = "has no effect, and is accepted for older scripts"

// retired are the parameters of rolling that steered a second planner, for whole fabs.
var retired = []string{"scope", "entry_risk", "patience", "setups"}

func rollingSettings(v *spec.Values, s *scenarios.Scenario) (settings horizon.Settings, period sim.Time) {
	settings = plannerSettings(v, s)
	if !v.Is("horizon", "auto") {
		settings.Horizon = v.Time("horizon", settings.Horizon, 0)
	}
	if !v.Is("effort", "auto") {
		settings.Effort = v.Count("effort", settings.Effort, 0, 1_000_000)
	}
	if !v.Is("replan", "event") {
		period = v.Time("replan", 0, scenarios.Second)
	}
	settings.Survival = scenarios.Survival(v.Word("survival", string(settings.Survival), "off", "static", "dynamic"))
	settings.Risk = v.Word("risk", "on", "on", "off") == "on"
	settings.NoRobotSearch = v.Word("robots", "on", "on", "off") == "off"
	settings.NoPurgeSearch = v.Word("purges", "on", "on", "off") == "off"

	// A mistake in a retired parameter is still a mistake.
	v.Word("scope", "auto", "auto", "area", "segments")
	v.Number("entry_risk", 0, 0, 100)
	if !v.Is("patience", "auto") {
		v.Time("patience", 0, scenarios.Second)
	}
	v.Word("setups", "avoid", "avoid", "ranked")
	return settings, period
}

// Caveats warns of each policy that falls short of its name on a scenario, or that has a parameter with no effect.
func Caveats(s *scenarios.Scenario, policies ...string) []string {
	var caveats []string
	for _, text := range policies {
		name, parameters := spec.Split(text)
		if name != rollingHorizon.Name {
			continue
		}
		v := spec.Read(parameters, retired, s.Unit)
		for _, key := range retired {
			if v.Has(key) {
				caveats = append(caveats, text+": "+key+" has no effect, since one planner now runs every scenario")
			}
		}
	}
	return caveats
}
