package policies

import (
	"github.com/fabhorizon/fabhorizon/policies/internal/spec"
	"github.com/fabhorizon/fabhorizon/policies/internal/wholefab"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

var ranked = builtin{
	Info{Name: "ranked", Summary: "each tool group's own ranking; by default priority, then least setup, then longest wait"},
	func(_ *spec.Values, s *scenarios.Scenario) maker {
		return func() sim.Policy { return wholefab.New(s, nil) }
	},
}
