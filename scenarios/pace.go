package scenarios

// WaferTime is a time that grows evenly with the size of a lot.
type WaferTime struct{ Fixed, PerWafer Time }

// For is the time for a lot of so many wafers.
func (t WaferTime) For(wafers int) Time { return t.Fixed + t.PerWafer*Time(wafers) }

// StepTimeByWafers is [Scenario.StepTime] for lots of any size, to be worked
// out once and kept.
func (s *Scenario) StepTimeByWafers(step *Step, option Option) WaferTime {
	one := s.StepTime(step, option, 1)
	perWafer := s.StepTime(step, option, 2) - one
	return WaferTime{Fixed: one - perWafer, PerWafer: perWafer}
}

// CascadeTime is how long a lot keeps the next one out of a cascading tool, or
// 0 if the step does not cascade.
func (s *Step) CascadeTime(wafers int) Time { return s.Timing().CascadeTime(wafers) }

// Timing is the part of a step that turns its time into a lot's. It is small, to be kept close at hand.
type Timing struct {
	Cascade  Time
	PerWafer bool
}

// Timing is how the step's time depends on a lot's size.
func (s *Step) Timing() Timing { return Timing{Cascade: s.Cascade, PerWafer: s.PerWafer} }

// LotTime is [Step.LotTime].
func (s Timing) LotTime(t Time, wafers int) Time {
	switch {
	case !s.PerWafer:
		return t
	case s.Cascade > 0:
		return t + Time(wafers-1)*s.Cascade
	default:
		return t * Time(wafers)
	}
}

// CascadeTime is [Step.CascadeTime].
func (s Timing) CascadeTime(wafers int) Time {
	if s.PerWafer {
		return s.Cascade * Time(wafers)
	}
	return s.Cascade
}

// FullBatch is the number of lots of one size that a tool of the group can
// take together at a step.
func (g *ToolGroup) FullBatch(step *Step, wafers int) int {
	if step.MaxWafers == 0 {
		return g.Capacity
	}
	return max(1, min(g.Capacity, step.MaxWafers/wafers))
}

// StepPace is the expected time between two lots, or two batches, of a step on
// one busy tool that serves each by itself. A wet bench and a furnace hold
// several at once, so theirs is shorter than StepTime. For the least that any
// policy can reach, see [Scenario.ToolTime].
func (s *Scenario) StepPace(step *Step, option Option, wafers int) Time {
	return Time(s.pace(step, option, wafers, oneByOne))
}

// ToolTime is the least of one tool's time that a lot uses up at a step: with
// full batches, no changeover, and all the overlap that the tool allows. Its
// inverse is the tool's capacity.
func (s *Scenario) ToolTime(step *Step, option Option, wafers int) Time {
	return Time(s.toolTime(step, option, wafers))
}

func (s *Scenario) toolTime(step *Step, option Option, wafers int) float64 {
	if step.Cascade > 0 {
		return float64(step.CascadeTime(wafers))
	}
	return s.pace(step, option, wafers, overlapped) / float64(s.Groups[option.Group].FullBatch(step, wafers))
}

// handling says whether a tool's successive lots share their handling.
type handling bool

const (
	oneByOne   handling = false // a bath is emptied before it is filled, and each batch has its own purge
	overlapped handling = true  // two robots swap a bath's lots, and one purge serves all WIP slots
)

// pace is the time between two lots, or two batches, on a busy tool: the time
// that each needs of whichever part of the tool fills first.
func (s *Scenario) pace(step *Step, option Option, wafers int, how handling) float64 {
	g := &s.Groups[option.Group]
	whole := float64(s.StepTime(step, option, wafers))
	switch g.Kind {
	case WetBench:
		return g.benchPace(step.Baths, how)
	case Furnace:
		return g.furnacePace(step.LotTime(option.Time.Expected(), wafers), whole, how)
	case Single, Batch, Delay:
	}
	return whole
}

// benchPace is set by the slowest bath, or by the robots.
func (g *ToolGroup) benchPace(baths []Time, how handling) float64 {
	var slowest, carrying Time
	for i, stay := range baths {
		// A lone robot must carry a lot away before it brings the next.
		if how == oneByOne || g.Robots == 1 {
			stay += g.Transfers[i] + g.Transfers[i+1]
		}
		slowest = max(slowest, stay)
	}
	for _, transfer := range g.Transfers {
		carrying += transfer
	}
	return max(float64(slowest), float64(carrying)/float64(max(g.Robots, 1)))
}

// furnacePace is set by the reactors, the boats, the WIP slots, or the door and
// the wafer robot, which exclude each other. Whole is a batch's time inside.
func (g *ToolGroup) furnacePace(deposition Time, whole float64, how handling) float64 {
	slots, purge := float64(g.WIPSlots), float64(g.Purge)
	if how == overlapped {
		purge /= slots
	}
	onBoat := deposition + 2*g.WaferMove + g.Cooling
	return max(
		float64(deposition)/float64(g.Reactors),
		float64(onBoat)/float64(g.Reactors*max(g.Boats, 1)),
		whole/slots,
		float64(2*g.Door+2*g.WaferMove)+purge,
	)
}
