package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

// Search describes the settings that [Tune] may try.
type Search struct {
	Params []Axis
	// Ranges are searched all at once by CMA-ES, from the best setting of Params.
	Ranges []Range
	// Policy builds a candidate from one value for each of Params, then of Ranges. An empty
	// value leaves that parameter at its default. Equal names mean equal policies.
	Policy    func(values []string) (Policy, error)
	Goal      Goal
	Reference Policy // what the goal's limits refer to; unused without limits

	// Replications are for each candidate. A search of Ranges gives its later candidates
	// twice as many, and its finalists more still.
	Replications int
	// MaxCandidates bounds the search. A grid within it is tried whole; a larger
	// one is searched one parameter at a time, from the best setting so far.
	MaxCandidates int
	// Horizon and Warmup are those of the search's runs. With no Horizon they are the scenario's.
	Horizon, Warmup scenarios.Time
	// Report, if set, is told the best of the latest settings after each generation of CMA-ES.
	Report func(tried int, best Candidate)
}

// searchSeedOffset moves the search away from the seed that judges it.
const searchSeedOffset = 1_000_003

// Tune searches a policy's parameters on a seed of its own. It then compares the
// best setting with the default on the scenario's seed, since the winner of a
// search always looks better on the runs that chose it. Errors are as for [Sweep].
func Tune(ctx context.Context, s *scenarios.Scenario, search Search, o Options) (*Tuning, error) {
	if s == nil || search.Policy == nil || search.Replications < 1 || search.MaxCandidates < 1 {
		return nil, errors.New("tuning needs a scenario, a policy, a replication and a candidate")
	}
	practice := *s
	practice.Study.Seed += searchSeedOffset
	practice.Study.Replications = search.Replications
	if search.Horizon > 0 {
		practice.Study.Horizon, practice.Study.Warmup = search.Horizon, search.Warmup
	}
	t := &tuner{Search: search, runner: newRunner(o), scenario: &practice, used: search.Replications}
	if err := t.search(ctx); err != nil {
		return nil, err
	}

	given, best := t.given, t.trials[0]
	result := &Tuning{
		Policy: given.Name, Best: best.Name, Goal: search.Goal, Warnings: t.warnings,
		SearchSeed: practice.Study.Seed, SearchReplications: search.Replications, SearchHorizon: search.Horizon,
		Finalists: t.finalists, PlayoffReplications: t.playoffRuns.count,
	}
	for _, trial := range t.trials {
		result.Candidates = append(result.Candidates, trial.Candidate)
		result.Caveats = appendNew(result.Caveats, trial.policy.Caveats...)
	}
	result.Warnings = append(result.Warnings, result.Caveats...)
	if !best.Allowed {
		result.Warnings = append(result.Warnings,
			"no setting keeps within the goal's limits; "+best.Name+" comes nearest")
	}
	finalists := []Policy{given}
	if best.Name != given.Name {
		finalists = append(finalists, best.policy)
	}
	if len(search.Goal.Limits) > 0 {
		result.Reference = search.Reference.Name
		if result.Reference != given.Name && result.Reference != best.Name {
			finalists = append(finalists, search.Reference)
		}
	}
	// The settings that failed in the search are not the study's failures.
	t.runner = newRunner(o)
	fresh, err := t.runner.sweep(ctx, Grid{Points: []Point{{Scenario: s, Policies: finalists}}})
	if err != nil {
		return nil, err
	}
	result.Fresh = fresh.Points[0].Comparison
	if slices.ContainsFunc(result.Fresh.Missing, func(m Missing) bool { return m.Policy != given.Name }) ||
		len(result.Fresh.Missing) > 0 && best.Name == given.Name {
		return result, t.runner.failure()
	}
	// A search may well start from a setting that overloads the fab. That is reported, and is no failure of the search.
	if len(result.Fresh.Missing) > 0 {
		return result, nil
	}
	figures := map[string]map[sim.Metric]Estimate{}
	for _, p := range result.Fresh.Policies {
		figures[p.Name] = p.Metrics
	}
	if best.Allowed && search.Goal.excess(figures[best.Name], figures[result.Reference]) > 0 {
		result.Warnings = append(result.Warnings,
			best.Name+" kept within the goal's limits in the search, but not on fresh replications")
	}
	return result, nil
}

// trial is a candidate with what the search needs to rank it and move on from it.
type trial struct {
	Candidate
	policy Policy
	values []string
	excess float64
	race   *race
}

type tuner struct {
	Search
	runner    *runner
	scenario  *scenarios.Scenario
	given     Policy
	reference map[sim.Metric]Estimate
	trials    []trial // best first
	warnings  []string

	used        int // replications
	finalists   int // the first of trials
	playoffRuns batch

	// The runs of the reference, or else of the first sound setting. A setting that
	// falls behind them is ruled out, as keeping lots in the fab is a way to scrap none.
	yardstick     []*sim.Result
	yardstickName string
}

func (t *tuner) search(ctx context.Context) (err error) {
	defaults := make([]string, len(t.Params)+len(t.Ranges))
	if t.given, err = t.Policy(defaults); err != nil {
		return err
	}
	grid, fits := Combinations(t.Params, t.MaxCandidates)
	switch {
	case len(t.Ranges) > 0:
		if err = t.descend(ctx, defaults); err == nil {
			err = t.evolve(ctx)
		}
	case fits:
		err = t.try(ctx, append([][]string{defaults}, grid...))
	default:
		t.warnings = append(t.warnings, fmt.Sprintf(
			"the grid has more than %d settings, so it was searched one parameter at a time", t.MaxCandidates))
		err = t.descend(ctx, defaults)
	}
	if err == nil && t.trials[0].Failure != "" {
		failed := "setting"
		if slices.ContainsFunc(t.trials, func(e trial) bool { return e.Failure == "" }) {
			failed = "finalist"
		}
		return fmt.Errorf("every %s failed; %s: %s", failed, t.trials[0].Name, t.trials[0].Failure)
	}
	return err
}

// descend varies each parameter of the best setting in turn, until a whole pass finds nothing new to try.
func (t *tuner) descend(ctx context.Context, defaults []string) error {
	if err := t.try(ctx, [][]string{defaults}); err != nil {
		return err
	}
	for tried := 0; tried < len(t.trials); {
		tried = len(t.trials)
		for i, param := range t.Params {
			var neighbours [][]string
			for _, value := range param.Values {
				values := slices.Clone(t.trials[0].values)
				values[i] = value
				neighbours = append(neighbours, values)
			}
			if err := t.try(ctx, neighbours); err != nil {
				return err
			}
		}
	}
	return nil
}

// try measures the settings that are new, as far as the budget goes, and ranks them among the rest.
func (t *tuner) try(ctx context.Context, settings [][]string) error {
	entrants, err := t.entrants(settings)
	if err != nil {
		return err
	}
	entrants = slices.DeleteFunc(entrants, func(e trial) bool { return placeOf(t.trials, e) >= 0 })
	limit := 0
	if len(t.trials) > 0 {
		limit = t.trials[0].hopelessWIP()
	}
	ranked, err := t.contest(ctx, entrants[:min(len(entrants), t.left())], batch{count: t.Replications}, limit)
	t.trials = append(t.trials, ranked...)
	slices.SortStableFunc(t.trials, t.rank)
	return err
}

// left is how many more settings may be tried. The default is free of the budget.
func (t *tuner) left() int { return t.MaxCandidates + 1 - len(t.trials) }

// entrants builds the policy of each setting, once.
func (t *tuner) entrants(settings [][]string) ([]trial, error) {
	var entrants []trial
	for _, values := range settings {
		p, err := t.Policy(values)
		if err != nil {
			return nil, err
		}
		entrants = withEntrant(entrants, trial{policy: p, values: values})
	}
	return entrants, nil
}

func withEntrant(entrants []trial, e trial) []trial {
	if placeOf(entrants, e) >= 0 {
		return entrants
	}
	return append(entrants, e)
}

func placeOf(trials []trial, e trial) int {
	return slices.IndexFunc(trials, func(old trial) bool { return old.policy.Name == e.policy.Name })
}

// contest measures settings on the same replications, and gives them best first.
// A run is given up when its WIP passes the limit, if there is one.
func (t *tuner) contest(ctx context.Context, entrants []trial, runs batch, limit int) ([]trial, error) {
	reference, err := t.referenceOn(ctx, runs)
	if err != nil {
		return nil, err
	}
	ranked, policies := make([]trial, len(entrants)), make([]Policy, len(entrants))
	for i, e := range entrants {
		ranked[i] = trial{policy: e.policy, values: e.values}
		policies[i], ranked[i].race = t.enter(e.policy, limit)
	}
	measured, err := t.measure(ctx, policies, runs)
	if err != nil {
		return nil, err
	}
	for i, candidate := range measured {
		e := &ranked[i]
		if e.Candidate = candidate; candidate.Failure != "" {
			continue
		}
		if err := t.Goal.check(candidate.Metrics); err != nil {
			return nil, err
		}
		e.excess = t.Goal.excess(candidate.Metrics, reference)
		e.Allowed = e.excess == 0
	}
	slices.SortStableFunc(ranked, t.rank)
	return ranked, nil
}

// referenceOn gives the figures that the goal's limits refer to, or nil without limits.
func (t *tuner) referenceOn(ctx context.Context, runs batch) (map[sim.Metric]Estimate, error) {
	if len(t.Goal.Limits) == 0 {
		return nil, nil
	}
	measured, err := t.measure(ctx, []Policy{t.Reference}, runs)
	switch {
	case err != nil:
		return nil, err
	case measured[0].Failure == "":
		t.reference = measured[0].Metrics
	case t.reference == nil: // a failure late in the search is borne with the figures before it
		return nil, fmt.Errorf("the reference %s failed: %s", t.Reference.Name, measured[0].Failure)
	}
	return t.reference, t.Goal.check(t.reference)
}

// rank puts the better trial first. Ties go to the shorter cycle time, then to the earlier trial.
func (t *tuner) rank(a, b trial) int {
	if a.Failure != "" || b.Failure != "" {
		return cmp.Or(cmp.Compare(len(b.Metrics), len(a.Metrics)), cmp.Compare(b.race.lasted(), a.race.lasted()))
	}
	return cmp.Or(
		cmp.Compare(a.excess, b.excess),
		cmp.Compare(minus(cost(t.Goal.Metric, a.Metrics), cost(t.Goal.Metric, b.Metrics)), 0),
		cmp.Compare(minus(cost(sim.WeightedCycleTime, a.Metrics), cost(sim.WeightedCycleTime, b.Metrics)), 0),
	)
}

// batch is some consecutive replications of the search's seed.
type batch struct{ after, count int }

// newBatch gives replications that no setting has met yet.
func (t *tuner) newBatch(count int) batch {
	b := batch{after: t.used, count: count}
	t.used += count
	return b
}

func (t *tuner) jobs(p Policy, runs batch) []Job {
	jobs := make([]Job, runs.count)
	for i := range jobs {
		jobs[i] = Job{Scenario: t.scenario, Policy: p, Replication: runs.after + i + 1}
	}
	return jobs
}

// measure runs policies, whose names differ. One failed replication rules a policy out.
func (t *tuner) measure(ctx context.Context, policies []Policy, runs batch) ([]Candidate, error) {
	var jobs []Job
	for _, p := range policies {
		jobs = append(jobs, t.jobs(p, runs)...)
	}
	if err := t.runner.run(ctx, jobs); err != nil {
		return nil, err
	}
	candidates := make([]Candidate, len(policies))
	for i, p := range policies {
		candidates[i] = t.candidate(p, runs)
	}
	return candidates, nil
}

// candidate sums up the runs of a policy, which have ended.
func (t *tuner) candidate(p Policy, runs batch) Candidate {
	var results, yardstick []*sim.Result
	for _, job := range t.jobs(p, runs) {
		out := t.runner.outcomes[job.key()]
		if out.err != nil {
			return Candidate{Name: p.Name, Failure: fmt.Sprintf("replication %d: %v", job.Replication, out.err)}
		}
		results = append(results, out.result)
	}
	if t.yardstick == nil {
		t.yardstick, t.yardstickName = results, p.Name
	}
	// The margins of a stall are wide enough for runs on other random numbers.
	for i := range results {
		yardstick = append(yardstick, t.yardstick[i%len(t.yardstick)])
	}
	if failure := stall(results, yardstick, t.yardstickName); failure != "" {
		return Candidate{Name: p.Name, Failure: failure}
	}
	return Candidate{Name: p.Name, Metrics: sumUp(p.Name, results).Metrics}
}
