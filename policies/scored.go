package policies

import (
	"math"
	"slices"

	"github.com/fabhorizon/fabhorizon/policies/internal/dispatch"
	"github.com/fabhorizon/fabhorizon/sim"
)

// Candidate is a waiting lot that an idle tool of a group could take.
type Candidate struct {
	Lot sim.Lot
	// Score is least for the lot that should go first. It starts as the lot's
	// Since, so candidates that are left alone go as under FIFO.
	Score float64
	// Held keeps the lot waiting. The group is then asked about again at later events.
	Held bool
}

// Scored is [Rule] for a function that weighs a group's candidates all at once,
// as a learned model does. They come longest waiting first, and it sets their
// Score and Held. It is called once before each start, and its error ends the run.
func Scored(score func(*sim.Fab, sim.GroupID, []Candidate) error) sim.Policy {
	s := &scored{score: score}
	s.dispatcher = dispatch.New(s)
	return s
}

type scored struct {
	score      func(*sim.Fab, sim.GroupID, []Candidate) error
	dispatcher *dispatch.Dispatcher
	err        error

	decision int       // counts the calls of Decide
	answers  []answer  // by group
	prepared *answer   // the one that byLot holds, if it still stands
	byLot    []verdict // for the group prepared last, by lot id
	wafers   map[sim.RecipeID]int
	enough   map[sim.RecipeID]bool
}

type verdict struct {
	score float64
	held  bool
}

// answer stands until a lot leaves the group's queue. During a decision none
// joins it, so the queue's length tells.
type answer struct {
	decision, queued int
	candidates       []Candidate
}

func (s *scored) Decide(f *sim.Fab) error {
	if s.answers == nil {
		s.answers = make([]answer, len(f.Scenario().Groups))
		s.wafers = map[sim.RecipeID]int{}
		s.enough = map[sim.RecipeID]bool{}
	}
	s.decision++
	if err := s.dispatcher.Decide(f); err != nil {
		return err
	}
	return s.err
}

// weighed is a group's candidates, as the function has left them.
func (s *scored) weighed(f *sim.Fab, g sim.GroupID) []Candidate {
	a := &s.answers[g]
	if a.decision != s.decision || a.queued != len(f.Queue(g)) {
		s.prepared = nil
		a.decision = s.decision
		a.queued = len(f.Queue(g))
		a.candidates = s.gather(f, g, a.candidates[:0])
		if len(a.candidates) > 0 && s.err == nil {
			s.err = s.score(f, g, a.candidates)
		}
	}
	return a.candidates
}

func (s *scored) Prepare(f *sim.Fab, g sim.GroupID) {
	candidates := s.weighed(f, g)
	if s.prepared == &s.answers[g] {
		return
	}
	s.prepared = &s.answers[g]
	if len(candidates) < len(f.Queue(g)) {
		for _, l := range f.Queue(g) {
			s.note(l, verdict{score: math.Inf(1)})
		}
	}
	for _, c := range candidates {
		s.note(c.Lot, verdict{c.Score, c.Held})
	}
}

func (s *scored) note(l sim.Lot, v verdict) {
	for len(s.byLot) <= int(l.ID()) {
		s.byLot = append(s.byLot, verdict{})
	}
	s.byLot[l.ID()] = v
}

func (s *scored) gather(f *sim.Fab, g sim.GroupID, candidates []Candidate) []Candidate {
	batches, minimum, idle := f.Scenario().Groups[g].Capacity > 1, false, f.Idle(g)
	for _, l := range f.Queue(g) {
		if slices.ContainsFunc(idle, func(t sim.Tool) bool { return t.Takes(l) }) {
			candidates = append(candidates, Candidate{Lot: l, Score: float64(l.Since())})
			minimum = minimum || batches && l.Step().MinWafers > 0
		}
	}
	// Once arrivals have ended, a batch may have to start below its minimum.
	if minimum && f.Arriving() {
		return s.dropShortRecipes(candidates)
	}
	return candidates
}

// dropShortRecipes leaves out the recipes with too few wafers waiting for any batch.
func (s *scored) dropShortRecipes(candidates []Candidate) []Candidate {
	clear(s.wafers)
	clear(s.enough)
	for _, c := range candidates {
		s.wafers[c.Lot.Recipe()] += c.Lot.Wafers()
	}
	for _, c := range candidates {
		if s.wafers[c.Lot.Recipe()] >= c.Lot.Step().MinWafers {
			s.enough[c.Lot.Recipe()] = true
		}
	}
	return slices.DeleteFunc(candidates, func(c Candidate) bool { return !s.enough[c.Lot.Recipe()] })
}

func (s *scored) Rank(_ *sim.Fab, _ sim.GroupID, l sim.Lot) float64 { return s.byLot[l.ID()].score }

func (s *scored) Admits(d *dispatch.Dispatcher, g sim.GroupID, l sim.Lot) bool {
	if !s.byLot[l.ID()].held {
		return true
	}
	l.Hold("its scoring function did not admit it")
	d.Reconsider(g)
	return false
}

// Claim compares the scores of different groups as they are.
func (s *scored) Claim(claim []float64, _ sim.GroupID, l sim.Lot) []float64 {
	return append(claim, s.byLot[l.ID()].score)
}

// Accepts keeps a lot that another group has chosen away from one that holds it.
func (s *scored) Accepts(g sim.GroupID, l sim.Lot) bool {
	return !slices.ContainsFunc(s.weighed(s.dispatcher.Fab, g), func(c Candidate) bool { return c.Held && c.Lot == l })
}

func (*scored) Started(sim.Lot) {}
