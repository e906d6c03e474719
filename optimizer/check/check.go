// Package check holds a schedule or a simulated run to the physics of its
// scenario. It shares no code with the solvers or the simulator, and works out
// setup times, means and scaled limits for itself, so that a fault in one of
// them cannot hide behind the same fault here.
//
// Times that another program wrote are rounded, so two times count as equal
// when they differ by at most 1e-4 of the scenario's unit.
package check

import (
	"fmt"
	"strconv"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// Rule names a rule that a schedule or a run can break.
type Rule string

// The rules.
const (
	Record        Rule = "record"        // rows name known things and end after they start
	Route         Rule = "route"         // a lot does all its steps, in order, after its release and transport
	Qualification Rule = "qualification" // on a tool, reactor and boat that may do the step
	Duration      Rule = "duration"      // for as long as the recipe says
	Capacity      Rule = "capacity"      // a tool, bath, robot, boat or slot holds no more than it can
	Batching      Rule = "batching"      // a batch has one recipe and stays together
	Setup         Rule = "setup"         // setups and qual-runs come when they are due
	Sequence      Rule = "sequence"      // moves inside a bench or a furnace come in order
	Purge         Rule = "purge"         // no wafer moves in a purge
	Downtime      Rule = "downtime"      // a tool that is down or stopped starts nothing
	Timelink      Rule = "timelink"      // a miss, and only a miss, has the link's consequence
	Accounting    Rule = "accounting"    // every lot is released and meets its fate
	Claim         Rule = "claim"         // stated figures follow from the rows
)

// Violation is the error for a broken rule.
type Violation struct {
	Rule   Rule
	Detail string // names the lot, the tool and the times
}

func (v *Violation) Error() string { return fmt.Sprintf("%s rule broken: %s", v.Rule, v.Detail) }

// source says where rows come from, which decides how much can be asked of them.
type source int

const (
	plan     source = iota // mean times and no failures
	fullRun                // a whole trace
	rowsOnly               // a run without its lots, misses or marks on cut rows
)

// checker is the state of one check.
type checker struct {
	s      *scenarios.Scenario
	source source
	slack  scenarios.Time // the rounding allowed between two times
	end    scenarios.Time // when the run stopped
	// endsEmpty says that the run went on until the last lot had left.
	endsEmpty bool
	linksMet  int // after the warm-up
	// unsure says that rows alone leave it open whether some batch finished.
	unsure bool
	setups scenarios.Time // that a plan's batches need, in all

	tools   []*tool
	byName  map[string]*tool
	lots    []*lot
	byID    map[string]*lot
	steps   map[*scenarios.Route]map[string]scenarios.StepID
	running map[string]*remainder // by the id of a lot whose step began before the start
}

// tool is one tool and all that happened on it.
type tool struct {
	name   string
	id     scenarios.GroupID
	group  *scenarios.ToolGroup
	states bool // setups go by named states, not by recipes

	visits             []*visit
	preparations       []*schedule.Activity // setups and qual-runs
	downs, maintenance []*schedule.Activity
	stopRows           []*schedule.Activity

	start *scenarios.ToolStart
	stops []scenarios.Stop
}

func newChecker(s *scenarios.Scenario, from source) *checker {
	c := &checker{
		s: s, source: from, slack: s.Unit.Length()/10_000 + 1, end: scenarios.Never,
		endsEmpty: s.Study.Horizon == 0 || s.Study.Drain,
		byName:    map[string]*tool{}, byID: map[string]*lot{},
		steps: map[*scenarios.Route]map[string]scenarios.StepID{},
	}
	states := make([]bool, len(s.Groups))
	for r := range s.Routes {
		route := &s.Routes[r]
		c.steps[route] = make(map[string]scenarios.StepID, len(route.Steps))
		for i, step := range route.Steps {
			c.steps[route][step.Name] = scenarios.StepID(i)
			for _, option := range step.Options {
				states[option.Group] = states[option.Group] || step.Setup != ""
			}
		}
	}
	for _, named := range s.Tools() {
		t := &tool{name: named.Name, id: named.Group, group: &s.Groups[named.Group], states: states[named.Group]}
		c.tools = append(c.tools, t)
		c.byName[t.name] = t
	}
	c.readState()
	return c
}

// checkTools holds every tool to the physics of its kind.
func (c *checker) checkTools() error {
	for _, t := range c.tools {
		var check func(*tool) error
		switch t.group.Kind {
		case scenarios.Single, scenarios.Batch, scenarios.Delay:
			check = c.checkPlainTool
		case scenarios.WetBench:
			check = c.checkBench
		case scenarios.Furnace:
			check = c.checkFurnace
		}
		if err := check(t); err != nil {
			return err
		}
		if err := c.checkStops(t); err != nil {
			return err
		}
	}
	return nil
}

// before reports whether a is earlier than b by more than rounding.
func (c *checker) before(a, b scenarios.Time) bool { return a < b-c.slack }

// same reports whether a and b differ by no more than rounding.
func (c *checker) same(a, b scenarios.Time) bool { return !c.before(a, b) && !c.before(b, a) }

// broken builds a Violation. Times, ranges of time, rows and visits among the
// arguments are put into words, for the verb %s.
func (c *checker) broken(rule Rule, format string, args ...any) error {
	words := make([]any, len(args))
	for i, arg := range args {
		switch arg := arg.(type) {
		case scenarios.Time:
			words[i] = c.format(arg)
		case bounds:
			words[i] = c.formatBounds(arg)
		case *schedule.Activity:
			words[i] = c.describe(arg)
		case *visit:
			words[i] = fmt.Sprintf("lot %q at step %q on %q from %s to %s",
				arg.lot.ID, arg.step.Name, arg.tool.name, c.format(arg.start), c.format(arg.end))
		default:
			words[i] = arg
		}
	}
	return &Violation{Rule: rule, Detail: fmt.Sprintf(format, words...)}
}

func (c *checker) format(t scenarios.Time) string {
	unit := c.s.Unit
	if unit == "" {
		unit = scenarios.Minutes
	}
	return strconv.FormatFloat(unit.Number(t), 'g', 11, 64) + " " + string(unit)
}

func (c *checker) formatBounds(b bounds) string {
	switch {
	case b.least == b.most:
		return c.format(b.least)
	case b.most >= scenarios.Never:
		return "at least " + c.format(b.least)
	default:
		return c.format(b.least) + " to " + c.format(b.most)
	}
}

func (c *checker) describe(row *schedule.Activity) string {
	what := string(row.Kind)
	if row.Lot != "" {
		what += fmt.Sprintf(" of lot %q at step %q", row.Lot, row.Step)
	}
	return fmt.Sprintf("%s on %q from %s to %s", what, row.Tool, c.format(row.Start), c.format(row.End))
}
