// Package floortest makes floors for tests of the rule and the search.
package floortest

import (
	"testing"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/floor"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// Parse gives the floor of a list of lots in minutes, which is run for weighted cycle time.
func Parse(t testing.TB, yaml string) *floor.Floor {
	t.Helper()
	s, err := scenarios.Parse("test.yaml", []byte("time_unit: min\n"+yaml))
	if err != nil {
		t.Fatal(err)
	}
	return AtStart(s)
}

// AtStart gives a scenario's floor with its listed lots waiting or announced, and its tools idle or as stated.
func AtStart(s *scenarios.Scenario) *floor.Floor {
	f := floor.New(s, floor.Settings{
		Objective: scenarios.WeightedCycleTime, ScrapCost: 150 * floor.StepTime(s), PriceRisk: true,
		Survival: scenarios.SurvivalStatic,
	})
	for id := range f.Tools {
		t := &f.Tools[id]
		status := floor.Status{Idle: true, Setup: t.Setup}
		for _, state := range s.ToolStates {
			if state.Tool == t.ID {
				if state.Down != nil {
					status.Down, status.Idle, status.Back = true, false, state.Down.Back
				}
				status.Setup.State = t.Group.Setups.State(state.Recipe)
			}
		}
		t.Slots = make([]scenarios.Time, max(t.Group.WIPSlots, 1))
		f.Observe(t, &status)
	}
	for i := range s.Lots {
		def := &s.Lots[i]
		l := f.Admit(i, floor.Identity{
			ID: i, Listed: i, Route: &f.Routes[def.Route], Weight: def.Weight, Priority: def.Priority,
			Release: def.Release, Due: def.Due,
		}, def.Wafers)
		for n := range l.Route.Links {
			if link := &l.Route.Links[n]; link.From.At < def.AtStep && def.AtStep <= link.To.At {
				l.Links = append(l.Links, floor.Open{Link: link, Deadline: def.Finished[link.From.At] + link.Limit})
			}
		}
		f.Move(l, floor.Place{At: def.AtStep, Ready: def.Release, Waiting: def.Release <= s.Start})
	}
	return f
}
