package jobshop

import (
	"fmt"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/format"
)

// shop is the size of an instance.
type shop struct{ jobs, machines int }

// layout is one way to list the jobs.
type layout struct {
	read  func(r *reader, size shop, first int) *document.Node
	first int // the number of the first machine
}

// readPlain tries the layouts that a header leaves open, the likeliest first.
// If none fits, it reports the mistake of the one that read furthest.
func readPlain(r *reader, size shop) *document.Node {
	classic := []layout{{byLine(classicSteps), 0}, {byLine(classicSteps), 1}}
	flexible := []layout{{byLine(flexibleSteps), 1}, {byLine(flexibleSteps), 0}}
	allHave := func(fields int) bool {
		return !slices.ContainsFunc(r.lines, func(l line) bool { return len(l.fields) != fields })
	}
	var layouts []layout
	switch {
	case allHave(size.machines) && len(r.lines) == 2*size.jobs:
		layouts = []layout{{twoTables, 1}, {twoTables, 0}}
	case len(r.fields) == 1: // the mean number of options, which follows from the rest
		layouts = flexible
	case allHave(2 * size.machines):
		layouts = slices.Concat(classic, flexible)
	default:
		layouts = slices.Concat(flexible, classic)
	}
	r.fields = nil
	var furthest *reader
	for _, l := range layouts {
		trial := *r
		lots := l.read(&trial, size, l.first)
		trial.endFile()
		if trial.err == nil {
			*r = trial
			return lots
		}
		if furthest == nil || trial.fieldsRead > furthest.fieldsRead {
			furthest = &trial
		}
	}
	*r = *furthest
	return document.NewList(r.at)
}

// byLine makes a layout with a line for each job.
func byLine(steps func(r *reader, machines, first int) *document.Node) func(*reader, shop, int) *document.Node {
	return func(r *reader, size shop, first int) *document.Node {
		lots := document.NewList(r.at)
		for j := 0; j < size.jobs && r.next(fmt.Sprintf("job %d of %d", j+1, size.jobs)); j++ {
			lots.Append(newLot(r.at, j).Set("steps", steps(r, size.machines, first)))
		}
		return lots
	}
}

// classicSteps reads pairs of a machine and a time, to the end of the line or to "-1 -1".
func classicSteps(r *reader, machines, first int) *document.Node {
	steps := document.NewList(r.at)
	ended := func() bool {
		return slices.Equal(r.fields, []string{"-1", "-1"}) || slices.Equal(r.fields, []string{"-1"})
	}
	for s := 0; r.err == nil && (s == 0 || len(r.fields) > 0 && !ended()); s++ {
		steps.Append(newStep(r.at, s).Set("tools", readOptions(r, 1, first, machines)))
	}
	// In a file where jobs differ in length anyway, a short one says nothing.
	if len(r.lines) == 0 && !ended() && len(steps.Items) < machines && r.fullJobs == r.jobsRead {
		r.warnAt(r.at, "the last job alone has fewer operations than there are machines; check that the file is whole")
	}
	r.jobsRead++
	if len(steps.Items) == machines {
		r.fullJobs++
	}
	r.fields = nil
	return steps
}

func flexibleSteps(r *reader, machines, first int) *document.Node {
	steps := document.NewList(r.at)
	count := r.whole("the number of operations", 1, format.MaxSteps)
	for s := 0; s < count && r.err == nil; s++ {
		options := r.whole("an operation's number of machines", 1, machines)
		steps.Append(newStep(r.at, s).Set("tools", readOptions(r, options, first, machines)))
	}
	return steps
}

// twoTables reads Taillard's layout: the times of all jobs, then their machines.
func twoTables(r *reader, size shop, first int) *document.Node {
	times := make([][]*document.Node, size.jobs)
	for j := 0; j < size.jobs && r.next("the times"); j++ {
		for range size.machines {
			times[j] = append(times[j], document.Number(r.at, r.time("a process time")))
		}
	}
	lots := document.NewList(r.at)
	for j := 0; j < size.jobs && r.next("the machines"); j++ {
		steps := document.NewList(r.at)
		for s, time := range times[j] {
			machine := r.whole("a machine", first, first+size.machines-1) - first
			steps.Append(newStep(r.at, s).Set("tools", document.NewMap(r.at).Set(machineName(machine), time)))
		}
		lots.Append(newLot(r.at, j).Set("steps", steps))
	}
	return lots
}

// readOptions reads pairs of a machine, counted from first, and a time.
func readOptions(r *reader, count, first, machines int) *document.Node {
	options, times := document.NewMap(r.at), map[int]float64{}
	for i := 0; i < count && r.err == nil; i++ {
		machine := r.whole("a machine", first, first+machines-1)
		time := r.time("a process time")
		if known, twice := times[machine]; twice {
			// Two of the published instances do this, and a schedule may take either.
			time = min(time, known)
			r.warnAt(r.at, fmt.Sprintf("machine %d is listed twice; its shorter time, %v, is used", machine, time))
		}
		times[machine] = time
		options.Set(machineName(machine-first), document.Number(r.at, time))
	}
	return options
}
