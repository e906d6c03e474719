package sim

import (
	"errors"
	"fmt"
	"reflect"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim/internal/deep"
)

// A policy is shown copies, and the physics reads only the originals. So
// nothing that it writes through Fab.Scenario, Lot.Step, Lot.Links or
// Tool.Visit can bear on this run or a later one.

// ErrScenarioChanged is in the error of a run whose policy wrote to the scenario.
var ErrScenarioChanged = errors.New("the policy changed the scenario")

// knownCopy is the scenario for one run's policy.
func knownCopy(s *scenarios.Scenario) *scenarios.Scenario { return deep.Copy(s.Known()) }

// checkKnown fails a run whose policy has decided by another fab than the one that was run.
func (f *Fab) checkKnown() error {
	shown, original := reflect.ValueOf(f.known).Elem(), reflect.ValueOf(f.scenario.Known()).Elem()
	for i := range shown.NumField() {
		if shown.Field(i).CanInterface() && !reflect.DeepEqual(shown.Field(i).Interface(),
			original.Field(i).Interface()) {
			return fmt.Errorf("%w (its %s); a policy may only read it, so copy what it needs to change",
				ErrScenarioChanged, shown.Type().Field(i).Name)
		}
	}
	return nil
}

// setLinks is the one way to change a lot's open links.
func (l *lot) setLinks(links []OpenLink) {
	l.links, l.linked = links, len(links) > 0
	l.shownLinks = l.shownLinks[:0]
	for _, open := range links {
		open.Timelink = &l.route.shown.Timelinks[open.Index]
		l.shownLinks = append(l.shownLinks, open)
	}
}
