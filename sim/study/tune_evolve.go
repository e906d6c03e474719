package study

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"
)

// Gonum's CMA-ES adapts the shape of its steps well, but their size too slowly
// for a few hundred settings. So a search goes in stages of a few generations.
// Each begins afresh from the leading setting, with smaller steps than the last.
const (
	firstStep, lastStep = 1.5, 0.15
	stageGenerations    = 5
	mostStages          = 12

	// With steps below fineStep, settings differ so little that they need twice the replications.
	fineStep = 0.4
	// heatFactor is how many times a generation's replications decide who leads after a stage.
	heatFactor = 2
)

// populationFor is Hansen's default for so many parameters.
func populationFor(n int) int { return 4 + int(3*math.Log(float64(n))) }

// evolve searches the ranges by CMA-ES. The settings of a generation meet the same random numbers, so
// that their order is little left to luck. Each generation meets new ones, so that no luck can be learnt.
func (t *tuner) evolve(ctx context.Context) error {
	random := rand.NewPCG(t.scenario.Study.Seed, uint64(len(t.Ranges)))
	stages := min(max(t.MaxCandidates/(stageGenerations*populationFor(len(t.Ranges))), 2), mostStages)
	leader := t.trials[0]
	contenders := []trial{leader}
	for stage := 0; stage < stages && t.left() > 0; stage++ {
		e := t.newEvolution(leader, firstStep*math.Pow(lastStep/firstStep, float64(stage)/float64(stages-1)))
		if err := e.run(ctx, random, (t.left()+stages-stage-1)/(stages-stage)); err != nil {
			return err
		}
		rivals, err := e.rivals()
		if err != nil {
			return err
		}
		heat, err := t.challenge(ctx, rivals, t.newBatch(heatFactor*e.replications))
		if err != nil {
			return err
		}
		t.record(heat)
		leader, contenders = heat[0], append(heat, contenders...)
	}
	return t.playOff(ctx, contenders)
}

// record keeps the latest figures of each setting.
func (t *tuner) record(measured []trial) {
	for _, m := range measured {
		if at := placeOf(t.trials, m); at >= 0 {
			t.trials[at] = m
		} else {
			t.trials = append(t.trials, m)
		}
	}
}

// evolution is one stage. CMA-ES starts it at 0, with steps of 1.
type evolution struct {
	*tuner
	leader       trial
	centre       []float64
	step         float64
	replications int

	best trial     // by the figures of its own runs, lucky or not
	mean []float64 // where the last generation has taken the search
}

func (t *tuner) newEvolution(leader trial, step float64) *evolution {
	e := &evolution{tuner: t, leader: leader, best: leader, step: step, replications: t.Replications}
	if step < fineStep {
		e.replications *= 2
	}
	for i, r := range t.Ranges {
		x, err := strconv.ParseFloat(leader.values[len(t.Params)+i], 64)
		if err != nil {
			x = r.Start
		}
		e.centre = append(e.centre, r.coordinate(x))
	}
	return e
}

func (e *evolution) setting(x []float64) []string {
	values := slices.Clone(e.leader.values)
	for k, r := range e.Ranges {
		values[len(e.Params)+k] = r.text(e.centre[k] + e.step*x[k])
	}
	return values
}

// run plays optimize.Minimize's part in the protocol of a method, so that a
// whole generation can go to the workers at once. It leaves one candidate for the mean.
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
	generation, size := make([]optimize.Task, population), min(population, max(candidates-1, 1))
	for left := candidates - size; ; left -= size {
		for i := range generation {
			generation[i] = <-operations
		}
		if err := e.judge(ctx, generation[:size]); err != nil || left <= population {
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
}

// judge gives each member of a generation its place in it, which is all that CMA-ES uses.
func (e *evolution) judge(ctx context.Context, generation []optimize.Task) error {
	members := make([]trial, len(generation))
	var entrants []trial
	for i, task := range generation {
		values := e.setting(task.X)
		p, err := e.Policy(values)
		if err != nil {
			return err
		}
		members[i] = trial{policy: p, values: values}
		entrants = withEntrant(entrants, members[i])
	}
	ranked, err := e.contest(ctx, entrants, e.newBatch(e.replications), e.best.hopelessWIP())
	if err != nil {
		return err
	}
	for i, task := range generation {
		task.F = float64(placeOf(ranked, members[i]))
	}
	e.record(ranked)
	e.mean = recombine(generation)
	if e.rank(ranked[0], e.best) < 0 {
		e.best = ranked[0]
	}
	if e.Report != nil {
		e.Report(len(e.trials)-1, e.best.Candidate)
	}
	return nil
}

// recombine gives CMA-ES's next mean, which gonum keeps to itself: that of the better half, weighted by place.
func recombine(generation []optimize.Task) []float64 {
	better := slices.SortedStableFunc(slices.Values(generation),
		func(a, b optimize.Task) int { return cmp.Compare(a.F, b.F) })[:max(len(generation)/2, 1)]
	mean, total := make([]float64, len(better[0].X)), 0.0
	for place, task := range better {
		weight := math.Log((float64(len(better)) + 0.5) / float64(place+1))
		floats.AddScaled(mean, weight, task.X)
		total += weight
	}
	floats.Scale(1/total, mean)
	return mean
}

// rivals may lead after the stage: its best setting, which wins where there is little luck;
// its mean, in which luck averages out; and the leader so far.
func (e *evolution) rivals() ([]trial, error) {
	settings := [][]string{e.best.values, e.leader.values}
	if e.left() > 0 {
		settings = append(settings, e.setting(e.mean))
	}
	return e.entrants(settings)
}
