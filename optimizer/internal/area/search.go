package area

import (
	"math/rand/v2"
	"slices"
)

// searcher anneals a plan.
type searcher struct {
	timer
	random  *rand.Rand
	batches int32 // the last batch number given out

	current, trial, best plan
	score, bestScore     score

	risks   []float64 // the current plan's cost for each link
	choices []opID

	lanes     []lane // by tool
	qualified []toolID
	lifted    plan
}

func newSearcher(m *model, seed uint64) *searcher {
	return &searcher{
		timer:  timer{problem: &problem{model: m}},
		random: rand.New(rand.NewPCG(seed, 1)), lanes: make([]lane, len(m.tools)),
	}
}

// better ranks two scores. When links are hard, a miss outweighs any cost.
func (s *searcher) better(a, b score) bool {
	switch {
	case a.disorder != b.disorder:
		return a.disorder < b.disorder
	case s.exact && a.misses != b.misses:
		return a.misses < b.misses
	default:
		return a.cost < b.cost
	}
}

// settle times the current plan, and makes it the best so far.
func (s *searcher) settle() {
	s.score = s.evaluate(s.current)
	s.risks, s.linkCosts = s.linkCosts, s.risks
	s.best, s.bestScore = append(s.best[:0], s.current...), s.score
	s.current.sort()
}

// try makes one change, and keeps it unless it costs more than chance allows at a temperature.
func (s *searcher) try(temperature float64) {
	if len(s.current) == 0 || !s.change() {
		return
	}
	trial := s.evaluate(s.trial)
	if trial.disorder > s.score.disorder ||
		trial.disorder == s.score.disorder && trial.cost > s.score.cost+temperature*s.random.ExpFloat64() {
		return
	}
	s.current, s.trial, s.score = s.trial, s.current, trial
	s.risks, s.linkCosts = s.linkCosts, s.risks
	if s.better(trial, s.bestScore) {
		// Sorting can change a furnace's operations, so the best
		// plan keeps the very order that was priced.
		s.best, s.bestScore = append(s.best[:0], s.current...), trial
	}
	s.current.sort()
}

// complete enters the operations that the current plan lacks: for each lot,
// those from the given one on.
func (s *searcher) complete(missing []opID) {
	for id, from := range missing {
		if from <= s.lots[id].last {
			s.current = s.putRest(s.current, from, 0, taste{push: 4}, true)
		}
	}
}

// sequence plans all lots afresh, one after another.
func (s *searcher) sequence(order []lotID) {
	s.current = slices.DeleteFunc(s.current, func(it item) bool { return !s.ops[it.op].inside })
	for _, id := range order {
		from := s.lots[id].first
		if s.ops[from].inside {
			from++
		}
		if from <= s.lots[id].last {
			s.current = s.putRest(s.current, from, 0, taste{push: 4}, true)
		}
	}
}
