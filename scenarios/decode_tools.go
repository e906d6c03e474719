package scenarios

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/format"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/spelling"
)

func (d *decoder) tools(top entry) {
	before, total := len(d.problems), 0
	d.groupEntries = top.list("tools")
	if top.has("tools") && len(d.groupEntries) == 0 && len(d.problems) == before {
		top.fail("tools", "the list is empty; add a tool, such as {name: etch}")
	}
	if len(d.groupEntries) == 0 {
		d.groups.list = []string{""} // steps need not each say that their tool is unknown
		return
	}
	for _, e := range d.groupEntries {
		group := d.group(e)
		if total += group.Count; total > format.MaxTools {
			e.fail("count", "this makes %d tools in all, more than the limit of %d", total, format.MaxTools)
			total, group.Count, d.unknownCount = 0, 1, true
		}
		d.s.Groups = append(d.s.Groups, group)
	}
	for i, group := range d.s.Groups {
		if owner, number, ok := d.numberedTool(group.Name); ok && group.Count == 1 {
			d.groupEntries[i].fail("name", "%s is also the name of tool %d of the group %s; rename one of them",
				document.Quote(group.Name), number, document.Quote(d.s.Groups[owner].Name))
		}
	}
}

// numberedTool splits a name such as etch-2 into its group and number.
func (d *decoder) numberedTool(name string) (group GroupID, number int, ok bool) {
	dash := strings.LastIndexByte(name, '-')
	if dash < 0 {
		return 0, 0, false
	}
	index, known := d.groups.index[name[:dash]]
	number, _ = strconv.Atoi(name[dash+1:])
	if !known || number < 1 || strconv.Itoa(number) != name[dash+1:] {
		return 0, 0, false
	}
	count := d.s.Groups[index].Count
	return GroupID(index), number, count > 1 && number <= count
}

func (d *decoder) group(e entry) ToolGroup {
	g := ToolGroup{Name: d.groups.add(e, "name"), Area: e.text("area")}
	before := len(d.problems)
	g.Count = e.whole("count")
	d.unknownCount = d.unknownCount || len(d.problems) > before
	before = len(d.problems)
	g.Kind = Kind(e.choice("kind"))
	if len(d.problems) > before &&
		spelling.Closest(e.node.Get("kind").String(), format.Tool.Key("kind").Choices) == "" {
		d.unknownKind[GroupID(len(d.s.Groups))] = true
	} else {
		e.dropUnsuited(func(key *format.Key) bool { return key.Suits(string(g.Kind)) },
			fmt.Sprintf("remove it, or change the kind from %s", g.Kind))
	}
	g.Capacity = e.whole("capacity")
	switch g.Kind {
	case Single, Batch:
		readChangeovers(e, &g)
	case WetBench:
		readBench(e, &g)
	case Furnace:
		readFurnace(e, &g)
	case Delay:
	}
	g.Failures = readFailures(e.section("failures"))
	g.OnFailure = cmp.Or(OnFailure(e.choice("on_failure")), defaultOnFailure(g.Kind))
	for _, stop := range e.list("maintenance") {
		g.Maintenance = append(g.Maintenance, readMaintenance(stop))
	}
	for _, item := range e.value("rank").items() {
		rank := Rank(item.choice())
		if rank != "" && slices.Contains(g.Ranks, rank) {
			item.fail("%s is given twice; remove one", rank)
		}
		g.Ranks = append(g.Ranks, rank)
	}
	g.WakeLeastSetup = e.choice("wake") != ""
	return g
}

func defaultOnFailure(kind Kind) OnFailure {
	if kind == WetBench {
		return Finish
	}
	return Resume
}

func readChangeovers(e entry, g *ToolGroup) {
	g.Load, g.Unload = e.time("load"), e.time("unload")
	changes := map[[2]string]bool{}
	for _, item := range e.list("setups") {
		setup := Setup{From: item.text("from"), To: item.text("to"), Time: item.time("time")}
		change := [2]string{setup.From, setup.To}
		if changes[change] {
			item.fail("", "the change from %s to %s has a time already; remove one", cmp.Or(setup.From, "any"),
				cmp.Or(setup.To, "any"))
		}
		changes[change] = true
		g.Setups = append(g.Setups, setup)
	}
	qual := e.section("qual_run")
	g.QualRun = QualRun{After: qual.whole("after"), Time: qual.time("time")}
	var states names
	for _, item := range e.list("min_runs") {
		g.MinRuns = append(g.MinRuns, MinRun{Setup: states.add(item, "setup"), Lots: item.whole("lots")})
	}
}

func readBench(e entry, g *ToolGroup) {
	g.Robots = e.whole("robots")
	before := len(e.d.problems)
	for _, bath := range e.value("baths").items() {
		g.Baths = append(g.Baths, Bath(bath.choice()))
	}
	g.Transfers = e.value("transfers").times()
	switch {
	case len(e.d.problems) > before && (len(g.Baths) == 0 || len(g.Transfers) == 0):
	case len(g.Baths) == 0:
		e.fail("baths", "a wet bench needs baths; add them, such as baths: [chemical, water]")
	case len(g.Transfers) != len(g.Baths)+1:
		e.fail("transfers", "has %d times for %d baths; give %d, one before each bath and one after the last",
			len(g.Transfers), len(g.Baths), len(g.Baths)+1)
	}
}

func readFurnace(e entry, g *ToolGroup) {
	g.Reactors, g.Boats = e.whole("reactors"), e.whole("boats")
	g.WIPSlots = cmp.Or(e.whole("wip_slots"), g.Reactors*g.Boats)
	g.Door, g.Purge = e.time("door"), e.time("purge")
	g.WaferMove, g.Cooling = e.time("wafer_move"), e.time("cooling")
	g.FixedOrder = e.choice("order") == "fixed"
	absent := slices.DeleteFunc([]string{"door", "purge", "wafer_move", "cooling"}, e.has)
	if len(absent) > 0 {
		e.warn("", "this furnace gives no time for %s, so 0 is used", strings.Join(absent, ", "))
	}
}

func readFailures(e entry) Failures {
	if e.node == nil {
		return Failures{}
	}
	before := len(e.d.problems)
	mtbf := e.value("mtbf").meanOrDist()
	switch {
	case len(e.d.problems) > before || !e.has("mtbf"):
	case mtbf.Expected() < Second:
		e.fail("mtbf", "%s is below the limit of 1 s; for a tool that never fails, leave failures out",
			e.d.s.Unit.show(mtbf.Expected()))
	}
	failures := Failures{MTBF: mtbf.Expected(), MTTR: e.value("mttr").meanOrDist()}
	if mtbf.Kind != Exponential {
		failures.Uptime = mtbf
	}
	return failures
}

func readMaintenance(e entry) Maintenance {
	before, unit := len(e.d.problems), e.d.s.Unit
	m := Maintenance{Name: e.text("name"), Every: e.time("every"), Wafers: e.whole("wafers"), Time: e.dist("time")}
	m.First, m.FirstWafers = e.timeOr("first", m.Every), m.Wafers
	if e.has("first_wafers") {
		m.FirstWafers = e.whole("first_wafers")
	}
	switch {
	case len(e.d.problems) > before:
	case e.has("every") == e.has("wafers"):
		e.fail("", "give either every (by the calendar) or wafers (by use)")
	case e.has("every") && e.has("first_wafers"):
		e.fail("first_wafers", "this stop goes by the calendar; use first")
	case e.has("wafers") && e.has("first"):
		e.fail("first", "this stop goes by wafers; use first_wafers")
	case e.has("every") && m.Every < Second:
		e.fail("every", "%s is below the limit of 1 s", unit.show(m.Every))
	case e.has("every") && m.Time.Expected() >= m.Every:
		e.fail("time", "a stop of %s every %s leaves no time for work; shorten it or space it out",
			unit.show(m.Time.Expected()), unit.show(m.Every))
	}
	return m
}

func (d *decoder) outages(top entry) {
	for _, e := range top.list("outages") {
		outage := Outage{At: e.time("at"), Duration: e.time("duration")}
		outage.Tool, _ = d.oneTool(e.value("tool"))
		d.s.Outages = append(d.s.Outages, outage)
	}
}
