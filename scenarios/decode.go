package scenarios

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/format"
)

// decoder turns a tree into a Scenario. It carries on past a mistake, so that
// one run reports them all, and skips checks that rest on a mistaken value.
type decoder struct {
	s        *Scenario
	problems document.Problems
	warnings []string
	bareTime bool // some time other than 0 has no unit
	calendar calendar
	doubts   map[doubt]bool

	groups, routes names
	groupEntries   []entry
	unknownKind    map[GroupID]bool
	unknownCount   bool          // of some group, so the names of tools are unknown too
	routeSources   []routeSource // beside s.Routes
	state          stateSource
}

// routeSource is what later checks need to know of how a route was written.
type routeSource struct {
	steps                    names
	stepEntries, linkEntries []entry
	fewestWafers, mostWafers int // among its lots; 0 while it has none
}

// decode builds a scenario, called defaultName unless the tree names it.
func decode(doc *document.Document, defaultName string) (*Scenario, error) {
	d := &decoder{s: &Scenario{}, unknownKind: map[GroupID]bool{}}
	for _, warning := range doc.Warnings {
		d.warnings = append(d.warnings, document.Printable(warning))
	}
	d.scenario(doc.Root, defaultName)
	if len(d.problems) > 0 {
		slices.SortStableFunc(d.problems, func(a, b document.Problem) int {
			return cmp.Or(cmp.Compare(a.At.File, b.At.File), cmp.Compare(a.At.Sheet, b.At.Sheet),
				cmp.Compare(a.At.Line, b.At.Line))
		})
		return nil, inputError(d.problems)
	}
	d.s.Warnings = d.warnings
	return d.s, nil
}

func (d *decoder) scenario(root *document.Node, defaultName string) {
	if root.Kind != document.Map {
		d.fail(root.At, "", "this is not a scenario: it should have keys such as tools, routes and lots; "+
			"`fabhorizon examples` shows some")
		return
	}
	if version, err := strconv.Atoi(root.Get("version").String()); err == nil && version > format.Version {
		d.fail(root.Get("version").At, "version",
			"%d is newer than this program, which reads version %d; update fabhorizon", version, format.Version)
		return
	}
	s, top := d.s, d.entry(root, format.Scenario, "")
	top.whole("version")
	s.Name = cmp.Or(top.text("name"), defaultName)
	s.Unit = Unit(top.choice("time_unit"))
	d.setCalendar(root)
	s.Start = top.time("start")
	s.Transport = top.dist("transport")
	s.Variability = top.number("variability")

	d.tools(top)
	d.namedRoutes(top)
	d.lots(top)
	d.study(top.section("study"))
	d.arrivals(top)
	d.outages(top)
	d.toolStates(top)
	d.stops(top)
	d.rules(top)
	d.optimizer(top.section("optimizer"))
	for id := range s.Routes {
		d.checkRoute(RouteID(id))
	}
	if len(d.problems) == 0 {
		d.checkState()
	}
	if len(d.problems) > 0 {
		return
	}
	if d.bareTime && !top.has("time_unit") {
		d.warn(document.Position{File: root.At.File}, "",
			"there is no time_unit, so bare numbers are read as minutes; add time_unit: min to confirm")
	}
	d.checkSetupNames()
	d.checkLoads()
}

func (d *decoder) study(e entry) {
	study := &d.s.Study
	before := len(d.problems)
	study.Horizon, study.Warmup = e.time("horizon"), e.time("warmup")
	unit := d.s.Unit
	switch {
	case len(d.problems) > before:
		study.Horizon = Never // so that arrivals do not ask for one as well
	case study.Horizon > 0 && study.Warmup >= study.Horizon:
		e.fail("warmup",
			"%s is not less than the horizon of %s, which includes it; shorten the warm-up or lengthen the horizon",
			unit.show(study.Warmup), unit.show(study.Horizon))
	case study.Horizon > 0 && d.s.Start >= study.Horizon:
		e.fail("horizon", "%s is not after the start at %s; the horizon is the time at which a run ends",
			unit.show(study.Horizon), unit.show(d.s.Start))
	}
	study.Drain = e.flag("drain")
	study.Replications = e.whole("replications")
	study.Seed = 1
	if text, ok := e.value("seed").scalar(); ok {
		if seed, ok := parseDecimal(strings.TrimSpace(text)); ok && seed.IsInt() && seed.Num().IsUint64() {
			study.Seed = seed.Num().Uint64()
		} else {
			e.fail("seed", "%s is not a seed; give a whole number from 0 to 2^64-1", document.Quote(text))
		}
	}
	for _, policy := range e.value("policies").items() {
		study.Policies = append(study.Policies, policy.text())
	}
}

func (d *decoder) optimizer(e entry) {
	d.s.Optimizer = Optimizer{
		Objective: Objective(e.choice("objective")),
		Survival:  Survival(e.choice("survival")),
		Lookahead: e.time("lookahead"),
	}
}

// full reports that no further mistake would be listed, so that a file of
// nothing but mistakes is refused quickly.
func (d *decoder) full() bool { return len(d.problems) > maxProblems }

func (d *decoder) fail(at document.Position, field, message string, args ...any) {
	if !d.full() {
		d.problems = append(d.problems, document.Problem{At: at, Field: field, Message: fmt.Sprintf(message, args...)})
	}
}

func (d *decoder) warn(at document.Position, field, message string, args ...any) {
	switch {
	case len(d.warnings) < maxProblems:
		d.warnings = append(d.warnings,
			document.Problem{At: at, Field: field, Message: fmt.Sprintf(message, args...)}.String())
	case len(d.warnings) == maxProblems:
		d.warnings = append(d.warnings, fmt.Sprintf("only the first %d warnings are listed", maxProblems))
	}
}
