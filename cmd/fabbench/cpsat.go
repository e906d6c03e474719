package main

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"regexp"
	"slices"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/fabhorizon/fabhorizon/cmd/internal/solving"
	"github.com/fabhorizon/fabhorizon/optimizer"
	"github.com/fabhorizon/fabhorizon/optimizer/check"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

func init() { register(newCPSAT) }

type cpsatFlags struct {
	data                   dataFolder
	sets                   []string
	python, results, match string
	every, offset, workers int
	short, long            time.Duration
	seed                   uint64
}

func newCPSAT() *cobra.Command {
	var f cpsatFlags
	cmd := &cobra.Command{
		Use:   "cpsat",
		Short: "Run OR-Tools' CP-SAT beside solve, on the same cores and with the same time limits",
		Long: `Each instance is solved by both in turn, at a short and at a long limit, and the checker values
every schedule. That takes up to 25 s an instance, and needs a quiet machine. First:

  python3 -m venv ~/cpsat && ~/cpsat/bin/pip install ortools pyjobshop

and pass --python ~/cpsat/bin/python. For the job shops, see "fabbench data".`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd.Context(), cmd.OutOrStdout()) },
	}
	f.data.addFlag(cmd)
	flags := cmd.Flags()
	flags.StringSliceVar(&f.sets, "sets", []string{
		"maleck-5",
		"maleck-15",
		"maleck-30",
		"lag",
		"wet-etch",
		"brandimarte",
		"hurink-e",
		"hurink-r",
		"hurink-v",
		"dauzere",
	}, "the `SETS` to run")
	flags.StringVar(&f.python, "python", "python3", "the Python `PROGRAM` that has ortools and pyjobshop")
	flags.StringVar(&f.results, "results", "", "add each instance's result to this `FILE`, and resume from what it has")
	flags.StringVar(&f.match, "match", "", "a regular `EXPRESSION` that picks instances by name")
	flags.IntVar(&f.every, "every", 1, "run only every `N`th instance, counted through all sets")
	flags.IntVar(&f.offset, "offset", 0, "pass over the first `N` instances, for another sample")
	flags.IntVar(&f.workers, "workers", 2, "the `NUMBER` of cores for each solver")
	flags.DurationVar(&f.short, "short", time.Second, "the short `LIMIT`")
	flags.DurationVar(&f.long, "long", 10*time.Second, "the long `LIMIT`")
	flags.Uint64Var(&f.seed, "seed", firstSeed, "the `SEED` of both solvers")
	return cmd
}

// protocol is what two results must share to stand in one table.
type protocol struct {
	Limits  [2]time.Duration
	Workers int
	Seed    uint64
}

// duel is both solvers' results on one instance. A value is nil for no schedule that meets every link.
type duel struct {
	protocol
	Set, Instance string
	Own, Peer     [2]*float64 // by limit
	// PeerFound is when CP-SAT found its value under the long limit. OwnReached is the
	// time of the shortest run in which solve was as good, or 0 if none was.
	PeerFound, OwnReached time.Duration
}

// asGood allows for the rounding of sums.
func asGood(value, other *float64) bool {
	return other == nil || value != nil && *value <= *other*(1+1e-9)
}

func (f *cpsatFlags) protocol() protocol {
	return protocol{Limits: [2]time.Duration{f.short, f.long}, Workers: f.workers, Seed: f.seed}
}

func (f *cpsatFlags) run(ctx context.Context, out io.Writer) error {
	if f.every < 1 || f.offset < 0 || f.workers < 1 || f.short <= 0 || f.long < f.short {
		return errors.New(
			"--every, --workers and --short must be positive, --offset at least 0, and --long at least --short",
		)
	}
	match, err := regexp.Compile(f.match)
	if err != nil {
		return fmt.Errorf("--match: %w", err)
	}
	lists, err := listSets(&f.data, f.sets)
	if err != nil {
		return err
	}
	duels, err := f.readResults()
	if err != nil {
		return err
	}
	rival, err := startPeer(ctx, f.python)
	if err != nil {
		return fmt.Errorf("--python: %w", err)
	}
	defer rival.close()
	f.printHead(out)
	for _, d := range duels {
		d.print(out)
	}
	position := -1 - f.offset
	for i, list := range lists {
		for _, in := range list {
			if !match.MatchString(in.name) {
				continue
			}
			position++
			done := slices.ContainsFunc(duels, func(d duel) bool { return d.Instance == in.name })
			if done || position < 0 || position%f.every != 0 {
				continue
			}
			d := duel{protocol: f.protocol(), Set: f.sets[i], Instance: in.name}
			if err := cmp.Or(d.fight(ctx, in, rival), ctx.Err()); err != nil {
				return fmt.Errorf("%s: %w", in.name, err)
			}
			if err := f.save(&d); err != nil {
				return err
			}
			d.print(out)
			duels = append(duels, d)
		}
	}
	f.summarize(out, duels)
	return nil
}

func (f *cpsatFlags) readResults() ([]duel, error) {
	text, err := os.ReadFile(f.results)
	if f.results == "" || errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	var duels []duel
	for lines := json.NewDecoder(bytes.NewReader(text)); err == nil && lines.More(); {
		var d duel
		err = lines.Decode(&d)
		if err == nil && d.protocol != f.protocol() {
			err = errors.New("it holds results for other limits, workers or seeds; name another file")
		}
		duels = append(duels, d)
	}
	if err != nil {
		return nil, fmt.Errorf("--results %s: %w", f.results, err)
	}
	return duels, nil
}

func (f *cpsatFlags) save(d *duel) error {
	if f.results == "" {
		return nil
	}
	file, err := os.OpenFile(f.results, os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o644)
	if err != nil {
		return err
	}
	return errors.Join(json.NewEncoder(file).Encode(d), file.Close())
}

func (d *duel) fight(ctx context.Context, in instance, rival *peer) error {
	s, err := in.load()
	if err != nil {
		return err
	}
	problem, err := newPeerProblem(s)
	if err != nil {
		return err
	}
	problem.Workers, problem.Seed = d.Workers, d.Seed
	var took [2]time.Duration
	for i, limit := range d.Limits {
		problem.Seconds = limit.Seconds()
		d.Peer[i], d.PeerFound, err = peerValue(rival, problem)
		if err != nil {
			return err
		}
		d.Own[i], took[i], err = d.ownValue(ctx, s, limit)
		if err != nil {
			return err
		}
	}
	// Solve paces itself by its limit, so how soon it gets somewhere takes a run for each limit.
	for _, limit := range []time.Duration{d.Limits[0] / 100, d.Limits[0] / 30, d.Limits[0] / 10, d.Limits[0] / 3} {
		value, took, err := d.ownValue(ctx, s, limit)
		if err != nil || asGood(value, d.Peer[1]) {
			d.OwnReached = took
			return err
		}
	}
	for i, value := range d.Own {
		if d.OwnReached == 0 && asGood(value, d.Peer[1]) {
			d.OwnReached = took[i]
		}
	}
	return nil
}

func peerValue(rival *peer, problem *peerProblem) (*float64, time.Duration, error) {
	activities, found, err := rival.solve(problem)
	if activities == nil {
		return nil, 0, err
	}
	report, err := check.Schedule(problem.scenario, activities)
	if err != nil {
		return nil, 0, fmt.Errorf("CP-SAT's schedule: %w", err)
	}
	if len(report.Misses) > 0 {
		return nil, 0, errors.New("CP-SAT's schedule misses a timelink")
	}
	return new(report.Values[problem.scenario.Optimizer.Objective]), found, nil
}

func (d *duel) ownValue(
	ctx context.Context,
	s *scenarios.Scenario,
	limit time.Duration,
) (*float64, time.Duration, error) {
	began := time.Now()
	result, err := solving.Solve(ctx, s, optimizer.Settings{TimeLimit: limit, Workers: d.Workers, Seed: d.Seed})
	if err != nil || !meetsLinks(result) {
		return nil, 0, err
	}
	return &result.Value, time.Since(began), nil
}

func (f *cpsatFlags) printHead(out io.Writer) {
	printHead(out, "Instance", "solve, "+f.short.String(), "CP-SAT", "solve, "+f.long.String(), "CP-SAT",
		"CP-SAT found it after, s", "solve reached it after, s")
}

// print puts a value of solve in bold where it loses.
func (d *duel) print(out io.Writer) {
	text := func(value *float64) string {
		if value == nil {
			return "none"
		}
		return number(*value)
	}
	cells := []string{d.Instance}
	for i := range d.Limits {
		own := text(d.Own[i])
		if !asGood(d.Own[i], d.Peer[i]) {
			own = "**" + own + "**"
		}
		cells = append(cells, own, text(d.Peer[i]))
	}
	reached := "never"
	if d.OwnReached > 0 {
		reached = number(d.OwnReached.Seconds())
	}
	printRow(out, append(cells, number(d.PeerFound.Seconds()), reached)...)
}

func (f *cpsatFlags) summarize(out io.Writer, duels []duel) {
	printHead(out, "Set", "Instances", "Better, equal, worse at "+f.short.String(), "At least as good",
		"Better, equal, worse at "+f.long.String(), "At least as good", "Times sooner, median")
	var sets []string
	for _, d := range duels {
		if !slices.Contains(sets, d.Set) {
			sets = append(sets, d.Set)
		}
	}
	for _, set := range sets {
		printRow(out, tally(set, slices.DeleteFunc(slices.Clone(duels), func(d duel) bool { return d.Set != set }))...)
	}
	if len(duels) > 0 {
		printRow(out, tally("All", duels)...)
	}
}

// tally counts an instance where solve never reached CP-SAT's value as 0 times sooner.
func tally(name string, duels []duel) []string {
	cells := []string{name, strconv.Itoa(len(duels))}
	for i := range 2 {
		var better, worse int
		for _, d := range duels {
			if !asGood(d.Own[i], d.Peer[i]) {
				worse++
			} else if !asGood(d.Peer[i], d.Own[i]) {
				better++
			}
		}
		cells = append(cells, fmt.Sprintf("%d, %d, %d", better, len(duels)-better-worse, worse),
			percent(1-float64(worse)/float64(len(duels))))
	}
	sooner := make([]float64, len(duels))
	for i, d := range duels {
		if d.OwnReached > 0 {
			sooner[i] = float64(cmp.Or(d.PeerFound, d.Limits[1])) / float64(d.OwnReached)
		}
	}
	slices.Sort(sooner)
	return append(cells, number((sooner[(len(sooner)-1)/2]+sooner[len(sooner)/2])/2))
}
