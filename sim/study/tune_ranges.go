package study

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/optimize"
)

// Range is a parameter that [Tune] may give any number.
type Range struct {
	Name      string
	Start     float64
	Low, High float64 // both zero for no bounds
}

// The search works in coordinates in which a step of 1 is a bold one.
const (
	stepsAcross = 4 // a bounded range is that many steps wide
	digits      = 4 // of a value tried; more would only make a rule harder to read
)

func (r Range) bounded() bool { return r.Low != r.High }

// coordinate is the inverse of value.
func (r Range) coordinate(x float64) float64 {
	if r.bounded() {
		return stepsAcross * (min(max(x, r.Low), r.High) - r.Low) / (r.High - r.Low)
	}
	return math.Asinh(x / r.scale())
}

// value mirrors a coordinate at the bounds. With none it grows by sinh, so that
// the search can both change a weight's sign and find its order of magnitude.
func (r Range) value(z float64) float64 {
	if r.bounded() {
		return r.Low + (r.High-r.Low)*math.Abs(math.Remainder(z, 2*stepsAcross))/stepsAcross
	}
	const farthest, largest = 14, 1e15 // a million times the scale; the most that a parameter may be
	x := r.scale() * math.Sinh(min(max(z, -farthest), farthest))
	return min(max(x, -largest), largest)
}

func (r Range) scale() float64 {
	if r.Start == 0 {
		return 1
	}
	return math.Abs(r.Start)
}

func (r Range) text(z float64) string {
	x, _ := strconv.ParseFloat(strconv.FormatFloat(r.value(z), 'g', digits, 64), 64)
	if r.bounded() {
		x = min(max(x, r.Low), r.High)
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}

// Gonum's CMA-ES adapts the shape of its steps well, but their size too slowly
// for a few hundred settings. So a search goes in stages of a few generations.
// Each begins afresh from the best setting so far, with smaller steps than the last.
const (
	firstStep, lastStep = 1.5, 0.12
	stageGenerations    = 5
	mostStages          = 12
)

// populationFor is Hansen's default for so many parameters.
func populationFor(n int) int { return 4 + int(3*math.Log(float64(n))) }

// evolve searches the ranges by CMA-ES. All settings meet the same random
// numbers, so the order of a generation, which is all that CMA-ES uses, is not left to luck.
func (t *tuner) evolve(ctx context.Context) error {
	random := rand.NewPCG(t.scenario.Study.Seed, uint64(len(t.Ranges)))
	stages := min(max(t.MaxCandidates/(stageGenerations*populationFor(len(t.Ranges))), 2), mostStages)
	for stage := range stages {
		step := firstStep * math.Pow(lastStep/firstStep, float64(stage)/float64(stages-1))
		e := evolution{tuner: t, base: t.trials[0].values, step: step}
		for i, r := range t.Ranges {
			x, err := strconv.ParseFloat(e.base[len(t.Params)+i], 64)
			if err != nil {
				x = r.Start
			}
			e.centre = append(e.centre, r.coordinate(x))
		}
		left := t.MaxCandidates + 1 - len(t.trials)
		if err := e.run(ctx, random, (left+stages-stage-1)/(stages-stage)); err != nil {
			return err
		}
	}
	return nil
}

// evolution is one stage. CMA-ES starts it at 0, with steps of 1.
type evolution struct {
	*tuner
	base   []string
	centre []float64
	step   float64
}

// run plays optimize.Minimize's part in the protocol of a method, so that a
// whole generation can go to the workers at once.
func (e *evolution) run(ctx context.Context, random rand.Source, candidates int) error {
	n := len(e.centre)
	population := populationFor(n)
	method := &optimize.CmaEsChol{InitStepSize: 1, Population: population, ForgetBest: true, Src: random}
	tasks := make([]optimize.Task, method.Init(n, population))
	for i := range tasks {
		tasks[i].Location = &optimize.Location{X: make([]float64, n)}
	}
	operations, results := make(chan optimize.Task, population), make(chan optimize.Task, population)
	go method.Run(operations, results, tasks)
	defer func() {
		results <- optimize.Task{Op: optimize.PostIteration}
		close(results)
		for range operations {
			continue // until the method has ended
		}
	}()
	for generation := make([]optimize.Task, population); candidates > 0; candidates -= population {
		for i := range generation {
			generation[i] = <-operations
		}
		if err := e.judge(ctx, generation[:min(population, candidates)]); err != nil || candidates <= population {
			return err
		}
		for _, task := range generation {
			results <- task
		}
		next := <-operations
		if next.Op != optimize.MajorIteration {
			return nil // it has converged
		}
		results <- next
	}
	return nil
}

// judge gives each member of a generation its place among all settings tried.
func (e *evolution) judge(ctx context.Context, generation []optimize.Task) error {
	settings := make([][]string, len(generation))
	for i, task := range generation {
		settings[i] = slices.Clone(e.base)
		for k, r := range e.Ranges {
			settings[i][len(e.Params)+k] = r.text(e.centre[k] + e.step*task.X[k])
		}
	}
	if err := e.try(ctx, settings); err != nil {
		return err
	}
	for i, task := range generation {
		p, err := e.Policy(settings[i])
		if err != nil {
			return err
		}
		task.F = float64(slices.IndexFunc(e.trials, func(old trial) bool { return old.policy.Name == p.Name }))
	}
	if e.Report != nil {
		e.Report(len(e.trials)-1, e.trials[0].Candidate)
	}
	return nil
}
