// Package jobshop reads the public benchmark formats: the classic job shop, the
// flexible job shop, and the complex job shop of Knopp, Dauzère-Pérès and Yugma
// (.cjs.input). Jobs become lots J1, J2, ..., machines become tools M1, M2, ...,
// and times are minutes.
package jobshop

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/format"
)

// Recognises reports whether text starts as these formats do, and as no
// scenario can: with a line of two or three numbers.
func Recognises(text string) bool {
	for line := range strings.Lines(text) {
		if fields := content(line); len(fields) > 0 {
			return len(fields) >= 2 && len(fields) <= 3 && !slices.ContainsFunc(fields, isWord)
		}
	}
	return false
}

func isWord(field string) bool {
	_, err := strconv.ParseFloat(field, 64)
	return err != nil
}

// Read tells the formats apart by their first two lines, and reads one.
func Read(name, text string) (root *document.Node, warnings []string, err error) {
	r := newReader(name, text)
	r.next("the numbers of jobs and machines")
	root = document.NewMap(r.at).SetText("time_unit", "min")
	jobs := r.whole("the number of jobs", 1, format.MaxLots)
	machines := r.whole("the number of machines", 1, format.MaxGroups)
	tools := document.NewList(r.at)
	for m := range machines {
		tools.Append(document.NewMap(r.at).SetText("name", machineName(m)))
	}
	root.Set("tools", tools)
	switch {
	case r.err != nil:
	case len(r.lines) > 0 && len(r.lines[0].fields) == 1 && isWord(r.lines[0].fields[0]):
		readComplex(r, root, jobs, machines)
	case len(r.fields) > 0 || looksFlexible(r.lines, machines):
		r.fields = nil // the mean number of options, which follows from the rest
		root.Set("lots", readJobs(r, jobs, machines, flexibleSteps))
	default:
		root.Set("lots", readJobs(r, jobs, machines, classicSteps))
	}
	if r.endFile(); r.err != nil {
		return nil, nil, r.err
	}
	return root, r.warnings, nil
}

// looksFlexible settles a header of two numbers, which both plain formats use.
func looksFlexible(lines []line, machines int) bool {
	if !slices.ContainsFunc(lines, func(l line) bool { return len(l.fields) != 2*machines }) {
		return false
	}
	trial := reader{line: lines[0]}
	flexibleSteps(&trial, machines)
	trial.endLine()
	return trial.err == nil
}

func readJobs(r *reader, jobs, machines int, steps func(*reader, int) *document.Node) *document.Node {
	lots := document.NewList(r.at)
	for j := 0; j < jobs && r.next(fmt.Sprintf("job %d of %d", j+1, jobs)); j++ {
		lots.Append(newLot(r.at, j).Set("steps", steps(r, machines)))
	}
	return lots
}

func classicSteps(r *reader, machines int) *document.Node {
	steps := document.NewList(r.at)
	for s := 0; s < machines && r.err == nil; s++ {
		steps.Append(newStep(r.at, s).Set("tools", readOptions(r, 1, 0, machines)))
	}
	return steps
}

func flexibleSteps(r *reader, machines int) *document.Node {
	steps := document.NewList(r.at)
	count := r.whole("the number of operations", 1, format.MaxSteps)
	for s := 0; s < count && r.err == nil; s++ {
		options := r.whole("an operation's number of machines", 1, machines)
		steps.Append(newStep(r.at, s).Set("tools", readOptions(r, options, 1, machines)))
	}
	return steps
}

// readOptions reads pairs of a machine, counted from first, and a time.
func readOptions(r *reader, count, first, machines int) *document.Node {
	const maxWarnings = 20
	options, times := document.NewMap(r.at), map[int]float64{}
	for i := 0; i < count && r.err == nil; i++ {
		machine := r.whole("a machine", first, first+machines-1)
		name := machineName(machine - first)
		time := r.time("a process time")
		if known, twice := times[machine]; twice {
			// Two of the published instances do this, and a schedule may take either.
			time = min(time, known)
			if len(r.warnings) < maxWarnings {
				r.warnings = append(r.warnings, document.Problem{At: r.at, Message: fmt.Sprintf("machine %d is listed twice; its shorter time, %v, is used", machine, time)}.String())
			}
		}
		times[machine] = time
		options.Set(name, document.Number(r.at, time))
	}
	return options
}

func machineName(index int) string { return "M" + strconv.Itoa(index+1) }

func newLot(at document.Position, index int) *document.Node {
	return document.NewMap(at).SetText("id", "J"+strconv.Itoa(index+1))
}

func newStep(at document.Position, index int) *document.Node {
	return document.NewMap(at).SetText("name", "s"+strconv.Itoa(index+1))
}
