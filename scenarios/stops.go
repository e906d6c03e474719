package scenarios

import "slices"

// EveryTool stands for all the tools of a group.
const EveryTool ToolID = -1

// Stop is a planned stop at fixed times, which policies and solvers know of.
// Work that is expected to run into it does not start. Work that overruns
// finishes, and the stop still ends on time.
type Stop struct {
	Group        GroupID
	Tool         ToolID // one of the group's tools, or EveryTool
	At, Duration Time
	Every        Time // from start to start; 0 for a stop that comes once
}

// next is the first occurrence that ends after a time, or Never.
func (s *Stop) next(after Time) (from, until Time) {
	from = s.At
	if late := after - (s.At + s.Duration); late >= 0 {
		if s.Every == 0 {
			return Never, Never
		}
		from += (late/s.Every + 1) * s.Every
	}
	if from >= Never {
		return Never, Never
	}
	return from, from + s.Duration
}

// Stops is the stops of one tool.
type Stops []Stop

// StopsByTool gives each tool's stops, indexed by ToolID. Tools may share a
// list, so the caller must not change one.
func (s *Scenario) StopsByTool() []Stops {
	ofGroup := make([]Stops, len(s.Groups))
	for _, stop := range s.Stops {
		if stop.Tool == EveryTool {
			ofGroup[stop.Group] = append(ofGroup[stop.Group], stop)
		}
	}
	var byTool []Stops
	for g, shared := range ofGroup {
		for range s.Groups[g].Count {
			byTool = append(byTool, shared[:len(shared):len(shared)])
		}
	}
	for _, stop := range s.Stops {
		if stop.Tool != EveryTool {
			byTool[stop.Tool] = append(byTool[stop.Tool], stop)
		}
	}
	return byTool
}

// mostRepeats bounds a search through recurring stops, which may leave no gap
// at all. It is some years of shifts.
const mostRepeats = 5000

// Next is the stop that is under way at a time, or else the next one. Both
// results are Never if there is none. Stops that overlap or touch count as one,
// so the tool is free again at until.
func (stops Stops) Next(after Time) (from, until Time) {
	from, until = stops.first(after)
	for range mostRepeats + len(stops) {
		following, ends := stops.first(until)
		if following > until || until >= Never {
			break
		}
		until = ends
	}
	return from, until
}

// first is the occurrence that begins first among those that end after a time.
func (stops Stops) first(after Time) (from, until Time) {
	from, until = Never, Never
	for i := range stops {
		if begins, ends := stops[i].next(after); begins < from {
			from, until = begins, ends
		}
	}
	return from, until
}

// Fit is the earliest start, from a given time on, for work of some length that
// must not run into a stop. It may end just as one begins. The result is Never
// if the stops leave no gap that is long enough.
func (stops Stops) Fit(earliest, length Time) Time {
	for range mostRepeats + len(stops) {
		from, until := stops.first(earliest)
		if from >= Never || earliest < from && earliest+length <= from {
			return earliest
		}
		earliest = until
	}
	return Never
}

// StoppedShares gives, for each of Groups, the share of its tools' time that
// stops take: up to the horizon, or with none, over the first year.
func (s *Scenario) StoppedShares() []float64 {
	shares := make([]float64, len(s.Groups))
	if len(s.Stops) == 0 {
		return shares
	}
	end := s.Study.Horizon
	if end == 0 {
		end = s.Start + 364*Day // whole weeks
	}
	tools, byTool := s.Tools(), s.StopsByTool()
	share := 0.0
	for id, stops := range byTool {
		if id == 0 || !slices.Equal(stops, byTool[id-1]) {
			share = stops.share(s.Start, end)
		}
		shares[tools[id].Group] += share / float64(s.Groups[tools[id].Group].Count)
	}
	return shares
}

// share is the part of a span that the stops take. Of very many, the first stand for all.
func (stops Stops) share(start, end Time) float64 {
	stopped, reached := Time(0), start
	for n := 0; n < mostRepeats && reached < end; n++ {
		from, until := stops.Next(reached)
		stopped += min(until, end) - min(max(from, start), end)
		reached = min(until, end)
	}
	return float64(stopped) / float64(max(1, reached-start))
}
