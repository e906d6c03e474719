package main

import (
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/fabhorizon/fabhorizon/reports"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim/study"
)

func init() { register(newForecast) }

const (
	forecastPolicy = "flow"
	// forecastReplications gives a chance to within 7 points. A study's usual number suits means, not percentiles.
	forecastReplications = 200
)

type forecastFlags struct {
	in       scenarioFlags
	out      outputFlags
	policies []string
	shift    string
	workers  int
}

func newForecast() *cobra.Command {
	var f forecastFlags
	cmd := &cobra.Command{
		Use:   "forecast SCENARIO",
		Short: "Forecast each lot from the fab's present state",
		Long: `Forecast plays many replications from the state that the scenario describes. It gives each
listed lot's end and its chances of being on time and of being scrapped, the lots at risk, outs by
day, and arrivals at each tool group by shift. With two policies it shows which lots a switch from
the first to the second would save.` + policyHelp(),
		Example: `  fabhorizon forecast fab.yaml --set lots=wip.csv --html forecast.html
  fabhorizon forecast fab.yaml --policy fifo --policy flow --horizon 7d`,
		RunE: f.run,
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringArrayVar(&f.policies, "policy", nil,
		"the `POLICY` that runs the fab; a second one is the alternative (default: "+forecastPolicy+")")
	complete(cmd, "policy", completePolicy)
	flags.StringVar(&f.in.replications, "replications", "",
		"the `NUMBER` of replications (default: 200, or the scenario's if that is more)")
	flags.StringVar(&f.in.horizon, "horizon", "",
		"the `TIME` to look ahead to, such as 7d (default: until the listed lots have left, within the scenario's)")
	flags.StringVar(&f.shift, "shift", "8h", "the `TIME` that a shift lasts, counted from the start")
	flags.StringVar(&f.in.seed, "seed", "", "the `NUMBER` behind all random draws (default: the scenario's)")
	f.in.addSet(cmd)
	f.out.add(cmd)
	workersFlag(cmd, &f.workers)
	return cmd
}

// states reports whether the command line sets one of the study's values.
func (f *forecastFlags) states(key string) bool {
	return slices.ContainsFunc(f.in.overrides(), func(set string) bool {
		path, _, _ := strings.Cut(set, "=")
		return strings.EqualFold(strings.TrimSpace(path), "study."+key)
	})
}

func (f *forecastFlags) run(cmd *cobra.Command, args []string) error {
	specs := f.policies
	switch {
	case len(specs) == 0:
		specs = []string{forecastPolicy}
	case len(specs) > 2:
		return usagef("forecast takes one policy, or two to weigh a switch; compare takes more")
	case len(specs) == 2 && specs[0] == specs[1]:
		return usagef("policy %q is listed twice", specs[0])
	}
	var zero time.Time
	f.in.warmup = "0" // a forecast has none, and the scenario's may be longer than --horizon
	f.in.dated = func(date time.Time) { zero = date }
	s, err := f.in.load(cmd, args[0])
	if err != nil {
		return err
	}
	if !f.states("replications") {
		s.Study.Replications = max(s.Study.Replications, forecastReplications)
	}
	progress := newProgress(cmd)
	options := study.ForecastOptions{
		Workers: f.workers, UntilLotsLeave: !f.states("horizon"), Progress: progress.update,
	}
	if options.Shift, err = scenarios.ParseTime(f.shift, s.Unit); err != nil {
		return usagef("--shift: %w", err)
	}
	if options.Shift == 0 {
		return usagef("--shift must be longer than 0, such as 12h")
	}
	contestants := make([]study.Policy, len(specs))
	var said []string
	for i, spec := range specs {
		if contestants[i], err = contestant(cmd, spec, s); err != nil {
			return err
		}
		said = append(said, contestants[i].Caveats...)
	}
	outlook, err := study.Forecast(cmd.Context(), s, contestants, options)
	progress.clear()
	if outlook == nil {
		return err
	}
	warn(cmd, unsaid(outlook.Warnings, said)...)
	outlook.Zero = zero
	r := reports.Forecast(outlook)
	r.Command = commandLine(cmd, args)
	return errors.Join(f.out.emit(cmd, r), err)
}
