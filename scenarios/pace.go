package scenarios

// StepPace is the expected time between two lots, or two batches, of a step on
// one busy tool. A wet bench and a furnace hold several at once, so theirs is
// shorter than StepTime.
func (s *Scenario) StepPace(step *Step, option Option, wafers int) Time {
	g := &s.Groups[option.Group]
	switch g.Kind {
	case WetBench:
		var slowest Time
		for m, stay := range step.Baths {
			slowest = max(slowest, g.Transfers[m]+stay+g.Transfers[m+1])
		}
		return slowest
	case Furnace:
		// The reactors, the door and robot, or the WIP slots: whichever is scarcest.
		deposition := step.LotTime(option.Time.Expected(), wafers)
		handling := 2*g.Door + g.Purge + 2*g.WaferMove
		return max(deposition/Time(g.Reactors), handling, (handling+deposition+g.Cooling)/Time(g.WIPSlots))
	default:
		return s.StepTime(step, option, wafers)
	}
}
