package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/fabhorizon/fabhorizon/optimizer"
	"github.com/fabhorizon/fabhorizon/policies"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

type bench struct {
	data, scenarios, match string
	seeds                  int
	firstSeed              uint64
	scale                  float64
	out                    io.Writer
}

// instance is one row to measure.
type instance struct {
	name      string
	method    string // empty for the default
	limit     time.Duration
	reference float64 // 0 for none
	load      func() (*scenarios.Scenario, error)
}

type row struct {
	instance
	best, mean float64
	ownGap     float64 // the mean over the runs
}

func (b *bench) measure(ctx context.Context, in instance) (row, error) {
	in.limit = time.Duration(float64(in.limit) * b.scale)
	r := row{instance: in, best: math.Inf(1)}
	s, err := in.load()
	if err != nil {
		return r, err
	}
	for run := range b.seeds {
		result, err := solve(ctx, s, optimizer.Settings{Method: in.method, TimeLimit: in.limit, Seed: b.firstSeed + uint64(run)})
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return r, err
		}
		if result.Status != optimizer.Optimal && result.Status != optimizer.Feasible {
			return r, fmt.Errorf("status %s, with %d missed timelinks", result.Status, len(result.Conflicts))
		}
		r.best = min(r.best, result.Value)
		r.mean += result.Value / float64(b.seeds)
		r.ownGap += result.Gap / float64(b.seeds)
	}
	return r, nil
}

func solve(ctx context.Context, s *scenarios.Scenario, settings optimizer.Settings) (*optimizer.Result, error) {
	if settings.Method == "" || slices.Contains(optimizer.Methods(), settings.Method) {
		return optimizer.Solve(ctx, s, settings)
	}
	activities, err := policies.Schedule(ctx, s, settings.Method)
	if err != nil {
		return nil, err
	}
	return optimizer.Assess(ctx, s, activities, settings)
}

// gap is in percent, rounded so that the reference's own rounding reads as 0.
func (r row) gap() float64 { return float64(int64(math.Round(1e4*(r.mean/r.reference-1)))) / 100 }

func number(x float64) string { return strconv.FormatFloat(math.Round(100*x)/100, 'f', -1, 64) }

func (r row) String() string {
	reference, gap := "", ""
	if r.reference > 0 {
		reference, gap = number(r.reference), fmt.Sprintf("%.2f%%", r.gap())
	}
	return fmt.Sprintf("| %s | %s | %g s | %s | %s | %s | %s | %.1f%% |",
		r.name, cmp.Or(r.method, "auto"), r.limit.Seconds(), reference, number(r.best), number(r.mean), gap, 100*r.ownGap)
}

// summary is a set's line, or empty if it has no reference values.
func summary(name string, rows []row) string {
	count, reached := 0, 0
	sum, worst, widest := 0.0, math.Inf(-1), 0.0
	for _, r := range rows {
		if r.reference == 0 {
			continue
		}
		if count++; r.mean <= r.reference+1e-3 {
			reached++
		}
		sum, worst, widest = sum+r.gap(), max(worst, r.gap()), max(widest, r.ownGap)
	}
	if count == 0 {
		return ""
	}
	return fmt.Sprintf("| %s | %d | %.2f%% | %.2f%% | %d | %.1f%% |", name, count, sum/float64(count), worst, reached, 100*widest)
}
