package reports

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/fabhorizon/fabhorizon/optimizer"
	"github.com/fabhorizon/fabhorizon/optimizer/check"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim"
)

// Saved is the JSON of a schedule or of a run, read back. Its figures are in
// the scenario's unit, whichever one the file used.
type Saved struct {
	Activities []schedule.Activity

	// Claims is what a schedule says of itself.
	Claims check.Claims

	// IsRun marks a simulated run, which has the fields below.
	IsRun   bool
	Metrics map[string]float64
	// Trace is nil when the file does not list the run's lots and its end.
	Trace *schedule.Trace
	// Study is the scenario's, with the horizon, warm-up and drain that the file gives.
	Study scenarios.Study
}

// label is a name. Other programs may write one that is all digits as a number.
type label string

func (l *label) UnmarshalJSON(data []byte) error {
	if data[0] == '-' || data[0] >= '0' && data[0] <= '9' {
		*l = label(data)
		return nil
	}
	return json.Unmarshal(data, (*string)(l))
}

type savedJSON struct {
	Version    *float64            `json:"version"`
	Unit       scenarios.Unit      `json:"time_unit"`
	Activities []activityJSON      `json:"activities"`
	Policies   json.RawMessage     `json:"policies"`
	Points     json.RawMessage     `json:"points"`
	Objective  scenarios.Objective `json:"objective"`
	Value      *float64            `json:"value"`
	Bound      *float64            `json:"bound"`
	Status     optimizer.Status    `json:"status"`
	Policy     *string             `json:"policy"`
	Metrics    map[string]*float64 `json:"metrics"`
	Horizon    *float64            `json:"horizon"`
	Warmup     float64             `json:"warmup"`
	Drain      bool                `json:"drain"`
	End        *float64            `json:"end"`
	Lots       []lotJSON           `json:"lots"`
	Misses     []missJSON          `json:"misses"`
}

// Read parses the JSON of a schedule or a run of a scenario. Only the
// activities are required. It checks the form, and leaves the physics to [check].
func Read(data []byte, s *scenarios.Scenario) (*Saved, error) {
	file, err := parse(data)
	if err != nil {
		return nil, err
	}
	r := reader{s: s, unit: cmp.Or(file.Unit, unitOf(s))}
	saved := &Saved{
		IsRun: file.Policy != nil, Study: s.Study, Activities: make([]schedule.Activity, len(file.Activities)),
	}
	for i, a := range file.Activities {
		if a.Tool == "" || a.Kind == "" || a.Start == nil || a.End == nil {
			return nil, fmt.Errorf("activities[%d] needs a tool, an activity, a start and an end", i)
		}
		saved.Activities[i] = schedule.Activity{
			Lot: string(a.Lot), Step: string(a.Step), Tool: string(a.Tool), Resource: string(a.Resource),
			Kind: a.Kind, Start: r.time(*a.Start), End: r.time(*a.End), Cut: a.Cut,
		}
		if r.err != nil {
			return nil, fmt.Errorf("activities[%d]: %w", i, r.err)
		}
	}
	if saved.IsRun {
		r.readRun(file, saved)
	} else {
		saved.Claims = check.Claims{
			Objective: cmp.Or(file.Objective, s.Optimizer.Objective, scenarios.Makespan), Status: string(file.Status),
		}
		saved.Claims.Value, saved.Claims.Bound = r.figure(file.Value), r.figure(file.Bound)
	}
	if r.err != nil {
		return nil, r.err
	}
	return saved, nil
}

func parse(data []byte) (*savedJSON, error) {
	// Windows shells write redirected output as UTF-16, or with a byte-order mark.
	data, _, err := transform.Bytes(unicode.BOMOverride(transform.Nop), data)
	if err != nil {
		return nil, err
	}
	var file savedJSON
	if err := json.Unmarshal(data, &file); err != nil {
		return nil, placed(err, data)
	}
	units := []scenarios.Unit{"", scenarios.Seconds, scenarios.Minutes, scenarios.Hours, scenarios.Days}
	statuses := []optimizer.Status{"", optimizer.Optimal, optimizer.Feasible, optimizer.Infeasible, optimizer.Unknown}
	switch {
	case file.Version != nil && *file.Version != formatVersion:
		return nil, fmt.Errorf("version is %g, and this program reads version %d", *file.Version, formatVersion)
	case file.Activities == nil && (file.Policies != nil || file.Points != nil):
		return nil, errors.New("this is a study's result, which has no activities; use the JSON of run or solve")
	case file.Activities == nil:
		return nil, errors.New("there is no list of activities; use the output of run or solve with --format json")
	case !slices.Contains(units, file.Unit):
		return nil, fmt.Errorf("time_unit is %q; use s, min, h or d", file.Unit)
	case !slices.Contains(statuses, file.Status):
		return nil, fmt.Errorf("status is %q; use optimal, feasible, infeasible or unknown", file.Status)
	case file.Objective != "" && !slices.Contains(scenarios.Objectives(), file.Objective):
		return nil, fmt.Errorf("objective is %q; use one of %v", file.Objective, scenarios.Objectives())
	}
	return &file, nil
}

// placed rewords a JSON error, with the line where it is.
func placed(err error, data []byte) error {
	line := func(offset int64) int { return 1 + bytes.Count(data[:min(int(offset), len(data))], []byte("\n")) }
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return fmt.Errorf("line %d: this is not JSON (%w); write the result with --format json",
			line(syntax.Offset), err)
	}
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return fmt.Errorf("%s cannot be a JSON %s", cmp.Or(wrong.Field, "the result"), wrong.Value)
	}
	return err
}

// reader converts a file's numbers, and keeps the first that it cannot.
type reader struct {
	s    *scenarios.Scenario
	unit scenarios.Unit
	err  error
}

func (r *reader) time(number float64) scenarios.Time {
	if math.Abs(number) >= r.unit.Number(scenarios.Never) {
		r.err = cmp.Or(r.err, fmt.Errorf("the time %g %s is out of range", number, r.unit))
		return 0
	}
	return r.unit.Time(number)
}

func (r *reader) figure(number *float64) *float64 {
	if number == nil {
		return nil
	}
	return new(*number * perUnit(r.unit, r.s.Unit))
}

func (r *reader) readRun(file *savedJSON, saved *Saved) {
	saved.Metrics = map[string]float64{}
	for name, value := range file.Metrics {
		if wordings[sim.Metric(name)].quantity == span {
			value = r.figure(value)
		}
		if value != nil {
			saved.Metrics[name] = *value
		}
	}
	if file.Horizon != nil {
		saved.Study.Horizon = r.time(*file.Horizon)
		saved.Study.Warmup = r.time(file.Warmup)
		saved.Study.Drain = file.Drain
	}
	if file.End == nil || file.Lots == nil || file.Misses == nil {
		return
	}
	routes := map[string]scenarios.RouteID{}
	for id, route := range r.s.Routes {
		if !route.Own {
			routes[route.Name] = scenarios.RouteID(id)
		}
	}
	// A lot's own steps make a route named after it, which a shared route may be too.
	own := map[label]scenarios.RouteID{}
	for _, l := range r.s.Lots {
		if r.s.Routes[l.Route].Own {
			own[label(l.ID)] = l.Route
		}
	}
	saved.Trace = &schedule.Trace{End: r.time(*file.End), Activities: saved.Activities}
	for i, l := range file.Lots {
		route, known := own[l.ID]
		if !known {
			route, known = routes[l.Route]
		}
		if !known {
			r.err = cmp.Or(r.err, fmt.Errorf("lots[%d] is on route %q, which the scenario does not have", i, l.Route))
		}
		lot := schedule.Lot{
			ID: string(l.ID), Type: l.Type, Route: route, Wafers: l.Wafers, Weight: l.Weight,
			Release: r.time(l.Release), Due: scenarios.Never, Fate: l.Fate, End: r.time(l.End),
		}
		if l.Due != nil {
			lot.Due = r.time(*l.Due)
		}
		saved.Trace.Lots = append(saved.Trace.Lots, lot)
	}
	saved.Trace.Misses = mapped(file.Misses, func(m missJSON) schedule.Miss {
		return schedule.Miss{
			Lot: string(m.Lot), From: m.From, To: m.To, Limit: r.time(m.Limit),
			At: r.time(m.At), Outcome: m.Outcome, Cause: m.Cause, Group: m.Group,
		}
	})
}
