package area

import (
	"cmp"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/onetool"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/risk"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// Indices into a problem's lists.
type (
	lotID  = int32
	opID   = int32
	toolID = int32
)

const none = -1

// maxOps bounds a plan. In a fab with more work, the lots that are neither
// inside a timelink nor on a tool are taken oldest first, and the rest wait.
const (
	maxOps       = 600
	maxListedOps = 6000
)

// problem is a State in the form that the search reads. Its buffers are reused.
type problem struct {
	*model
	state *State
	now   Time
	lots  []lot
	ops   []op
	links []link
	lotOf []lotID // by index in State.Lots; none if it is left out

	repaired []Time // by tool: when it should be up again, or 0 if it is up
	up       []int  // by group
	idle     []bool // by group: some tool can take a lot
	anyDown  bool
	order    []int
}

type lot struct {
	*Lot
	index       int // in State.Lots
	first, last opID
	ready       Time
	links       []link
	// Its cost, with C the end of its last planned step.
	perTick  float64 // times C
	perLate  float64 // times how far C is past lateFrom
	lateFrom Time
	perWait  float64 // times its time in links
	peakFrom Time
}

type op struct {
	*step
	lot       lotID
	at        scenarios.StepID
	inside    bool // the lot is in this step's furnace already
	floor     Time // it starts no earlier
	tolerated Time // the wait after it that calls for no hold
	room      Time // the most that the wait after it can be
}

type link struct {
	*routeLink
	table    *risk.Table
	from, to opID // from is none once that step has started
	entry    opID // the first step of its chain, or none once that has started
	deadline Time // when from is none
}

func (p *problem) read(state *State) {
	p.state, p.now = state, state.Now
	p.readTools()
	p.lots, p.ops, p.links = p.lots[:0], p.ops[:0], p.links[:0]
	p.lotOf, p.order = onetool.Resize(p.lotOf, len(state.Lots)), p.order[:0]
	links := 0
	for i := range state.Lots {
		p.lotOf[i], p.order = none, append(p.order, i)
		links += len(p.routes[state.Lots[i].Route].links)
	}
	p.links = slices.Grow(p.links, links) // lots point into it
	slices.SortFunc(p.order, func(a, b int) int { return compareLots(&state.Lots[a], &state.Lots[b]) })
	limit := maxOps
	if p.closed {
		limit = maxListedOps
	}
	for _, i := range p.order {
		if l := &state.Lots[i]; p.exact || len(p.ops) < limit || committed(l) {
			p.addLot(l, i)
		}
	}
}

func committed(l *Lot) bool { return l.InTool || len(l.Links) > 0 }

// compareLots puts the lots that cannot wait first, then the oldest.
func compareLots(a, b *Lot) int {
	if committed(a) != committed(b) {
		if committed(a) {
			return -1
		}
		return 1
	}
	return cmp.Or(cmp.Compare(a.Release, b.Release), cmp.Compare(a.ID, b.ID))
}

func (p *problem) readTools() {
	p.repaired, p.up, p.anyDown = onetool.Resize(p.repaired, len(p.tools)), onetool.Resize(p.up, len(p.groups)), false
	p.idle = onetool.Resize(p.idle, len(p.groups))
	clear(p.up)
	clear(p.idle)
	for id, g := range p.tools {
		if t := &p.state.Tools[id]; t.Down {
			p.repaired[id], p.anyDown = p.now+p.repairs[g.id].Left(p.now-t.DownSince, p.stepTime), true
		} else {
			p.repaired[id] = 0
			p.up[g.id]++
			p.idle[g.id] = p.idle[g.id] || t.Idle
		}
	}
}

// stall is how long the work on a tool should stand still from now.
func (p *problem) stall(tool toolID) Time {
	if p.repaired[tool] == 0 || p.tools[tool].OnFailure == scenarios.Finish {
		return 0
	}
	return p.repaired[tool] - p.now
}

func (p *problem) toolsUp(st *step) (up int) {
	for _, o := range st.options {
		up += p.up[o.id]
	}
	return up
}

func (p *problem) addLot(state *Lot, index int) {
	r := &p.routes[state.Route]
	l := lot{Lot: state, index: index, first: opID(len(p.ops)), ready: max(state.Ready, p.now)}
	inside := state.InTool && p.tools[state.Tool].physics == furnace && p.holds(state.Tool, index)
	var stall Time
	if state.InTool && !inside {
		stall = p.stall(toolID(state.Tool))
		l.ready += stall
	}
	id := lotID(len(p.lots))
	for at, reach := int(state.At), l.ready; at < len(r.steps); at++ {
		st, isFirst := &r.steps[at], at == int(state.At)
		if reach > p.now+p.settings.Horizon && !st.covered && (!isFirst || !inside) {
			break
		}
		p.ops = append(p.ops, op{step: st, lot: id, at: scenarios.StepID(at), inside: isFirst && inside, tolerated: never, room: never})
		reach += st.time + p.transport
	}
	if l.last = opID(len(p.ops)) - 1; l.last < l.first {
		return
	}
	p.addLinks(&l, r, stall)
	p.weighLot(&l)
	p.lotOf[index], p.lots = id, append(p.lots, l)
}

func (p *problem) holds(tool scenarios.ToolID, index int) bool {
	return slices.ContainsFunc(p.state.Tools[tool].Batches, func(b Batch) bool { return slices.Contains(b.Lots, index) })
}

func (p *problem) addLinks(l *lot, r *route, stall Time) {
	begin := len(p.links)
	opAt := func(at scenarios.StepID) opID { return l.first + opID(at-l.At) }
	for i := range r.links {
		def := &r.links[i]
		k := link{routeLink: def, from: opAt(def.From), to: opAt(def.To), entry: none}
		if k.to < l.first || k.to > l.last || p.ops[k.to].inside {
			continue
		}
		if k.from < l.first {
			open := slices.IndexFunc(l.Links, func(open OpenLink) bool { return open.Index == i })
			if open < 0 {
				continue
			}
			if k.from, k.deadline = none, l.Links[open].Deadline; l.Links[open].Pending {
				k.deadline += stall
			}
		} else {
			k.entry = p.chainEntry(l, k.from)
		}
		up := p.toolsUp(p.ops[k.to].step)
		k.table = def.risk.With(up)
		for o := max(k.from, l.first); o < k.to; o++ {
			p.ops[o].tolerated = min(p.ops[o].tolerated, p.tolerance(def, up))
			p.ops[o].room = min(p.ops[o].room, def.Limit-def.least)
			if p.closed && p.goal.Terms[l.Listed].LinkWeight > 0 {
				p.ops[o].tolerated = 0
			}
		}
		if p.anyDown && k.entry != none {
			p.awaitRepairs(&k)
		}
		p.links = append(p.links, k)
	}
	l.links = p.links[begin:]
}

// chainEntry is the step with which a lot will enter the chain of links that
// an operation belongs to, or none if it is inside already.
func (p *problem) chainEntry(l *lot, o opID) opID {
	for o > l.first && p.ops[o].covered {
		o--
	}
	if p.ops[o].inside || p.ops[o].covered && len(l.Links) > 0 {
		return none
	}
	return o
}

// awaitRepairs keeps a lot out of its chain while a step of a link has no tool
// up, unless the repair is nearly sure to end in time.
func (p *problem) awaitRepairs(k *link) {
	for o := k.from + 1; o <= k.to; o++ {
		if p.toolsUp(p.ops[o].step) > 0 {
			continue
		}
		lead := p.ops[k.entry].time + p.ops[k.entry].tail - p.ops[o].time - p.ops[o].tail
		repaired, late := never, 1.0
		for _, option := range p.ops[o].options {
			for tool := option.first; tool < option.first+toolID(option.Count); tool++ {
				repaired = min(repaired, p.repaired[tool])
				late *= p.repairs[option.id].GoesOn(p.now-p.state.Tools[tool].DownSince, lead+k.Limit-k.least)
			}
		}
		if p.settings.Risk && late*k.cost > p.lotWeight*float64(lead) {
			p.ops[k.entry].floor = max(p.ops[k.entry].floor, repaired)
		}
	}
}

func (p *problem) weighLot(l *lot) {
	tail := p.ops[l.last].tail
	if !p.closed {
		l.perTick, l.perLate, l.lateFrom = l.Weight, l.Weight, l.Due-tail
		return
	}
	term := p.goal.Terms[l.Listed]
	l.perLate, l.lateFrom, l.perWait, l.peakFrom = term.Weight, term.From-tail, term.LinkWeight, term.PeakFrom-tail
	if !p.exact {
		l.perTick = tieBreak * p.lotWeight
	}
}

// timeOn is an operation's time on a group: on a furnace that of its deposition.
func (p *problem) timeOn(o *op, on *option) Time {
	return p.timeFor(o.step, on, p.lots[o.lot].Wafers)
}

func (m *model) timeFor(st *step, on *option, wafers int) Time {
	if on.physics == furnace {
		return st.LotTime(on.def.Time.Expected(), wafers)
	}
	return m.StepTime(st.Step, on.def, wafers)
}

func (st *step) on(g *group) *option {
	for i := range st.options {
		if st.options[i].group == g {
			return &st.options[i]
		}
	}
	return nil
}
