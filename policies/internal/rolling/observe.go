package rolling

import (
	"cmp"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/horizon"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

// observer tells the planner of the changes in a fab. A listed lot's key is its
// index in the list; those of other lots follow, by their ids in the fab.
type observer struct {
	fab       *sim.Fab
	scenario  *scenarios.Scenario
	planner   *horizon.Planner
	transport sim.Time

	records []record // by key
	keyOf   []int    // by sim.LotID; noKey if the planner knows no lot under it
	tools   []toolRecord

	// The listed lots that were unreleased at first, in order of release. Those before next have been announced,
	// and pending of them have not come yet.
	unreleased    []int
	next, pending int

	lotState  horizon.Lot
	toolState horizon.Tool
	slots     []int
}

const noKey = -1

type record struct {
	lot       sim.Lot
	serial    int
	announced bool // it has not been released yet
	released  bool
	foreseen  bool // the planner started its step at, so it needs no news until that ends
	at        scenarios.StepID
}

type toolRecord struct {
	group *scenarios.ToolGroup
	since func(string) int
	down  bool
	lots  []int // the keys of the lots that it may hold
}

// announcedLots is how many of the next listed lots the planner is told of.
const announcedLots = 64

func newObserver(f *sim.Fab, planner *horizon.Planner) *observer {
	s := f.Scenario()
	o := &observer{
		fab: f, scenario: s, planner: planner, transport: s.Transport.Expected(),
		records: make([]record, len(s.Lots)), unreleased: slices.Collect(f.Announced()),
	}
	slices.SortFunc(o.unreleased, func(a, b int) int {
		return cmp.Or(cmp.Compare(s.Lots[a].Release, s.Lots[b].Release), a-b)
	})
	for id, t := range s.Tools() {
		record := toolRecord{group: &s.Groups[t.Group]}
		if record.group.QualRun.After > 0 {
			record.since = f.Tool(sim.ToolID(id)).BatchesSince
		}
		o.tools = append(o.tools, record)
	}
	return o
}

func (o *observer) lot(key int) sim.Lot { return o.records[key].lot }

// started notes that the planner has put a lot on a tool.
func (o *observer) started(key int, t sim.Tool) {
	o.records[key].foreseen, o.records[key].at = true, o.lot(key).At()
	o.noteOn(key, t)
}

// surprise notes that a lot's step will not go as the planner foresaw when it started it.
func (o *observer) surprise(l sim.Lot) { o.records[o.keyOf[l.ID()]].foreseen = false }

func (o *observer) noteOn(key int, t sim.Tool) {
	tool := &o.tools[t.ID()]
	tool.lots = slices.DeleteFunc(tool.lots, func(other int) bool {
		on, inTool := o.lot(other).Tool()
		// The lots of a batch are noted before the tool takes them.
		return other == key || on != t && (inTool || !o.records[other].foreseen)
	})
	tool.lots = append(tool.lots, key)
}

func (o *observer) observe() {
	f := o.fab
	moment := horizon.Moment{Now: f.Now()}
	moment.Arriving = o.next < len(o.unreleased) || f.Arriving()
	o.planner.Advance(moment)
	for l := range f.MovedLots() {
		o.observeLot(l)
	}
	if o.next < len(o.unreleased) {
		o.announce()
		moment.Arriving = o.next < len(o.unreleased) || f.Arriving()
		o.planner.Advance(moment)
	}
	for t := range f.ChangedTools() {
		o.observeTool(t)
	}
}

func (o *observer) announce() {
	for ; o.next < len(o.unreleased) && o.pending < announcedLots; o.next++ {
		if i := o.unreleased[o.next]; !o.records[i].released {
			o.records[i].announced = true
			o.pending++
			o.lotState = horizon.Listed(o.scenario, i, o.lotState.Links[:0])
			o.planner.SetLot(i, &o.lotState)
		}
	}
}

// key finds a lot's key, and has the planner forget the lot that had its handle before.
func (o *observer) key(l sim.Lot) int {
	id, key := int(l.ID()), l.Listed()
	if key < 0 {
		key = len(o.scenario.Lots) + id
	}
	for len(o.keyOf) <= id {
		o.keyOf, o.records = append(o.keyOf, noKey), append(o.records, record{})
	}
	old := o.keyOf[id]
	if old == key && o.records[key].serial == l.Serial() {
		return key
	}
	if old != noKey {
		o.planner.RemoveLot(old)
		o.records[old].foreseen = false
	}
	if o.records[key].announced {
		o.pending--
	}
	o.keyOf[id], o.records[key] = key, record{lot: l, serial: l.Serial(), released: true}
	return key
}

func (o *observer) observeLot(l sim.Lot) {
	key := o.key(l)
	record := &o.records[key]
	t, inTool := l.Tool()
	if inTool && record.foreseen && l.At() == record.at {
		return
	}
	record.foreseen = false
	if l.Place() == sim.Gone {
		o.planner.RemoveLot(key)
		o.keyOf[l.ID()] = noKey
		return
	}
	if inTool {
		o.noteOn(key, t)
	}
	o.tell(key)
}

func (o *observer) tell(key int) {
	l, state := o.lot(key), &o.lotState
	*state = horizon.Lot{
		ID: len(o.scenario.Lots) + l.Serial(), Listed: l.Listed(), Route: l.Route(), At: l.At(), Ready: l.Expected(),
		Waiting: l.Place() == sim.Waiting, Wafers: l.Wafers(), Weight: l.Weight(), Priority: l.Priority(),
		Release: l.Release(), Due: l.Due(), Links: state.Links[:0],
	}
	if state.Listed >= 0 {
		state.ID = state.Listed
	}
	for _, open := range l.Links() {
		state.Links = append(state.Links, horizon.OpenLink{Index: open.Index, Deadline: open.Deadline})
	}
	if t, inTool := l.Tool(); inTool {
		state.InTool, state.Tool, state.Ready = true, t.ID(), state.Ready+o.transport
		if o.tools[t.ID()].group.Kind == scenarios.Furnace {
			state.Inside = true
		} else {
			state.At++
		}
	} else if t, dedicated := l.Dedicated(); dedicated {
		state.Dedicated, state.DedicatedTo = true, t.ID()
	}
	o.planner.SetLot(key, state)
}
