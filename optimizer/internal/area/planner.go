package area

import (
	"cmp"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/knob"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// Planner plans a running fab again and again. It keeps its plan, repairs it
// against each new state, and improves it by a counted amount of work.
type Planner struct {
	*searcher
	kept     []keptItem
	byID     map[int]lotID
	missing  []opID // by lot: the first operation that the plan lacks
	tasks    []task // by lot: the next task of that operation
	decision Decision
	members  []int
	eager    []opID // on benches, and not held
	acted    []bool // by tool
}

// keptItem is an item in terms that outlast a State.
type keptItem struct {
	item
	id int
	at scenarios.StepID
}

// NewPlanner makes a planner for one run of a scenario.
func NewPlanner(s *scenarios.Scenario, settings Settings) *Planner {
	return &Planner{searcher: newSearcher(newModel(s, settings, false), 1), byID: map[int]lotID{}}
}

// Adopt takes a schedule of the listed lots as the plan to start from. The
// lots' ids must be their indices in Scenario.Lots.
func (p *Planner) Adopt(activities []schedule.Activity) {
	p.kept = p.readSchedule(activities)
}

// Plan repairs the last plan, tries that many changes to it, and says what is due now.
func (p *Planner) Plan(state *State, changes int) Decision {
	p.read(state)
	p.open()
	p.restore()
	p.settle()
	if p.score.disorder > 0 {
		p.reorder()
	}
	temperature := knob.Temp * p.lotWeight * float64(p.stepTime)
	for n := range changes {
		p.try(temperature * float64(changes-n) / float64(changes))
	}
	p.current = append(p.current[:0], p.best...)
	p.time(p.current)
	p.commit()
	p.kept = p.kept[:0]
	for _, it := range p.current {
		p.kept = append(p.kept, keptItem{it, p.lots[it.lot].ID, p.ops[it.op].at})
	}
	return p.decision
}

// reorder starts afresh, with the lots in the order of the scenario's list.
func (p *Planner) reorder() {
	order := make([]lotID, len(p.lots))
	for i := range order {
		order[i] = lotID(i)
	}
	slices.SortStableFunc(order, func(a, b lotID) int { return cmp.Compare(uint(p.lots[a].Listed), uint(p.lots[b].Listed)) })
	p.sequence(order)
	p.settle()
}

// restore keeps of the last plan what is still to do, and adds what it lacks.
func (p *Planner) restore() {
	clear(p.byID)
	p.missing, p.tasks = resize(p.missing, len(p.lots)), resize(p.tasks, len(p.lots))
	for id := range p.lots {
		l := &p.lots[id]
		p.byID[l.ID], p.missing[id], p.tasks[id] = lotID(id), l.first, begin
		if p.ops[l.first].inside {
			p.tasks[id] = p.openingCharges[p.chargeOf[l.first]].done + 1
		}
	}
	p.current = p.current[:0]
	for _, k := range p.kept {
		id, known := p.byID[k.id]
		if !known {
			continue
		}
		// An item counts only if it is the very next of its lot, so a lot that
		// was sent back, or did something else than planned, is planned anew.
		l, o := &p.lots[id], p.missing[id]
		if o > l.last || p.ops[o].at != k.at || p.tasks[id] != k.task || p.ops[o].inside && p.toolOf[o] != k.tool {
			continue
		}
		it := k.item
		it.op, it.lot = o, id
		p.current = append(p.current, it)
		if p.tasks[id]++; it.task == exit || p.tools[it.tool].physics != furnace {
			p.missing[id], p.tasks[id] = o+1, begin
		}
	}
	for id, next := range p.tasks {
		if next != begin {
			p.finishInside(lotID(id))
		}
	}
	p.complete(p.missing)
}

// finishInside plans the rest of a furnace step that the last plan did not foresee.
func (p *Planner) finishInside(id lotID) {
	o := p.missing[id]
	ch := &p.openingCharges[p.chargeOf[o]]
	p.batches++
	it := item{start: p.now, time: ch.deposition, op: o, lot: id, tool: p.toolOf[o], batch: p.batches, recipe: noRecipe}
	for _, other := range p.current {
		if other.op == o {
			it.start = other.start
		}
	}
	p.current, _ = p.putHandling(p.current, it, p.tasks[id], max(p.now, ch.cooled))
	p.missing[id], p.tasks[id] = o+1, begin
}
