package policies

import (
	"testing"

	"github.com/fabhorizon/fabhorizon/policies/internal/spec"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

func TestAPolicyIsBuiltWithoutTheOutagesAndTheSeed(t *testing.T) {
	s := &scenarios.Scenario{Name: "fab", Outages: make([]scenarios.Outage, 1), Study: scenarios.Study{Seed: 7}}
	var given *scenarios.Scenario
	spy := builtin{Info{Name: "spy"}, func(_ *spec.Values, s *scenarios.Scenario) maker {
		given = s
		return nil
	}}
	if _, err := spy.parse("spy", s); err != nil {
		t.Fatal(err)
	}
	if given.Name != s.Name || given.Outages != nil || given.Study.Seed != 0 {
		t.Errorf("it was given %+v", given)
	}
	if len(s.Outages) != 1 || s.Study.Seed != 7 {
		t.Errorf("the caller is left with %+v", s)
	}
}
