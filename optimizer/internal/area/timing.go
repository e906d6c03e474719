package area

import (
	"github.com/fabhorizon/fabhorizon/optimizer/internal/onetool"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/wetbench"
)

// task is something that a tool does for a lot. A plan has an item for each
// begin, and on a furnace one for the exit too.
type task uint8

const (
	begin task = iota // the process, the pass through a bench, or door_in
	load
	unload
	exit
)

// item is one lot's part in a task. The items of a batch stand together.
type item struct {
	start, end Time
	time       Time // the lot's own, as timeOn gives it
	op         opID
	lot        lotID
	tool       toolID
	batch      int32
	recipe     int32
	task       task
	manner     manner
}

// plan lists items in an order that every lot and every tool follows.
type plan []item

// batchEnd is the index after the last item of the batch that begins at i.
func (pl plan) batchEnd(i int) int {
	j := i + 1
	for j < len(pl) && pl[j].batch == pl[i].batch && pl[j].task == pl[i].task {
		j++
	}
	return j
}

// batchBegin is the index of the first item of the batch that has item i.
func (pl plan) batchBegin(i int) int {
	for i > 0 && pl[i-1].batch == pl[i].batch && pl[i-1].task == pl[i].task {
		i--
	}
	return i
}

// sort puts a timed plan in order of start, which changes no lot's and no
// tool's order. Little is out of place, so insertion is fastest.
func (pl plan) sort() {
	for i := 1; i < len(pl); i++ {
		if pl[i].start >= pl[i-1].start {
			continue
		}
		moved, j := pl[i], i
		for ; j > 0 && pl[j-1].start > moved.start; j-- {
			pl[j] = pl[j-1]
		}
		pl[j] = moved
	}
}

// toolClock is a tool at some point of a plan.
type toolClock struct {
	free     Time
	opens    Time
	recipe   int32
	prepared bool
	batches  int32
	// On a bench, the last lot's transfers start at entered + offsets.
	entered Time
	offsets []Time
	// On a furnace.
	purgeEnd Time
	station  *station
}

// timer works out when the items of a plan happen.
type timer struct {
	*problem
	opening, clocks []toolClock
	openingRuns     []int32 // for each tool and recipe, its count of batches after the last run
	lastRuns        []int32
	ready           []Time // by lot

	starts, ends []Time   // by op
	toolOf       []toolID // by op
	lastItem     []int32  // by op

	// By item.
	changeovers []Time
	holds       []Time
	edges       []Time

	linkCosts []float64 // by link
	toolCost  float64
	disorder  int // door_ins that break a fixed order

	furnaces
	tracks  []*wetbench.Track     // by tool, when exact
	onTrack []int                 // by op: its number on the tracks
	passes  [][]wetbench.Transfer // by op
	next    []Time                // by lot, then by tool, for the backward pass
	behind  [][]Time
}

// open sets the clocks to the problem's state.
func (t *timer) open() {
	n := len(t.tools)
	t.opening, t.clocks = onetool.Resize(t.opening, n), onetool.Resize(t.clocks, n)
	t.openingRuns, t.lastRuns = onetool.Resize(t.openingRuns, t.quals), onetool.Resize(t.lastRuns, t.quals)
	t.ready, t.next, t.behind = onetool.Resize(t.ready, len(t.lots)), onetool.Resize(t.next, len(t.lots)+n), onetool.Resize(t.behind, n)
	t.starts, t.ends = onetool.Resize(t.starts, len(t.ops)), onetool.Resize(t.ends, len(t.ops))
	t.toolOf, t.lastItem = onetool.Resize(t.toolOf, len(t.ops)), onetool.Resize(t.lastItem, len(t.ops))
	t.openFurnaces()
	for id, g := range t.tools {
		state, c := &t.state.Tools[id], &t.opening[id]
		*c = toolClock{
			free:  max(t.now, t.repaired[id], state.Free+t.stall(toolID(id))),
			opens: state.Opens, recipe: noRecipe, prepared: state.Prepared, offsets: c.offsets[:0],
		}
		if recipe, known := g.numbers[state.Recipe]; known {
			c.recipe = recipe
		}
		switch {
		case g.physics == furnace:
			t.openFurnace(toolID(id), c)
		case g.physics == bench && len(state.Passes) > 0:
			c.entered = t.stall(toolID(id))
			for _, transfer := range state.Passes[len(state.Passes)-1] {
				c.offsets = append(c.offsets, transfer.Start)
			}
		case g.QualRun.After > 0:
			runs := t.runsOf(t.openingRuns, toolID(id))
			for recipe, name := range g.recipes {
				if runs[recipe] = 0; state.Since != nil {
					runs[recipe] = -int32(state.Since(name))
				}
			}
		}
	}
}

func (t *timer) runsOf(runs []int32, tool toolID) []int32 {
	g := t.tools[tool]
	return runs[g.quals+int(tool-g.first)*len(g.recipes):][:len(g.recipes)]
}

// holding says what a forward pass makes of the holds.
type holding uint8

const (
	noHolds   holding = iota
	wiseHolds         // inside a link, only as far as its slack allows
	firmHolds
)

// time gives every item its start and end.
func (t *timer) time(pl plan) {
	t.changeovers, t.holds, t.edges = onetool.Resize(t.changeovers, len(pl)), onetool.Resize(t.holds, len(pl)), onetool.Resize(t.edges, len(pl))
	clear(t.holds)
	clear(t.exitFrom)
	t.forward(pl, noHolds)
	if len(t.links) > 0 && t.backward(pl) {
		t.forward(pl, wiseHolds)
	}
	if t.exact {
		t.tighten(pl)
	}
}

func (t *timer) forward(pl plan, mode holding) {
	copy(t.clocks, t.opening)
	copy(t.lastRuns, t.openingRuns)
	t.resetFurnaces()
	for i := range t.lots {
		t.ready[i] = t.lots[i].ready
	}
	for _, track := range t.tracks {
		if track != nil {
			track.Clear()
		}
	}
	t.toolCost = 0
	for i, j := 0, 0; i < len(pl); i = j {
		j = pl.batchEnd(i)
		if pl[i].task == begin {
			t.begin(pl[i:j], i, mode)
		} else {
			t.doorOut(pl[i:j], i)
		}
	}
}

// begin times the start of a step for a batch, which stands at index i.
func (t *timer) begin(batch plan, i int, mode holding) {
	first := &batch[0]
	g, c := t.tools[first.tool], &t.clocks[first.tool]
	var start, time Time
	for k := range batch {
		start, time = max(start, t.ready[batch[k].lot], t.ops[batch[k].op].floor), max(time, batch[k].time)
	}
	start = max(start, c.opens)
	switch g.physics {
	case plain:
		setup, qual := t.changeover(first.tool, first.recipe)
		t.changeovers[i] = setup + qual
		start = t.held(batch, i, max(start, c.free+setup+qual), mode)
		c.free = start + time
		t.ran(first.tool, first.recipe)
		t.toolCost += g.price * float64(setup+qual+time)
	case bench:
		start, time = t.enterBench(batch, i, max(start, c.free), mode)
	case furnace:
		t.doorIn(batch, start, time)
		return
	}
	for k := range batch {
		it := &batch[k]
		it.start, it.end = start, start+time
		t.starts[it.op], t.ends[it.op], t.toolOf[it.op], t.lastItem[it.op] = start, it.end, it.tool, int32(i)
		t.ready[it.lot] = it.end + t.transport
	}
}

// changeover is what a tool needs before a recipe, at this point of the plan.
func (t *timer) changeover(tool toolID, recipe int32) (setup, qual Time) {
	g, c := t.tools[tool], &t.clocks[tool]
	if c.prepared && c.recipe == recipe {
		return 0, 0
	}
	if g.QualRun.After > 0 && int(c.batches-t.runsOf(t.lastRuns, tool)[recipe]) >= g.QualRun.After {
		qual = g.QualRun.Time
	}
	return g.setup(c.recipe, recipe), qual
}

func (t *timer) ran(tool toolID, recipe int32) {
	c := &t.clocks[tool]
	c.recipe, c.prepared = recipe, false
	if c.batches++; t.tools[tool].QualRun.After > 0 {
		t.runsOf(t.lastRuns, tool)[recipe] = c.batches
	}
}

func (t *timer) enterBench(batch plan, i int, ready Time, mode holding) (start, time Time) {
	it := &batch[0]
	g, c := t.tools[it.tool], &t.clocks[it.tool]
	if t.exact {
		pass := t.tracks[it.tool].Add(t.onTrack[it.op], t.held(batch, i, ready, mode))
		t.passes[it.op] = pass
		return pass[0].Start, pass[len(pass)-1].Start + g.Transfers[len(pass)-1] - pass[0].Start
	}
	offsets := t.ops[it.op].benchOffsets(g)
	if len(c.offsets) > 0 {
		ready = max(ready, c.entered+benchLag(g, c.offsets, offsets))
	}
	c.entered, c.offsets = t.held(batch, i, ready, mode), offsets
	return c.entered, it.time
}
