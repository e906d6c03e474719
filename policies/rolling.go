package policies

import (
	"github.com/fabhorizon/fabhorizon/optimizer/horizon"
	"github.com/fabhorizon/fabhorizon/policies/internal/rolling"
	"github.com/fabhorizon/fabhorizon/policies/internal/spec"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

var rollingHorizon = builtin{
	Info{
		Name: "rolling", Summary: "replans at every event for cycle time, tardiness and expected scrap",
		Params: []Param{
			{
				Name: "scrap_cost", Default: "auto",
				Help: "the delay of one lot that one scrapped lot is worth",
				Tune: []string{"auto", "1d", "3d", "10d", "30d"},
			},
			{
				Name: "survival", Default: "static",
				Help: "how timelink limits are scaled for planning: off, static or dynamic",
			},
			{
				Name: "risk", Default: "on",
				Help: "off leaves the chance of scrap unpriced",
			},
			{
				Name: "horizon", Default: "auto",
				Help: "how far ahead each lot is planned",
			},
			{
				Name: "effort", Default: "auto",
				Help: "the search for each decision, in hundreds of operations timed",
			},
			{
				Name: "replan", Default: "event",
				Help: "search at every event, or only once in a period such as 30min",
			},
			{
				Name: "scope", Default: "auto",
				Help: "area plans every lot; segments, for a whole fab, plans only the timelinks",
			},
			{
				Name: "entry_risk", Default: "0.25",
				Help: "by segments: the expected misses that a lot may add by entering one",
			},
			{
				Name: "patience", Default: "auto",
				Help: "by segments: after this long at an entry, a lot goes in if tools would lack work",
			},
			{
				Name: "setups", Default: "avoid",
				Help: "by segments: avoid puts the least setup first among equally urgent lots; ranked does not",
			},
		},
	},
	func(v *spec.Values, s *scenarios.Scenario) maker {
		if made := bySegments(v, s); made != nil {
			return made
		}
		settings, period := rollingSettings(v, s)
		core := horizon.NewCore(settings)
		return func() sim.Policy { return rolling.New(core, period) }
	},
}

func rollingSettings(v *spec.Values, s *scenarios.Scenario) (settings horizon.Settings, period sim.Time) {
	settings = horizon.Defaults(s)
	if !v.Is("scrap_cost", "auto") {
		settings.ScrapCost = v.Time("scrap_cost", settings.ScrapCost, 0)
	}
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
	return settings, period
}
