package scenarios

import (
	"fmt"
	"slices"
)

// NeverDone reports whether every lot passes the step by.
func (s *Step) NeverDone() bool { return s.Skip >= 1 }

// AsPlanned is the scenario as a schedule sees it, with a warning for each kind
// of thing that it settles:
//
//   - A sampled step is done if that is at least as likely as not, and else never.
//   - No step sends a lot back. However likely rework is, the likeliest number of
//     passes is one.
//   - An outage that has begun by the start is known. Later ones are left out.
//   - Lots on hold with no end are left out.
//
// Failures and distributions stay, for survival scaling and for their means. The
// result shares what it does not change with the original.
func (s *Scenario) AsPlanned() (planned *Scenario, warnings []string) {
	planned = new(*s)
	planned.Routes = slices.Clone(s.Routes)
	var sampled, reworked tally
	reached := s.stepsReached()
	for r := range planned.Routes {
		route := &planned.Routes[r]
		if !slices.ContainsFunc(route.Steps, func(step Step) bool { return step.Skip > 0 || step.Rework != nil }) {
			continue
		}
		route.Steps = slices.Clone(route.Steps)
		for i := range route.Steps {
			step := &route.Steps[i]
			if StepID(i) >= reached[r] {
				sampled.count(step.Skip > 0 && !step.NeverDone(), step.Name)
				reworked.count(step.Rework != nil && step.Rework.Chance > 0, step.Name)
			}
			step.Rework = nil
			if step.Skip > 0.5 {
				step.Skip = 1
			} else {
				step.Skip = 0
			}
		}
	}
	var later tally
	planned.Outages = nil
	if len(s.Outages) > 0 {
		tools := s.Tools()
		for _, outage := range s.Outages {
			later.count(outage.At > s.Start, tools[outage.Tool].Name)
			if outage.At <= s.Start {
				planned.Outages = append(planned.Outages, outage)
			}
		}
	}
	var held tally
	for i := range s.Lots {
		held.count(s.Lots[i].Hold, s.Lots[i].ID)
	}
	if held.total > 0 {
		planned.Lots = slices.DeleteFunc(slices.Clone(s.Lots), func(l Lot) bool { return l.Hold })
	}
	warnings = sampled.warn(warnings, "a sampled step is planned only if its chance is at least a half: ")
	warnings = reworked.warn(warnings, "the plan assumes no rework after ")
	warnings = later.warn(
		warnings,
		"outages that begin after the start are left out (a planned one belongs in stops): ",
	)
	warnings = held.warn(warnings, "lots on hold with no end are left out: ")
	return planned, warnings
}

// stepsReached is, for each route, the first step that some listed lot has yet to do.
func (s *Scenario) stepsReached() []StepID {
	reached := make([]StepID, len(s.Routes))
	for r := range reached {
		reached[r] = StepID(len(s.Routes[r].Steps))
	}
	for i := range s.Lots {
		if lot := &s.Lots[i]; !lot.Hold {
			reached[lot.Route] = min(reached[lot.Route], lot.AtStep)
		}
	}
	return reached
}

// tally counts things for a warning, which names the first.
type tally struct {
	first string
	total int
}

func (t *tally) count(counts bool, name string) {
	if !counts {
		return
	}
	if t.total == 0 {
		t.first = name
	}
	t.total++
}

func (t *tally) warn(warnings []string, text string) []string {
	switch t.total {
	case 0:
		return warnings
	case 1:
		return append(warnings, fmt.Sprintf("%s%q", text, t.first))
	default:
		return append(warnings, fmt.Sprintf("%s%q and %d more", text, t.first, t.total-1))
	}
}

// StepsLeft counts the steps of all listed lots, from the one that each is at.
func (s *Scenario) StepsLeft() int {
	steps := 0
	for i := range s.Lots {
		steps += len(s.Routes[s.Lots[i].Route].Steps) - int(s.Lots[i].AtStep)
	}
	return steps
}
