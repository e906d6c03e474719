// Command shopbench measures the shop solvers against best-known values, and
// prints a Markdown table a row at a time, then one line for each set.
//
//	go run ./optimizer/internal/shopbench -data DIR -scenarios DIR
//
// docs/solve.md says what the two folders hold.
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"strings"
)

func main() {
	var b bench
	flag.StringVar(&b.data, "data", "", "the `folder` that holds jobshop/ and complex-jobshop/")
	flag.StringVar(&b.scenarios, "scenarios", "", "the `folder` that holds values.csv, timelinks/ and batch/")
	flag.IntVar(&b.seeds, "seeds", 2, "runs of each instance")
	flag.Uint64Var(&b.firstSeed, "first-seed", 101, "the seed of the first run")
	flag.Float64Var(&b.scale, "scale", 1, "multiplies every time limit")
	flag.StringVar(&b.match, "match", "", "run only the instances whose name contains this `text`")
	names := flag.String("sets", strings.Join(setNames(), ","), "the sets to run")
	flag.Parse()
	b.out = os.Stdout

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := b.run(ctx, strings.Split(*names, ","))
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "shopbench:", err)
		os.Exit(1)
	}
}

func (b *bench) run(ctx context.Context, names []string) error {
	if b.seeds < 1 || b.scale <= 0 {
		return fmt.Errorf("-seeds and -scale must be positive")
	}
	// Every list is read first, so that a wrong folder shows at once.
	lists := make([][]instance, len(names))
	for i, name := range names {
		at := slices.Index(setNames(), name)
		if at < 0 {
			return fmt.Errorf("there is no set %q; the sets are %s", name, strings.Join(setNames(), ", "))
		}
		var err error
		if lists[i], err = sets[at].list(b); err != nil {
			return fmt.Errorf("set %s: %w (see -data and -scenarios)", name, err)
		}
	}
	fmt.Fprintln(b.out, "| Instance | Method | Limit | Reference | Best | Mean | Mean gap | Gap to own bound |")
	fmt.Fprintln(b.out, "|---|---|--:|--:|--:|--:|--:|--:|")
	var summaries []string
	for i, list := range lists {
		var rows []row
		for _, in := range list {
			if !strings.Contains(in.name, b.match) {
				continue
			}
			r, err := b.measure(ctx, in)
			if err != nil {
				return fmt.Errorf("%s: %w", in.name, err)
			}
			fmt.Fprintln(b.out, r)
			rows = append(rows, r)
		}
		if line := summary(names[i], rows); line != "" {
			summaries = append(summaries, line)
		}
	}
	if len(summaries) > 0 {
		fmt.Fprintln(b.out, "\n| Set | Instances | Mean gap | Worst gap | Reached or beaten | Widest gap to own bound |")
		fmt.Fprintln(b.out, "|---|--:|--:|--:|--:|--:|")
		fmt.Fprintln(b.out, strings.Join(summaries, "\n"))
	}
	return nil
}
