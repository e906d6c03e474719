package policies

import (
	"strconv"

	"github.com/fabhorizon/fabhorizon/optimizer/horizon"
	"github.com/fabhorizon/fabhorizon/policies/internal/rolling"
	"github.com/fabhorizon/fabhorizon/policies/internal/spec"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

// flow is the planner's own rule, with no search.
var flow = builtin{
	Info{
		Name:    "flow",
		Summary: "the most worth for the tool's time, minding batches, setups, links, queues ahead and due dates",
		Params:  append(goalParams(), weightParams()...),
	},
	func(v *spec.Values, s *scenarios.Scenario) maker {
		settings := plannerSettings(v, s)
		settings.Effort = 0
		core := horizon.NewCore(settings)
		return func() sim.Policy { return rolling.New(core, 0) }
	},
}

// goalParams say what flow and rolling run the fab for.
func goalParams() []Param {
	return []Param{
		{
			Name: "objective", Default: "auto",
			Help: "what to minimize beside expected scrap: auto, or any objective of solve",
		},
		{
			Name: "scrap_cost", Default: "auto", Help: "the delay of one lot that one scrapped lot is worth",
			Tune: []string{"auto", "1d", "3d", "10d", "30d"},
		},
	}
}

// weight is one of the rule's weights as a parameter.
type weight struct {
	name, help string
	span       Range
	value      *float64
}

func weightsOf(w *horizon.Weights) []weight {
	return []weight{
		{"weight", "the power of a lot's price in its worth", Range{0.5, 4}, &w.Weight},
		{"ahead", "the power by which the queues at a lot's next steps lower its worth", Range{0, 2}, &w.Ahead},
		{"fill", "the logarithm of the gain for a lot that completes the next batch", Range{0, 3}, &w.Fill},
		{"finish", "the power by which the work that a lot has left lowers its worth", Range{-0.5, 1.5}, &w.Finish},
		{"aging", "the power by which a lot's wait raises its worth", Range{0, 1}, &w.Aging},
		{"even", "the mean jobs' time added to each lot's own; more favours short jobs less", Range{0, 8}, &w.Even},
		{"setup", "what a minute of setup counts for, in minutes of process", Range{0, 20}, &w.Setup},
		{"linger", "scales the gain expected from waiting for a fuller batch", Range{0, 4}, &w.Linger},
		{"gate", "scales the risk that keeps a lot from entering a link", Range{0, 8}, &w.Gate},
		{"hurry", "scales the slack from which a lot inside a link is hurried", Range{0.1, 4}, &w.Hurry},
	}
}

func weightParams() []Param {
	var params []Param
	defaults := horizon.DefaultWeights()
	for _, w := range weightsOf(&defaults) {
		text := strconv.FormatFloat(*w.value, 'g', -1, 64)
		params = append(params, Param{Name: w.name, Default: text, Help: w.help, Range: w.span})
	}
	return params
}

// plannerSettings reads the parameters that flow and rolling share.
func plannerSettings(v *spec.Values, s *scenarios.Scenario) horizon.Settings {
	settings := horizon.Defaults(s)
	settings.Retime = true
	objectives := []string{"auto"}
	for _, objective := range scenarios.Objectives() {
		objectives = append(objectives, string(objective))
	}
	if objective := v.Word("objective", "auto", objectives...); objective != "auto" {
		settings.Objective = scenarios.Objective(objective)
	}
	if !v.Is("scrap_cost", "auto") {
		settings.ScrapCost = v.Time("scrap_cost", settings.ScrapCost, 0)
	}
	for _, w := range weightsOf(&settings.Rule) {
		*w.value = v.Number(w.name, *w.value, w.span.Low, w.span.High)
	}
	return settings
}
