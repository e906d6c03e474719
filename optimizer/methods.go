package optimizer

import (
	"cmp"
	"context"
	"io"
	"slices"
	"strings"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/area"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/furnace"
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

// method is a solver as Solve sees it.
type method struct {
	name      string
	request   string // the name that its package knows it by
	solve     func(context.Context, solver.Request) (solver.Outcome, error)
	weakBound bool // it leaves the bound to Solve
	repairs   bool // it takes a start schedule that misses links
}

// model is a class of scenarios, and the methods for it.
type model struct {
	what    string
	methods []method
	export  func(io.Writer, *scenarios.Scenario) error // nil without a MILP
	lacks   map[string]string                          // why a method of the class does not apply
}

// Methods lists every method of [Solve]. Each but "auto" applies to some
// scenarios only.
func Methods() []string {
	return []string{auto, annealing, aco.ColonySystem, aco.AntSystem, "cp", "two-stage", linear}
}

func pickModel(s *scenarios.Scenario) model {
	switch {
	case len(s.Lots) == 0:
		return emptyModel()
	case shop.Fits(s):
		return shopModel(s)
	case wetbench.Fits(s):
		return benchModel()
	case furnace.Fits(s):
		return model{what: "one furnace", methods: []method{{name: auto, solve: furnace.Solve}}}
	default:
		return model{what: "a wet bench or furnace among other work", methods: []method{{name: auto, solve: area.Solve, weakBound: true, repairs: true}}}
	}
}

func emptyModel() model {
	m := model{what: "no lots"}
	for _, name := range Methods() {
		m.methods = append(m.methods, method{name: name, solve: func(context.Context, solver.Request) (solver.Outcome, error) {
			return solver.Outcome{}, nil
		}})
	}
	return m
}

func benchModel() model {
	m := model{what: "one wet bench", methods: []method{{name: auto, solve: wetbench.Solve}}, export: wetbench.Export}
	for _, name := range wetbench.Methods() {
		m.methods = append(m.methods, method{name: name, request: name, solve: wetbench.Solve})
	}
	return m
}

func shopModel(s *scenarios.Scenario) model {
	p := shop.New(s)
	m := model{what: "single and batch tools", lacks: map[string]string{}, methods: []method{
		{name: auto, solve: search.Solve, repairs: true},
		{name: annealing, request: annealing, solve: search.Solve, repairs: true},
	}}
	for _, name := range []string{aco.ColonySystem, aco.AntSystem} {
		if aco.Fits(p) {
			m.methods = append(m.methods, method{name: name, request: name, solve: aco.Solve, weakBound: true})
		} else {
			m.lacks[name] = "lots with more than one step"
		}
	}
	if m.lacks[linear] = mip.Lacks(p); m.lacks[linear] == "" {
		m.methods, m.export = append(m.methods, method{name: linear, solve: mip.Solve, repairs: true}), mip.Export
	}
	return m
}

func pickMethod(s *scenarios.Scenario, name string) (method, error) {
	name = cmp.Or(name, auto)
	if !slices.Contains(Methods(), name) {
		return method{}, refuse("there is no method %q; the methods are %s", name, strings.Join(Methods(), ", "))
	}
	m := pickModel(s)
	var names []string
	for _, method := range m.methods {
		if method.name == name {
			return method, nil
		}
		names = append(names, method.name)
	}
	return method{}, refuse("method %s does not take a scenario with %s; use %s", name, cmp.Or(m.lacks[name], m.what), strings.Join(names, ", "))
}

// run leaves the end of the budget for the bound, if the method needs that.
func (m method) run(ctx context.Context, request solver.Request) (solver.Outcome, error) {
	if m.weakBound {
		var cancel context.CancelFunc
		ctx, request.Effort, cancel = solver.Portion(ctx, request.Effort, 1-boundShare)
		defer cancel()
	}
	return m.solve(ctx, request)
}

// Export writes the mixed-integer program of method "milp" as an LP file, which
// needs no solver. The error is a [*scenarios.InputError] if there is none for
// the scenario.
func Export(w io.Writer, s *scenarios.Scenario) error {
	if err := modelled(s); err != nil {
		return err
	}
	m := pickModel(s)
	if m.export == nil {
		return refuse("there is no mixed-integer program for a scenario with %s", cmp.Or(m.lacks[linear], m.what))
	}
	return m.export(w, s)
}
