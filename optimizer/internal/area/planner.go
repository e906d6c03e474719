package area

import (
	"cmp"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/onetool"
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
	hopeless int    // links that the last plan missed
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

const (
	// warmth is the temperature at which a search starts, in the delay of a
	// typical lot by a typical step.
	warmth = 0.03
	// rescueEffort is how many times the effort may go into mending a miss.
	rescueEffort = 8
)

// Plan repairs the last plan, improves it with an effort as in Settings, and says what is due now.
func (p *Planner) Plan(state *State, effort int) Decision {
	p.read(state)
	p.open()
	p.repair()
	changes := (100*effort + len(p.current) + 24) / (len(p.current) + 25)
	temperature := warmth * p.lotWeight * float64(p.stepTime)
	p.findChoices()
	for n := range changes {
		p.try(temperature * float64(changes-n) / float64(changes))
	}
	// A link that the plan has newly come to miss deserves more work.
	for n := 0; n < rescueEffort*changes && p.bestScore.misses > p.hopeless; n++ {
		p.try(0)
	}
	p.hopeless = p.bestScore.misses
	p.current = append(p.current[:0], p.best...)
	p.time(p.current)
	p.commit()
	p.kept = p.kept[:0]
	for _, it := range p.current {
		p.kept = append(p.kept, keptItem{it, p.lots[it.lot].ID, p.ops[it.op].at})
	}
	return p.decision
}

// repair makes the last plan whole and timed again, for the problem as it is now.
func (p *Planner) repair() {
	p.restore()
	p.settle()
	if p.score.disorder > 0 {
		p.reorder()
	}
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
	p.missing, p.tasks = onetool.Resize(p.missing, len(p.lots)), onetool.Resize(p.tasks, len(p.lots))
	for id := range p.lots {
		l := &p.lots[id]
		p.byID[l.ID], p.missing[id], p.tasks[id] = lotID(id), l.first, begin
		if p.ops[l.first].inside {
			p.tasks[id] = exit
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
		if p.tasks[id] = exit; it.task == exit || p.tools[it.tool].physics != furnace {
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
	leaves := max(p.now, ch.cooled) + ch.deposition
	p.current = p.current.insert(item{start: leaves, end: leaves, op: o, lot: id, tool: p.toolOf[o], batch: p.batches, task: exit})
	p.missing[id], p.tasks[id] = o+1, begin
}
