package written

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fabhorizon/fabhorizon/internal/features"
	"github.com/fabhorizon/fabhorizon/policies/internal/dispatch"
	"github.com/fabhorizon/fabhorizon/policies/internal/formula"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

// Policy is a written rule for one run.
type Policy struct {
	rule   *scenarios.Rule
	scope  *formula.Scope
	groups []group
	d      *dispatch.Dispatcher
	view   features.View
	fault  error // the first of the run, which ends it

	holding  bool // this decision has held something for the state of the fab
	launched bool // this decision has started something
	holds
	witness *witness // nil unless a lot is being explained
}

// group is how the rule runs one tool group.
type group struct {
	*entry
	keys     []key // those of the order that can tell its lots apart
	steady   bool
	classing formula.Classing
	hold
}

// New makes the policy of a rule that [Check] finds no mistake in, with a value for each of its parameters.
func New(s *scenarios.Scenario, rule *scenarios.Rule, values []float64) *Policy {
	c := newCompilation(s, rule, values)
	p := &Policy{rule: rule, scope: c.scope, groups: make([]group, len(s.Groups))}
	// The last entry is FIFO, for the groups that none of the rule's matches.
	entries := append(c.entries(), entry{GroupRule: &scenarios.GroupRule{}, number: len(rule.Groups)})
	changeovers := s.Changeovers()
	for id := range s.Groups {
		g := &p.groups[id]
		g.entry = &entries[len(entries)-1]
		if i := entryFor(rule, &s.Groups[id]); i >= 0 {
			g.entry = &entries[i]
		}
		g.keys = tellingKeys(g.order, changeovers[id].Possible())
		g.classify()
	}
	p.d = dispatch.New(p)
	return p
}

// tellingKeys leaves out a setup that is always 0, and ends at the longest wait, which settles ties anyway.
func tellingKeys(order []key, setups bool) []key {
	keys := slices.DeleteFunc(slices.Clone(order), func(k key) bool { return !setups && k.source.Text == "setup" })
	if last := len(keys) - 1; last >= 0 && strings.ReplaceAll(keys[last].source.Text, " ", "") == "-wait" {
		return keys[:last]
	}
	return keys
}

// classify finds the coarsest classes within which the order and the admission let a long queue be indexed.
func (g *group) classify() {
	for _, c := range []formula.Classing{formula.ByWork, formula.ByStep} {
		drifts := slices.ContainsFunc(g.keys, func(k key) bool { return !k.KeepsOrder(c) })
		if !drifts && (g.admit == nil || g.admit.Alike(c)) {
			g.steady, g.classing = true, c
			return
		}
	}
}

// Decide starts all that the rule lets start.
func (p *Policy) Decide(f *sim.Fab) error {
	// What one group starts can free a lot that another has just held.
	for again := true; again && p.fault == nil; again = p.holding && p.launched {
		p.holding, p.launched = false, false
		if err := p.d.Decide(f); err != nil {
			return err
		}
	}
	if p.fault != nil {
		return p.fault
	}
	return p.checkStall(f)
}

// Prepare turns the expressions to a group.
func (p *Policy) Prepare(f *sim.Fab, g sim.GroupID) { p.view.Look(f, g) }

// Rank is the first key.
func (p *Policy) Rank(_ *sim.Fab, g sim.GroupID, l sim.Lot) float64 {
	if keys := p.groups[g].keys; len(keys) > 0 {
		return p.value(&keys[0], l)
	}
	return 0
}

// Ties is the number of the other keys.
func (p *Policy) Ties(g sim.GroupID) int { return max(len(p.groups[g].keys)-1, 0) }

// Tie is one of the other keys.
func (p *Policy) Tie(_ *sim.Fab, g sim.GroupID, l sim.Lot, key int) float64 {
	return p.value(&p.groups[g].keys[key+1], l)
}

func (p *Policy) value(k *key, l sim.Lot) float64 {
	p.view.Lot = l
	x := k.Value(&p.view)
	if math.IsNaN(x) || p.scope.Undefined {
		p.undefined(k.source, "order", l)
	}
	return x
}

func (p *Policy) undefined(source scenarios.Written, field string, l sim.Lot) {
	p.scope.Undefined = false
	if p.fault != nil {
		return
	}
	p.fault = fmt.Errorf("rule %q gives a result that is not a number for lot %q at step %q, in %s; "+
		"look for 0 / 0, the root or logarithm of a negative, or inf - inf and 0 * inf "+
		"(due and link_left are inf where a lot has none)",
		p.rule.Name.Text, l.Name(), l.Step().Name, cite(source, field))
}

// cite quotes an expression with its place.
func cite(source scenarios.Written, field string) string {
	text := field + ": " + oneLine(source.Text)
	if place := source.Place(0); place != "" {
		text += " (" + place + ")"
	}
	return text
}

// Claim lets an earlier entry choose before a later one, since their keys cannot be compared.
func (p *Policy) Claim(claim []float64, id sim.GroupID, l sim.Lot) []float64 {
	g := &p.groups[id]
	claim = append(claim, float64(g.number))
	for i := range g.order {
		claim = append(claim, p.value(&g.order[i], l))
	}
	return claim
}

// Accepts asks the other group's own condition.
func (p *Policy) Accepts(g sim.GroupID, l sim.Lot) bool {
	if p.groups[g].admit == nil {
		return true
	}
	p.view.Look(p.d.Fab, g)
	return p.Admits(p.d, g, l)
}

// Admits asks the group's admit.
func (p *Policy) Admits(_ *dispatch.Dispatcher, g sim.GroupID, l sim.Lot) bool {
	admit := p.groups[g].admit
	return admit == nil || p.allows(admit, g, l)
}

// Started has nothing to do, as the rule has no memory.
func (*Policy) Started(sim.Lot) {}

// Choose picks among the batches that start_batch lets go. They come in the order of their best lots.
func (p *Policy) Choose(_ *dispatch.Dispatcher, id sim.GroupID, batches [][]sim.Lot) int {
	g, chosen := &p.groups[id], -1
	for i, batch := range batches {
		if chosen >= 0 && (g.Batch != scenarios.Fullest || len(batch) <= len(batches[chosen])) {
			continue
		}
		p.view.Batch = batch
		if g.startBatch == nil || p.allows(g.startBatch, id, batch...) {
			chosen = i
		}
		p.view.Batch = nil
	}
	return chosen
}

// Starting notes that a group is not stalled.
func (p *Policy) Starting(g sim.GroupID, t sim.Tool, lots []sim.Lot) {
	p.launched = true
	p.lastHold = nil
	p.groups[g].hold = hold{hasStarted: true}
	if p.witness != nil {
		p.witness.starting(g, t, lots)
	}
}

// Steady reports whether the group's long queues can be indexed.
func (p *Policy) Steady(g sim.GroupID) bool { return p.groups[g].steady }

// Class is the class of a lot in a long queue.
func (p *Policy) Class(g sim.GroupID, l sim.Lot) dispatch.Class {
	if p.groups[g].classing == formula.ByWork {
		return dispatch.Class{}
	}
	return dispatch.Class{int64(l.Route()), int64(l.At()), int64(l.Wafers())}
}
