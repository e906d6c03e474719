// Package jobshop reads the public benchmark formats: the classic job shop in
// its several layouts, the flexible job shop, and the complex job shop of Knopp,
// Dauzère-Pérès and Yugma (.cjs.input). Jobs become lots J1, J2, ..., machines
// become tools M1, M2, ..., and times are minutes.
package jobshop

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/format"
)

// toolsKey is in every scenario, and in no description of a job shop.
var toolsKey = regexp.MustCompile(`(?i)tools["']?\s*:`)

// Recognises reports whether text has a line with the numbers of jobs and
// machines, either first or below a description, as no scenario has.
func Recognises(text string) bool {
	const longestDescription = 300 // lines; OR-Library's lists all its instances
	described := 0
	for line := range strings.Lines(text) {
		fields := content(line)
		switch {
		case len(fields) == 0:
		case isHeader(fields):
			return described == 0 || !toolsKey.MatchString(text)
		case described == longestDescription || described == 0 && !isWord(fields[0]):
			return false
		default:
			described++
		}
	}
	return false
}

// isHeader allows for Taillard's, which adds two seeds and two bounds.
func isHeader(fields []string) bool {
	return len(fields) >= 2 && len(fields) <= 6 && !slices.ContainsFunc(fields, isWord)
}

func isWord(field string) bool {
	_, err := strconv.ParseFloat(field, 64)
	return err != nil
}

// Read tells the formats apart by their content, and reads one.
func Read(name, text string) (root *document.Node, warnings []string, err error) {
	r := newReader(name, text)
	described := slices.IndexFunc(r.lines, func(l line) bool { return isHeader(l.fields) })
	r.lines = r.lines[max(described, 0):]
	r.next("the numbers of jobs and machines")
	root = document.NewMap(r.at).SetText("time_unit", "min")
	size := shop{jobs: r.whole("the number of jobs", 1, format.MaxLots)}
	size.machines = r.whole("the number of machines", 1, format.MaxGroups)
	tools := document.NewList(r.at)
	for m := range size.machines {
		tools.Append(document.NewMap(r.at).SetText("name", machineName(m)))
	}
	root.Set("tools", tools)
	switch {
	case r.err != nil:
	case len(r.lines) > 0 && len(r.lines[0].fields) == 1 && isWord(r.lines[0].fields[0]) && !isCaption(r.lines[0]):
		readComplex(r, root, size.jobs, size.machines)
		r.endFile()
	default:
		r.keepFirstInstance(described > 0)
		root.Set("lots", readPlain(r, size))
	}
	if r.err != nil {
		return nil, nil, r.err
	}
	return root, r.warnings, nil
}

// keepFirstInstance drops the captions of Taillard's tables, and whatever
// follows the first instance in a file where each has a description.
func (r *reader) keepFirstInstance(described bool) {
	r.lines = slices.DeleteFunc(r.lines, isCaption)
	end := slices.IndexFunc(r.lines, func(l line) bool { return isWord(l.fields[0]) })
	if end < 0 || !described && !strings.HasPrefix(r.lines[end].fields[0], "+++") {
		return
	}
	if next := slices.IndexFunc(r.lines[end:], func(l line) bool { return isHeader(l.fields) }); next >= 0 {
		r.warnAt(r.lines[end+next].at, "another instance starts here, and only the first is read; "+
			"copy the one that you want into a file of its own")
	}
	r.lines = r.lines[:end]
}

func isCaption(l line) bool {
	word := strings.ToLower(strings.TrimRight(strings.Join(l.fields, ""), ":"))
	return word == "times" || word == "machines"
}

func machineName(index int) string { return "M" + strconv.Itoa(index+1) }

func newLot(at document.Position, index int) *document.Node {
	return document.NewMap(at).SetText("id", "J"+strconv.Itoa(index+1))
}

func newStep(at document.Position, index int) *document.Node {
	return document.NewMap(at).SetText("name", "s"+strconv.Itoa(index+1))
}
