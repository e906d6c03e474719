package scenarios

// Known is the scenario as a policy may know it: without the scripted outages,
// and without the seed, from which every draw could be worked out. It shares
// its lists with s.
func (s *Scenario) Known() *Scenario {
	known := *s
	known.Outages = nil
	known.Study.Seed = 0
	return &known
}
