package floor

import "github.com/fabhorizon/fabhorizon/scenarios"

// Server is a place that takes one lot or batch at a time, as projections see
// it: a tool, a furnace's WIP slot, or the entry of a wet bench.
type Server struct {
	Tool  *Tool
	Free  Time
	Setup scenarios.ToolSetup
	// Batches counts the work that the projection has given it, and recent has the recipes of the last of that.
	Batches int32
	recent  [4]int32
}

// Servers appends a group's servers to a list. An unknown repair is taken to last a multiple of its expected rest.
func (f *Floor) Servers(g *Group, repairs float64, list []Server) []Server {
	for i := range g.Tools {
		t := &g.Tools[i]
		var doubt Time
		if t.Down && t.Back == 0 {
			doubt = Time((repairs - 1) * float64(f.RepairLeft(t)))
		}
		if !g.Station {
			list = append(list, Server{Tool: t, Free: f.Available(t) + doubt, Setup: t.Setup})
			continue
		}
		opens := max(f.Now+f.RepairLeft(t)+doubt, t.Opens)
		for _, free := range t.Slots {
			list = append(list, Server{Tool: t, Free: max(free, opens), Setup: t.Setup})
		}
	}
	return list
}

// Changeover is what the server needs before an option.
func (s *Server) Changeover(o *Option) Time {
	g := o.Group
	switch {
	case !g.Changes:
		return 0
	case s.Batches == 0:
		return s.Tool.Changeover(o)
	}
	changeover := g.Setups.SetupTime(s.Setup.State, o.Need)
	if g.QualRun.After == 0 {
		return changeover
	}
	for since, recipe := range s.recent[:min(int(s.Batches), len(s.recent))] {
		if recipe == o.Need.Recipe {
			return changeover + g.Setups.QualRunTime(since)
		}
	}
	return changeover + g.Setups.QualRunTime(s.Tool.BatchesSince(o)+int(s.Batches))
}

// Start is when the server could begin an option's process for a lot that is ready at some time. The setup is
// done ahead where it can be.
func (s *Server) Start(o *Option, ready, length Time) Time {
	changeover := s.Changeover(o)
	return s.Tool.Clear(max(s.Free, ready-changeover), changeover+length) + changeover
}

// Take gives the server work that starts at a time and keeps the next out for a pace.
func (s *Server) Take(o *Option, start, pace Time) {
	g := o.Group
	if g.Station {
		pace = Time(float64(pace) * s.Tool.Slowness * float64(len(s.Tool.Slots)))
	}
	s.Free = start + pace
	s.Batches++
	if g.Changes {
		s.Setup = g.Setups.Change(s.Setup, o.Need)
		s.recent = [...]int32{o.Need.Recipe, s.recent[0], s.recent[1], s.recent[2]}
	}
}
