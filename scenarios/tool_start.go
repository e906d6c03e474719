package scenarios

import (
	"cmp"
	"slices"
)

// ToolStart is all that is known of one tool at the start, with what the
// scenario leaves unsaid worked out.
type ToolStart struct {
	// ToolState has the Recipe of the running work, and the SetupUntil and
	// PurgeUntil that follow from it.
	ToolState
	Work []Work // the batches on it, in order of Since

	// Up is when a plan may count on it again, and the start if it is up. A repair
	// with no known end takes its mean rest, given how long it has lasted. An
	// outage that has begun by the start counts, and so does maintenance under way.
	Up Time
	// Free is when it is up and has done its Work and its setup, by mean times.
	Free Time
	// Worked is the time up to which its work has gone on: the start, or when it failed.
	Worked Time
}

// Work is a lot or a batch that is on a tool at the start.
type Work struct {
	Lots []int // indices into Scenario.Lots
	// Running is complete: it has a Stage on a single or batch tool, Moves on a wet
	// bench, and in a furnace a Stage, a StageSince and, once loaded, a boat.
	Running
	// StageEnd and End are when its stage and its step end by mean times, after
	// any repair, and never before the start. In a furnace End assumes that it
	// waits for nothing more.
	StageEnd, End Time
}

// ToolsAtStart describes every tool of a valid scenario, indexed by ToolID.
func (s *Scenario) ToolsAtStart() []ToolStart {
	tools := s.statedStarts()
	var tables []Changeovers
	for id, tool := range s.Tools() {
		t, g := &tools[id], &s.Groups[tool.Group]
		if len(t.Work) > 0 && tables == nil {
			tables = s.Changeovers()
		}
		t.Worked = s.Start
		if t.Down != nil && g.OnFailure != Finish {
			t.Worked = t.Down.Since
		}
		t.Up = max(t.Up, s.expectedUp(&t.ToolState, g))
		switch g.Kind {
		case Single, Batch, Delay:
			if len(t.Work) > 0 {
				s.startPlain(t, tool.Group, &tables[tool.Group])
			}
		case WetBench:
			s.startBench(t, g)
		case Furnace:
			s.startFurnace(t, tool.Group)
		}
		t.Free = t.Up
		if t.SetupUntil != 0 {
			t.Free = max(t.Free, s.resumes(t, g)+t.SetupUntil-s.Start)
		}
		for _, work := range t.Work {
			t.Free = max(t.Free, work.End)
		}
	}
	return tools
}

// statedStarts hands each tool its state, its outage and its running lots, as they are written.
func (s *Scenario) statedStarts() []ToolStart {
	count := 0
	for g := range s.Groups {
		count += s.Groups[g].Count
	}
	tools := make([]ToolStart, count)
	for id := range tools {
		tools[id].Tool = ToolID(id)
		tools[id].Up = s.Start
	}
	for _, state := range s.ToolStates {
		tools[state.Tool].ToolState = state
	}
	for _, outage := range s.Outages {
		if t := &tools[outage.Tool]; outage.At <= s.Start {
			t.Up = max(t.Up, outage.At+outage.Duration)
		}
	}
	var running []int
	for i := range s.Lots {
		if s.Lots[i].Running != nil {
			running = append(running, i)
		}
	}
	slices.SortStableFunc(running, func(a, b int) int {
		return cmp.Compare(s.Lots[a].Running.Since, s.Lots[b].Running.Since)
	})
	for _, i := range running {
		r := s.Lots[i].Running
		t := &tools[r.Tool]
		if n := len(t.Work); n == 0 || t.Work[n-1].Since != r.Since {
			t.Work = append(t.Work, Work{Running: *r})
		}
		batch := &t.Work[len(t.Work)-1]
		batch.Lots = append(batch.Lots, i)
	}
	return tools
}

func (s *Scenario) expectedUp(t *ToolState, g *ToolGroup) Time {
	up := s.Start
	switch {
	case t.Down == nil:
	case t.Down.Back != Never:
		up = t.Down.Back
	default:
		up += t.Down.Repair(g).Rest(s.Start - t.Down.Since)
	}
	if t.MaintenanceSince != nil {
		up = max(up, s.Start+g.Maintenance[t.MaintenanceDue[0]].Time.Rest(s.Start-*t.MaintenanceSince))
	}
	return up
}

// stands reports whether the tool's work stands still at the start.
func (s *Scenario) stands(t *ToolStart, g *ToolGroup) bool {
	return t.Up > s.Start && g.OnFailure != Finish
}

// resumes is when the tool's work goes on.
func (s *Scenario) resumes(t *ToolStart, g *ToolGroup) Time {
	if s.stands(t, g) {
		return t.Up
	}
	return s.Start
}

// afterRepair is when work ends that would have ended at a given time had the tool not failed.
func (s *Scenario) afterRepair(t *ToolStart, g *ToolGroup, end Time) Time {
	return s.resumes(t, g) + max(0, end-t.Worked)
}

// stepOf is the step that a listed lot is at.
func (s *Scenario) stepOf(lot int) *Step {
	return &s.Routes[s.Lots[lot].Route].Steps[s.Lots[lot].AtStep]
}

// on is the step's option on a group, or nil.
func (s *Step) on(g GroupID) *Option {
	for i := range s.Options {
		if s.Options[i].Group == g {
			return &s.Options[i]
		}
	}
	return nil
}

// meanProcess is the process or deposition time of a batch: its slowest lot's.
func (s *Scenario) meanProcess(lots []int, g GroupID) Time {
	var longest Time
	for _, i := range lots {
		step := s.stepOf(i)
		longest = max(longest, step.LotTime(step.on(g).Time.Expected(), s.Lots[i].Wafers))
	}
	return longest
}

func (s *Scenario) startPlain(t *ToolStart, id GroupID, table *Changeovers) {
	g := &s.Groups[id]
	for i := range t.Work {
		work := &t.Work[i]
		need := table.Need(s.stepOf(work.Lots[0]))
		length := g.Load + s.meanProcess(work.Lots, id) + g.Unload
		work.Stage = cmp.Or(work.Stage, StageProcess)
		switch {
		case work.Stage == StageSetup:
			work.StageEnd = s.resumes(t, g) + t.SetupUntil - s.Start
			work.End = work.StageEnd + length
		case g.OnFailure == Restart && s.stands(t, g):
			work.StageEnd, work.End = t.Up+length, t.Up+length
		default:
			work.End = s.afterRepair(t, g, work.Since+length)
			work.StageEnd = work.End
		}
		if need.State != AnyState {
			t.Recipe = table.States()[need.State]
		}
	}
}

// startBench gives a lot with no moves of its own the earliest way through from its entry.
func (s *Scenario) startBench(t *ToolStart, g *ToolGroup) {
	var inside []Passage
	for i := range t.Work {
		work := &t.Work[i]
		if len(work.Moves) == 0 {
			work.Moves = g.EarliestMoves(inside, s.stepOf(work.Lots[0]).Baths, work.Since, nil)
		}
		inside = append(inside, g.Passage(work.Moves))
		work.End = s.afterRepair(t, g, inside[i].Exit())
		work.StageEnd = work.End
	}
}
