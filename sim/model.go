package sim

import "github.com/fabhorizon/fabhorizon/scenarios"

// Short names for the model's types, which nearly every line here uses.
type (
	// Time is scenarios.Time.
	Time = scenarios.Time
	// GroupID is scenarios.GroupID.
	GroupID = scenarios.GroupID
	// ToolID is scenarios.ToolID.
	ToolID = scenarios.ToolID
)

// RecipeID stands for a recipe's name. Lots may share a batch when theirs are equal.
type RecipeID int32

// route is a scenario's route with what the run looks up at every step.
type route struct {
	*scenarios.Route
	shown     *scenarios.Route // the policy's copy
	id        scenarios.RouteID
	steps     []step
	firstLink int // where its timelinks begin in Result.Links
}

// step repeats the fields of its definition that every visit reads, so that a
// visit touches few cache lines.
type step struct {
	options            []option
	skip               float64
	timing             scenarios.Timing
	recipe             RecipeID
	travels            bool
	dedicates          bool // a later step must use this step's tool
	dedicated, reworks bool
	perBatch           bool
	opening, closing   bool      // a timelink
	minimum            bool      // of wafers in a batch
	only               [1]option // backs options when there is just one
	// The expected work from this step to the route's end is
	// fixedWork + waferWork * wafers.
	fixedWork, waferWork Time
	shown                *scenarios.Step // the policy's copy
	*scenarios.Step
	opens []int32  // indices into the route's timelinks
	_     [16]byte // so that steps fill whole cache lines
}

type option struct {
	group   GroupID
	account int32 // in a lot's ledger
	need    scenarios.SetupNeed
	whole   scenarios.WaferTime // the expected time of the whole step
	time    scenarios.Dist      // with the scenario's variability
}

// on is the step's option on a group, or nil when the group is not qualified.
func (s *step) on(g GroupID) *option {
	for i := range s.options {
		if s.options[i].group == g {
			return &s.options[i]
		}
	}
	return nil
}

// numbering gives names dense numbers in order of first sight.
type numbering struct {
	numbers map[string]int32
	names   []string
}

func (n *numbering) number(name string) int32 {
	number, known := n.numbers[name]
	if !known {
		if n.numbers == nil {
			n.numbers = map[string]int32{}
		}
		number = int32(len(n.names))
		n.numbers[name], n.names = number, append(n.names, name)
	}
	return number
}

// compileRoutes needs the groups in place.
func (f *Fab) compileRoutes() {
	s := f.scenario
	tables := s.Changeovers()
	for g := range f.groups {
		f.groups[g].setups = &tables[g]
		f.groups[g].changes = tables[g].Possible()
		f.groups[g].keepsSetups = tables[g].Possible() || len(s.Groups[g].MinRuns) > 0
	}
	var recipes numbering
	links := 0
	f.routes = make([]route, len(s.Routes))
	for r := range s.Routes {
		def := &s.Routes[r]
		steps := make([]step, len(def.Steps))
		for i := range steps {
			steps[i] = f.compileStep(&def.Steps[i], RecipeID(recipes.number(def.Steps[i].Recipe)))
			steps[i].shown = &f.known.Routes[r].Steps[i]
			if st := &steps[i]; len(st.options) == 1 {
				st.only[0], st.options = st.options[0], st.only[:]
			}
			if earlier := def.Steps[i].SameToolAs; earlier != nil {
				steps[*earlier].dedicates = true
			}
		}
		for i := len(steps) - 2; i >= 0; i-- {
			steps[i].fixedWork += steps[i+1].fixedWork
			steps[i].waferWork += steps[i+1].waferWork
		}
		for i, link := range def.Timelinks {
			steps[link.From].opens = append(steps[link.From].opens, int32(i))
			steps[link.From].opening, steps[link.To].closing = true, true
		}
		f.routes[r] = route{
			Route: def, shown: &f.known.Routes[r], id: scenarios.RouteID(r), steps: steps, firstLink: links,
		}
		links += len(def.Timelinks)
	}
}

func (f *Fab) compileStep(def *scenarios.Step, recipe RecipeID) step {
	s := f.scenario
	st := step{
		Step: def, recipe: recipe, travels: s.Travels(def), skip: def.Skip, timing: def.Timing(),
		minimum:   def.MinWafers > 0,
		dedicated: def.SameToolAs != nil, reworks: def.Rework != nil, perBatch: def.PerBatch,
	}
	var fixed, perWafer, tools float64
	for _, o := range def.Options {
		g := &f.groups[o.Group]
		g.dedicates = g.dedicates || st.dedicated
		whole := s.StepTimeByWafers(def, o)
		st.options = append(st.options, option{
			group: o.Group, need: g.setups.Need(def), whole: whole, time: o.Time.Varied(s.Variability),
		})
		fixed += float64(g.Count) * float64(whole.Fixed)
		perWafer += float64(g.Count) * float64(whole.PerWafer)
		tools += float64(g.Count)
	}
	share := (1 - def.Skip) / tools
	st.fixedWork, st.waferWork = Time(fixed*share), Time(perWafer*share)
	return st
}
