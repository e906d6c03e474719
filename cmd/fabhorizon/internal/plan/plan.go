// Package plan turns the flags of compare, sweep and tune into studies, and a
// study back into the command that reproduces it.
package plan

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/fabhorizon/fabhorizon/cmd/fabhorizon/internal/words"
	"github.com/fabhorizon/fabhorizon/policies"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
	"github.com/fabhorizon/fabhorizon/sim/study"
)

// The bounds on a study's size, which keep a slip of the hand from filling memory.
const (
	MaxPoints = 1_000
	MaxJobs   = 2_000_000
)

// Plan is a comparison or a sweep, with every choice made. Saved studies store
// it as JSON, so its field names are part of their format.
type Plan struct {
	Source       string     `json:"source"` // as typed
	Sets         []string   `json:"sets,omitempty"`
	Rules        []string   `json:"rules,omitempty"`
	Encoding     string     `json:"encoding,omitempty"`
	Columns      []string   `json:"columns,omitempty"`
	Policies     []string   `json:"policies"`
	Replications int        `json:"replications"`
	Precision    *Precision `json:"precision,omitempty"`
	Axes         []Axis     `json:"axes,omitempty"`
	// Scenarios has one entry for each point. Points that differ only in
	// policy parameters share theirs.
	Scenarios []*scenarios.Scenario `json:"-"`
}

// Precision is [study.Precision] with the names that it is stored under.
type Precision struct {
	Share   float64      `json:"share"`
	Metrics []sim.Metric `json:"metrics"`
	Cap     int          `json:"cap"`
}

// Request is what the user typed.
type Request struct {
	Loader    scenarios.Loader
	Source    string
	Sets      []string
	Policies  []string
	Vary      []string
	Precision *Precision
}

// New reads the scenario at every point, so that a mistake in the last one is
// found before the first is run. It also returns the scenarios' warnings.
func New(r Request) (*Plan, []string, error) {
	base, err := r.Loader.Load(r.Source, r.Sets...)
	if err != nil {
		return nil, nil, err
	}
	if err := policies.CheckRules(base); err != nil {
		return nil, nil, err
	}
	p := &Plan{
		Source: r.Source, Sets: r.Sets, Policies: r.Policies,
		Replications: base.Study.Replications, Precision: r.Precision,
	}
	if len(p.Policies) == 0 {
		p.Policies = policies.Defaults(base)
	}
	p.Rules = r.Loader.Rules
	p.Encoding, p.Columns = r.Loader.Encoding, r.Loader.Columns
	p.Policies = slices.Clone(p.Policies)
	for i, spec := range p.Policies {
		p.Policies[i] = policies.Spell(spec)
	}
	for _, text := range r.Vary {
		axis, err := p.parseAxis(text, base)
		if err != nil {
			return nil, nil, fmt.Errorf("--vary %s: %w", text, err)
		}
		p.Axes = append(p.Axes, axis)
	}
	if err := p.Check(); err != nil {
		return nil, nil, err
	}

	warnings := slices.Clone(base.Warnings)
	loaded := map[string]*scenarios.Scenario{"": base}
	for _, values := range p.Points() {
		sets := p.sets(values)
		label := strings.Join(sets, ", ")
		if loaded[label] == nil {
			s, err := r.Loader.Load(r.Source, slices.Concat(r.Sets, sets)...)
			if err != nil {
				return nil, nil, fmt.Errorf("at %s: %w", label, err)
			}
			for _, warning := range s.Warnings {
				if !slices.Contains(base.Warnings, warning) {
					warnings = append(warnings, "at "+label+": "+warning)
				}
			}
			loaded[label] = s
		}
		p.Scenarios = append(p.Scenarios, loaded[label])
	}
	return p, warnings, nil
}

// Check refuses a plan that is empty, repeats itself or is too large.
func (p *Plan) Check() error {
	if len(p.Policies) == 0 || p.Replications < 1 {
		return errors.New("a study needs a policy and a replication")
	}
	for i, name := range p.Policies {
		if slices.Contains(p.Policies[:i], name) {
			return fmt.Errorf("policy %q is listed twice", name)
		}
	}
	points, ok := study.Combinations(p.studyAxes(), MaxPoints)
	if !ok || len(points) == 0 {
		return fmt.Errorf("a sweep may have from 1 to %d points", MaxPoints)
	}
	most := p.Replications
	if p.Precision != nil {
		most = max(most, p.Precision.Cap)
	}
	if most > MaxJobs/len(points)/len(p.Policies) {
		return fmt.Errorf("%d points x %d policies x %d replications is more than the %d runs that a study may have",
			len(points), len(p.Policies), most, MaxJobs)
	}
	return nil
}

// Points lists the axes' values at each point.
func (p *Plan) Points() [][]string {
	points, _ := study.Combinations(p.studyAxes(), MaxPoints)
	return points
}

func (p *Plan) studyAxes() []study.Axis {
	var axes []study.Axis
	for _, axis := range p.Axes {
		axes = append(axes, study.Axis{Path: axis.Path, Values: axis.Values})
	}
	return axes
}

// Outline is the plan's grid with policies that have names but cannot run. A
// report needs no more, and so outlives changes to the policies.
func (p *Plan) Outline() study.Grid {
	grid := study.Grid{Axes: p.studyAxes()}
	for i, values := range p.Points() {
		s := p.Scenarios[i]
		s.Study.Replications, s.Study.Policies = p.Replications, p.Policies
		point := study.Point{Values: values, Scenario: s}
		for _, name := range p.Policies {
			point.Policies = append(point.Policies, study.Policy{Name: name, Spec: p.spec(name, values)})
		}
		grid.Points = append(grid.Points, point)
	}
	return grid
}

// Parser reads a policy, as policies.Parse does.
type Parser func(spec string, s *scenarios.Scenario) (func() sim.Policy, error)

// Grid is the plan's grid, ready to run.
func (p *Plan) Grid(parse Parser) (study.Grid, error) {
	grid := p.Outline()
	for _, point := range grid.Points {
		for i := range point.Policies {
			var err error
			if point.Policies[i].New, err = parse(point.Policies[i].Spec, point.Scenario); err != nil {
				return study.Grid{}, err
			}
		}
	}
	return grid, nil
}

// Command is the line that gives the plan's results. It states the defaults
// too, and nothing about where or how the work was done.
func (p *Plan) Command() string {
	line := []string{"fabhorizon", "compare", p.Source}
	for _, set := range p.Sets {
		if !strings.HasPrefix(set, "study.seed=") && !strings.HasPrefix(set, "study.replications=") {
			line = append(line, "--set", set)
		}
	}
	for _, file := range p.Rules {
		line = append(line, "--rules", file)
	}
	if p.Encoding != "" {
		line = append(line, "--encoding", p.Encoding)
	}
	for _, column := range p.Columns {
		line = append(line, "--column", column)
	}
	for _, axis := range p.Axes {
		line[1] = "sweep"
		line = append(line, "--vary", axis.Path+"="+strings.Join(axis.Values, ","))
	}
	for _, name := range p.Policies {
		line = append(line, "--policy", name)
	}
	line = append(line, "--replications", strconv.Itoa(p.Replications),
		"--seed", strconv.FormatUint(p.Scenarios[0].Study.Seed, 10))
	if p.Precision != nil {
		line = append(line, "--precision", strconv.FormatFloat(p.Precision.Share, 'f', -1, 64),
			"--max-replications", strconv.Itoa(p.Precision.Cap))
		for _, metric := range p.Precision.Metrics {
			line = append(line, "--precision-of", string(metric))
		}
	}
	return words.Command(line...)
}
