package remote

import (
	"fmt"
	"math"
	"slices"

	"github.com/fabhorizon/fabhorizon/cmd/fabhorizon/internal/wire"
	"github.com/fabhorizon/fabhorizon/internal/features"
	"github.com/fabhorizon/fabhorizon/policies"
	"github.com/fabhorizon/fabhorizon/sim"
)

// Run is the sim.Policy of one run.
type Run struct {
	*Policy
	number  int64
	decider sim.Policy
	view    features.View
	numbers []float64
	cells   []float32
	fab     *sim.Fab // nil before the first event
}

// NewRun makes the policy for one run. Several goroutines may call it at once.
func (p *Policy) NewRun() *Run {
	r := &Run{Policy: p, number: p.runs.Add(1)}
	r.decider = policies.Scored(r.score)
	if p.divides() {
		r.decider = sim.Split(p.groups, r.decider, p.newRest())
	}
	return r
}

// Decide implements sim.Policy.
func (r *Run) Decide(f *sim.Fab) error {
	r.fab = f
	return r.decider.Decide(f)
}

// Standing is the time and the totals, as a decision has them. It also serves once the run has ended.
func (r *Run) Standing() []float64 { return r.appendStanding(nil) }

func (r *Run) appendStanding(numbers []float64) []float64 {
	var now sim.Time
	var totals sim.Totals
	if r.fab != nil {
		now = r.fab.Now()
		totals = r.fab.Totals()
	}
	return append(numbers, r.scenario.Unit.Number(now), totals.LotTime,
		float64(totals.Completed), float64(totals.Scrapped), float64(totals.Missed), totals.WeightedTardiness)
}

func (r *Run) score(f *sim.Fab, g sim.GroupID, candidates []policies.Candidate) error {
	if !r.isChoice(f, candidates) {
		return nil
	}
	r.client.asking.Lock()
	defer r.client.asking.Unlock()
	err := r.ask(f, g, candidates)
	if err == nil {
		return nil
	}
	err = fmt.Errorf("policy %q: %w", r.spec.Name, err)
	if r.Abort != nil {
		r.Abort(err)
	}
	return err
}

// isChoice reports whether the client's answer could change anything.
func (r *Run) isChoice(f *sim.Fab, candidates []policies.Candidate) bool {
	if r.spec.Answer == Pick {
		return f.Now() >= r.scenario.Study.Warmup && (len(candidates) > 1 || r.mayHold(f))
	}
	// A lone lot that other groups could take competes with their lots.
	return len(candidates) > 1 || r.mayHold(f) || len(candidates[0].Lot.Step().Options) > 1
}

// mayHold keeps a client that picks at random from waiting where no event would follow.
func (r *Run) mayHold(f *sim.Fab) bool {
	return r.spec.Holds && (r.spec.Answer == Scores || !f.Quiet() || f.Arriving())
}

func (r *Run) sendDecision(f *sim.Fab, g sim.GroupID, candidates []policies.Candidate) error {
	r.view.Look(f, g)
	mayHold := 0.0
	if r.mayHold(f) {
		mayHold = 1
	}
	r.numbers = append(r.numbers[:0], float64(r.id), float64(r.number), float64(g), float64(len(candidates)), mayHold)
	r.numbers = r.appendStanding(r.numbers)
	if r.spec.Rows != "" {
		return r.client.Conn.SendRows(r.numbers, r.rows(candidates))
	}
	for i := range r.sent {
		r.appendValues(&r.sent[i], candidates)
	}
	return r.client.Conn.SendNumbers(r.numbers)
}

func (r *Run) ask(f *sim.Fab, g sim.GroupID, candidates []policies.Candidate) error {
	if err := r.sendDecision(f, g, candidates); err != nil {
		return err
	}
	for {
		frame, err := r.client.Conn.Receive()
		if err != nil {
			return err
		}
		if frame.Kind == wire.Message {
			if err := r.serve(frame, candidates); err != nil {
				return err
			}
			continue
		}
		r.numbers = frame.AppendNumbers(r.numbers[:0])
		if r.spec.Answer == Pick {
			return r.takePick(f, candidates)
		}
		return r.takeScores(candidates)
	}
}

func (r *Run) appendValues(feature *features.Feature, candidates []policies.Candidate) {
	for _, c := range candidates {
		r.view.Lot = c.Lot
		r.numbers = append(r.numbers, feature.Value(&r.view))
	}
}

// serve meets what the client wants before it answers.
func (r *Run) serve(frame wire.Frame, candidates []policies.Candidate) error {
	var request struct {
		Type    string `json:"type"`
		Feature string `json:"feature"`
	}
	if err := frame.Decode(&request); err != nil {
		return err
	}
	switch request.Type {
	case "stop":
		return ErrStopped
	case "read":
		return r.read(request.Feature, candidates)
	default:
		return fmt.Errorf("a decision takes numbers, \"read\" or \"stop\", not %q", request.Type)
	}
}

// read sends one more feature. If it is a number, it comes with every later
// decision, so a client pays for just the features that it uses.
func (r *Run) read(name string, candidates []policies.Candidate) error {
	feature, err := findFeature(name)
	if err != nil {
		return err
	}
	if feature.Value == nil {
		texts := make([]string, len(candidates))
		for i, c := range candidates {
			r.view.Lot = c.Lot
			texts[i] = feature.Text(&r.view)
		}
		return r.client.Conn.Send("texts", wire.Fields{"texts": texts})
	}
	if !slices.ContainsFunc(r.sent, func(f features.Feature) bool { return f.Name == name }) {
		r.sent = append(r.sent, feature)
	}
	r.numbers = r.numbers[:0]
	r.appendValues(&feature, candidates)
	return r.client.Conn.SendNumbers(r.numbers)
}

func (r *Run) takeScores(candidates []policies.Candidate) error {
	n := len(candidates)
	admits := r.spec.Holds && len(r.numbers) == 2*n
	if len(r.numbers) != n && !admits {
		return fmt.Errorf("%d numbers came for %d lots", len(r.numbers), n)
	}
	for i := range candidates {
		c := &candidates[i]
		if math.IsNaN(r.numbers[i]) {
			return fmt.Errorf("the score of lot %q at step %q is not a number; "+
				"inf - inf and 0 * inf give that, and a lot with no due date or timelink has inf there",
				c.Lot.Name(), c.Lot.Step().Name)
		}
		c.Score = r.numbers[i]
		c.Held = admits && r.numbers[n+i] == 0
	}
	return nil
}

func (r *Run) takePick(f *sim.Fab, candidates []policies.Candidate) error {
	if len(r.numbers) != 1 {
		return fmt.Errorf("%d numbers came for one pick", len(r.numbers))
	}
	pick := r.numbers[0]
	switch {
	case pick == -1 && r.mayHold(f):
		for i := range candidates {
			candidates[i].Held = true
		}
	case pick != math.Trunc(pick) || pick < 0 || pick >= float64(len(candidates)):
		return fmt.Errorf("%g is not the place of one of %d lots", pick, len(candidates))
	case pick > 0:
		// Half a tick puts it ahead of its own queue, and leaves the order between groups as under FIFO.
		candidates[int(pick)].Score = candidates[0].Score - 0.5
	}
	return nil
}
