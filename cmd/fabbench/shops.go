package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/fabhorizon/fabhorizon/cmd/internal/solving"
	"github.com/fabhorizon/fabhorizon/optimizer"
)

func init() { register(newShops) }

// firstSeed begins the seeds that no tuning has used.
const firstSeed = 101

// shopLimits are the time limits of the sets that do not get the default.
var shopLimits = map[string]time.Duration{
	"maleck-5": time.Second, "lag": 5 * time.Second, "dry-strip": 5 * time.Second,
	"industry": time.Minute, "random": time.Minute, "tight-area": time.Minute,
}

type shopsFlags struct {
	data          dataFolder
	sets, methods []string
	match         string
	seeds         int
	scale         float64
	settings      optimizer.Settings
}

func newShops() *cobra.Command {
	var f shopsFlags
	cmd := &cobra.Command{
		Use:   "shops",
		Short: "Hold solve to the best known values on timelink areas, batch tools and job shops",
		Long: "Solve each instance on several seeds, and give the gaps to its best known value and to\n" +
			"the solver's own bound. The sets are:\n\n  " + strings.Join(slices.Sorted(maps.Keys(instanceSets)), ", "),
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd.Context(), cmd.OutOrStdout()) },
	}
	f.data.addFlag(cmd)
	flags := cmd.Flags()
	flags.StringSliceVar(
		&f.sets,
		"sets",
		[]string{"maleck-5", "maleck-15", "maleck-30", "dry-strip"},
		"the `SETS` to run",
	)
	flags.StringSliceVar(&f.methods, "methods", []string{"auto"}, "the `METHODS` of solve, or dispatch rules")
	flags.StringVar(&f.match, "match", "", "a regular `EXPRESSION` that picks instances by name")
	flags.IntVar(&f.seeds, "seeds", 2, "the `NUMBER` of runs of each instance")
	flags.Uint64Var(&f.settings.Seed, "first-seed", firstSeed, "the `SEED` of the first run")
	flags.Float64Var(&f.scale, "scale", 1, "a `FACTOR` on every time limit")
	flags.Int64Var(
		&f.settings.Effort,
		"effort",
		0,
		"`N` units of counted work for each run, in place of the time limit",
	)
	flags.IntVar(&f.settings.Workers, "workers", 0, "the `NUMBER` of cores to use (default: all)")
	return cmd
}

// shopRow is one method's runs on one instance.
type shopRow struct {
	instance
	best, mean, worst float64
	ownGap            float64 // the mean over the runs
}

func (f *shopsFlags) run(ctx context.Context, out io.Writer) error {
	if f.seeds < 1 || f.scale <= 0 {
		return errors.New("--seeds and --scale must be positive")
	}
	match, err := regexp.Compile(f.match)
	if err != nil {
		return fmt.Errorf("--match: %w", err)
	}
	lists, err := listSets(&f.data, f.sets)
	if err != nil {
		return err
	}
	printHead(
		out,
		"Instance",
		"Method",
		"Limit",
		"Reference",
		"Best",
		"Mean",
		"Mean gap",
		"Worst gap",
		"Gap to own bound",
	)
	var summaries [][]string
	for i, list := range lists {
		list = slices.DeleteFunc(list, func(in instance) bool { return !match.MatchString(in.name) })
		for _, method := range f.methods {
			rows, err := f.runSet(ctx, out, f.sets[i], list, method)
			if err != nil {
				return err
			}
			if cells := summarize(rows); cells != nil {
				summaries = append(summaries, append([]string{f.sets[i], method}, cells...))
			}
		}
	}
	if len(summaries) > 0 {
		printHead(
			out,
			"Set",
			"Method",
			"Instances",
			"Mean gap",
			"Worst gap",
			"Reached or beaten",
			"Widest gap to own bound",
		)
	}
	for _, cells := range summaries {
		printRow(out, cells...)
	}
	return nil
}

func (f *shopsFlags) runSet(
	ctx context.Context,
	out io.Writer,
	set string,
	list []instance,
	method string,
) ([]shopRow, error) {
	settings := f.settings
	settings.Method = method
	limit := fmt.Sprintf("effort %d", settings.Effort)
	if settings.Effort == 0 {
		settings.TimeLimit = time.Duration(f.scale * float64(cmp.Or(shopLimits[set], optimizer.DefaultTimeLimit)))
		limit = fmt.Sprintf("%g s", settings.TimeLimit.Seconds())
	}
	var rows []shopRow
	for _, in := range list {
		r, err := f.measure(ctx, in, settings)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", in.name, err)
		}
		var reference, meanGap, worstGap string
		if r.reference > 0 {
			reference, meanGap, worstGap = number(r.reference), percent(r.gap(r.mean)), percent(r.gap(r.worst))
		}
		printRow(
			out,
			r.name,
			method,
			limit,
			reference,
			number(r.best),
			number(r.mean),
			meanGap,
			worstGap,
			percent(r.ownGap),
		)
		rows = append(rows, r)
	}
	return rows, nil
}

func (f *shopsFlags) measure(ctx context.Context, in instance, settings optimizer.Settings) (shopRow, error) {
	r := shopRow{instance: in, best: math.Inf(1)}
	s, err := in.load()
	if err != nil {
		return r, err
	}
	for range f.seeds {
		result, err := solving.Solve(ctx, s, settings)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return r, err
		}
		if !meetsLinks(result) {
			return r, fmt.Errorf("status %s, with %d missed timelinks", result.Status, len(result.Conflicts))
		}
		r.best = min(r.best, result.Value)
		r.worst = max(r.worst, result.Value)
		r.mean += result.Value / float64(f.seeds)
		r.ownGap += result.Gap / float64(f.seeds)
		settings.Seed++
	}
	return r, nil
}

func meetsLinks(r *optimizer.Result) bool {
	return r.Status == optimizer.Optimal || r.Status == optimizer.Feasible
}

func (in instance) gap(value float64) float64 { return value/in.reference - 1 }

// percent is rounded so that a reference's own rounding reads as 0, with no sign.
func percent(share float64) string {
	return fmt.Sprintf("%.2f%%", float64(int64(math.Round(1e4*share)))/100)
}

func number(x float64) string { return strconv.FormatFloat(math.Round(100*x)/100, 'f', -1, 64) }

// summarize gives a set's figures, or nil if it has no reference values.
func summarize(rows []shopRow) []string {
	const rounding = 1e-3
	var count, reached int
	var sum, widest float64
	worst := math.Inf(-1)
	for _, r := range rows {
		if r.reference == 0 {
			continue
		}
		count++
		if r.mean <= r.reference+rounding {
			reached++
		}
		sum += r.gap(r.mean)
		worst = max(worst, r.gap(r.worst))
		widest = max(widest, r.ownGap)
	}
	if count == 0 {
		return nil
	}
	return []string{
		strconv.Itoa(count),
		percent(sum / float64(count)),
		percent(worst),
		strconv.Itoa(reached),
		percent(widest),
	}
}
