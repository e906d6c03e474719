package optimizer

import (
	"cmp"
	"context"
	"io"
	"slices"
	"strings"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/furnace"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/general"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/mixed"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop/aco"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop/mip"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop/search"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/wetbench"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

const (
	auto      = "auto"
	annealing = "anneal"
	linear    = "milp"
)

// method is a solver under one of the names that users ask for.
type method struct {
	name     string
	variant  string // the name that its package knows it by
	features []scenarios.Feature
	// lacks completes "a scenario with" if the method cannot take one whose features it
	// supports, and is else empty. It may be nil.
	lacks  func(*scenarios.Scenario) string
	solve  func(context.Context, solver.Request) (solver.Outcome, error)
	export func(io.Writer, *scenarios.Scenario) error // nil without a MILP

	weakBound bool // it leaves the bound to Solve
	repairs   bool // it takes a start schedule that misses links
}

// methods is the router's table. A scenario goes to the first entry of the name asked
// for that takes it.
func methods() []method {
	oneBench := needs(wetbench.Fits, "other work than one step on one wet bench")
	oneFurnace := needs(furnace.Fits, "other work than one step on one furnace")
	table := []method{
		{name: auto, features: shop.Features, lacks: search.Lacks, solve: search.Solve, repairs: true},
		{name: auto, features: wetbench.Features, lacks: oneBench, solve: wetbench.Solve},
		{name: auto, features: furnace.Features, lacks: oneFurnace, solve: furnace.Solve},
		{
			name:      auto,
			features:  general.Features,
			lacks:     mixed.Lacks,
			solve:     mixed.Solve,
			weakBound: true,
			repairs:   true,
		},
		{name: auto, features: general.Features, solve: general.Solve, weakBound: true, repairs: true},

		{
			name:     annealing,
			variant:  annealing,
			features: shop.Features,
			lacks:    search.Lacks,
			solve:    search.Solve,
			repairs:  true,
		},
		{name: annealing, features: general.Features, solve: general.Solve, weakBound: true, repairs: true},
		{name: linear, features: mip.Features, lacks: mip.Lacks, solve: mip.Solve, export: mip.Export, repairs: true},
	}
	for _, name := range []string{aco.ColonySystem, aco.AntSystem} {
		table = append(table, method{
			name: name, variant: name, features: shop.Features, lacks: aco.Lacks, solve: aco.Solve, weakBound: true,
		})
	}
	for _, name := range wetbench.Methods() {
		table = append(table, method{
			name: name, variant: name, features: wetbench.Features, lacks: oneBench, solve: wetbench.Solve,
			export: wetbench.Export,
		})
	}
	return table
}

func needs(fits func(*scenarios.Scenario) bool, otherwise string) func(*scenarios.Scenario) string {
	return func(s *scenarios.Scenario) string {
		if fits(s) {
			return ""
		}
		return otherwise
	}
}

// Methods lists every method of [Solve]. Each but "auto" and "anneal" applies to
// some scenarios only.
func Methods() []string {
	return []string{auto, annealing, aco.ColonySystem, aco.AntSystem, "cp", "two-stage", linear}
}

// router sends one scenario to a solver. It is the only place where features are checked.
type router struct {
	scenario *scenarios.Scenario // as planned
	uses     []scenarios.FeatureUse
	warnings []string
}

// newRouter refuses a scenario that no solver takes.
func newRouter(original *scenarios.Scenario) (*router, error) {
	s, warnings := original.AsPlanned()
	r := &router{scenario: s, uses: s.FeaturesInUse(), warnings: warnings}
	use, found := solver.Unsupported(r.uses, general.Features)
	switch {
	case !found:
		return r, nil
	case use.Feature == scenarios.FeatureArrivals:
		return nil, refuse("the scenario has arrivals, and solve needs every lot listed under lots; " +
			"simulate it with compare or run")
	default:
		return nil, refuse("solve does not plan a scenario with %s; simulate it with compare or run", use)
	}
}

// obstacle completes "a scenario with" if a method does not take this one, and is else empty.
func (r *router) obstacle(m *method) string {
	use, found := solver.Unsupported(r.uses, m.features)
	switch {
	case len(r.scenario.Lots) == 0:
		return ""
	case found:
		return use.String()
	case m.lacks != nil:
		return m.lacks(r.scenario)
	default:
		return ""
	}
}

// find gives the method of a name that takes the scenario. If there is none, it gives
// the obstacle of the one that supports the most of its features.
func (r *router) find(name string) (found *method, obstacle string) {
	most := -1
	for _, m := range methods() {
		if m.name != name {
			continue
		}
		why := r.obstacle(&m)
		if why == "" {
			return &m, ""
		}
		supported := 0
		for _, use := range r.uses {
			if slices.Contains(m.features, use.Feature) {
				supported++
			}
		}
		if supported > most {
			obstacle, most = why, supported
		}
	}
	return nil, obstacle
}

func (r *router) pick(name string) (*method, error) {
	name = cmp.Or(name, auto)
	if !slices.Contains(Methods(), name) {
		return nil, refuse("there is no method %q; the methods are %s", name, strings.Join(Methods(), ", "))
	}
	m, obstacle := r.find(name)
	if m != nil {
		return m, nil
	}
	others := slices.DeleteFunc(Methods(), func(other string) bool {
		m, _ := r.find(other)
		return m == nil
	})
	return nil, refuse("method %s does not take a scenario with %s; use %s", name, obstacle, strings.Join(others, ", "))
}

// Export writes the mixed-integer program of method "milp" as an LP file, which
// needs no solver. The error is a [*scenarios.InputError] if there is none for
// the scenario.
func Export(w io.Writer, s *scenarios.Scenario) error {
	r, err := newRouter(s)
	if err != nil {
		return err
	}
	m, obstacle := r.find(linear)
	if m == nil || len(r.scenario.Lots) == 0 {
		return refuse("there is no mixed-integer program for a scenario with %s", cmp.Or(obstacle, "no lots"))
	}
	return m.export(w, r.scenario)
}

// Check returns the [*scenarios.InputError] that [Solve] would give for a
// scenario that no method models, or nil.
func Check(s *scenarios.Scenario) error {
	_, err := newRouter(s)
	return err
}
