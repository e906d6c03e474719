package reports

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/fabhorizon/fabhorizon/reports/internal/chart"
	"github.com/fabhorizon/fabhorizon/reports/internal/table"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim"
	"github.com/fabhorizon/fabhorizon/sim/study"
)

// queuesPrinted is how many of a policy's worst queues a terminal shows.
const queuesPrinted = 5

// partLooks says how each part of cycle time is shown.
var partLooks = map[sim.Part]chart.BarSeries{
	sim.PartProcess:                 {Name: "Process", Colour: chart.Blue},
	sim.PartRework:                  {Name: "Rework", Colour: 0x0B4A83},
	sim.PartTransport:               {Name: "Transport", Colour: chart.Sky},
	sim.PartSetup:                   {Name: "Setup", Colour: chart.Charcoal},
	sim.PartStalled:                 {Name: "Stalled in a tool", Colour: chart.Grey},
	sim.PartHold:                    {Name: "On hold", Colour: 0x8C6D31},
	sim.PartBeforeStart:             {Name: "Before the start", Colour: chart.Pale},
	sim.Waited(schedule.CauseDown):  {Name: "Wait: tools down", Colour: chart.Vermillion},
	sim.Waited(schedule.CauseHeld):  {Name: "Wait: held by policy", Colour: chart.Pink},
	sim.Waited(schedule.CauseBatch): {Name: "Wait: for a batch", Colour: chart.Green},
	sim.Waited(schedule.CausePurge): {Name: "Wait: purge", Colour: chart.Yellow},
	sim.Waited(schedule.CauseQueue): {Name: "Wait: tools busy", Colour: chart.Orange},
}

func partLook(part sim.Part) chart.BarSeries {
	return chart.BarSeries{Name: cmp.Or(partLooks[part].Name, string(part)), Colour: partLooks[part].Colour}
}

// timeUse says where cycle time goes under some results, all of which have a Flow.
type timeUse struct {
	unit    scenarios.Unit
	results []study.PolicyResult
	cycle   measure
}

// newTimeUse leaves out the results that were stored before flows were measured.
func newTimeUse(unit scenarios.Unit, results []study.PolicyResult) timeUse {
	results = slices.DeleteFunc(slices.Clone(results), func(r study.PolicyResult) bool { return r.Flow == nil })
	return timeUse{unit, results, measureOf(sim.CycleTime, unit, results)}
}

// parts lists those that take any time.
func (u timeUse) parts() []sim.Part {
	return slices.DeleteFunc(sim.Parts(), func(part sim.Part) bool {
		return !slices.ContainsFunc(u.results, func(r study.PolicyResult) bool { return r.Flow.Parts[part].Mean > 0 })
	})
}

func waiting(flow *study.Flow) (total float64) {
	for _, cause := range schedule.Causes() {
		total += flow.Parts[sim.Waited(cause)].Mean
	}
	return total
}

// byLoad orders a result's tool groups by what limits the flow: the share of its capacity that
// the work needs, and then the queue. Without a Flow, all that is known is the idle time.
func byLoad(r study.PolicyResult) []int {
	return ranked(len(r.Groups), func(i, j int) int {
		if r.Flow == nil {
			return cmp.Compare(r.Groups[i].Shares.Idle, r.Groups[j].Shares.Idle)
		}
		// Groups that are never short of work differ in load by chance alone.
		const saturated = 0.99
		a, b := &r.Flow.Queues[i], &r.Flow.Queues[j]
		return cmp.Or(cmp.Compare(min(b.Load.Mean, saturated), min(a.Load.Mean, saturated)),
			cmp.Compare(b.Length.Mean, a.Length.Mean))
	})
}

// byWait orders the groups by how much of a lot's cycle time goes on waiting for each.
func byWait(flow *study.Flow) []int {
	return ranked(len(flow.Queues), func(i, j int) int {
		a, b := &flow.Queues[i], &flow.Queues[j]
		return cmp.Or(cmp.Compare(b.PerLot.Mean, a.PerLot.Mean), cmp.Compare(b.Length.Mean, a.Length.Mean))
	})
}

// ranked sorts the numbers below n, and keeps ties in order.
func ranked(n int, compare func(i, j int) int) []int {
	order := make([]int, n)
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, compare)
	return order
}

// bottleneck is the group that limits the flow, if one had work and that was measured.
func bottleneck(r study.PolicyResult) (group int, found bool) {
	if r.Flow == nil || len(r.Groups) == 0 {
		return 0, false
	}
	group = byLoad(r)[0]
	return group, r.Flow.Queues[group].Load.Mean > 0
}

func bottleneckName(r study.PolicyResult) string {
	if group, found := bottleneck(r); found {
		return r.Groups[group].Shares.Name
	}
	return ""
}

// findings names the first result's bottleneck and its worst queue.
func (u timeUse) findings() []string {
	if len(u.results) == 0 {
		return nil
	}
	r := u.results[0]
	group, found := bottleneck(r)
	if !found {
		return nil
	}
	finding := fmt.Sprintf("Under %s, the bottleneck is %s: the work needs %s%% of its capacity.",
		r.Name, r.Groups[group].Shares.Name, percent(r.Flow.Queues[group].Load.Mean))
	worst := byWait(r.Flow)[0]
	if wait := r.Flow.Queues[worst].PerLot.Mean; wait > 0 {
		finding += fmt.Sprintf(" Lots wait %s of their %s, the most for %s (%s).", u.cycle.amount(waiting(r.Flow)),
			u.cycle.amount(r.Metrics[sim.CycleTime].Mean), r.Groups[worst].Shares.Name, u.cycle.amount(wait))
	}
	return []string{finding}
}

// splitColumns and split give the cycle time in four parts, between its x-factor and its tail.
func (u timeUse) splitColumns() []table.Column {
	columns := []table.Column{table.Figures("X-factor", "")}
	for _, name := range []string{"Process", "Transport", "Waiting", "Other", "P95"} {
		columns = append(columns, table.Figures(name, u.cycle.unit))
	}
	return columns
}

func (u timeUse) split(r study.PolicyResult) []string {
	process, transport := r.Flow.Parts[sim.PartProcess].Mean, r.Flow.Parts[sim.PartTransport].Mean
	other := r.Metrics[sim.CycleTime].Mean - process - transport - waiting(r.Flow)
	return slices.Concat(
		[]string{measureOf(sim.XFactor, u.unit, u.results).estimate(r.Metrics[sim.XFactor])},
		mapped([]float64{process, transport, waiting(r.Flow), other}, u.cycle.number),
		[]string{u.cycle.estimate(r.Metrics[sim.CycleTimeP95])})
}

const splitTitle = "Where cycle time goes"

func (u timeUse) splitTable() table.Display {
	t := table.Display{Title: splitTitle, Columns: append(table.Names("Policy"), u.splitColumns()...)}
	for _, r := range u.results {
		t.Add(append([]string{r.Name}, u.split(r)...)...)
	}
	return t
}

// partTable has a row for each part, and a column for each result.
func (u timeUse) partTable() table.Display {
	t := table.Display{Title: "Every part of cycle time", Columns: table.Names("Part")}
	for _, r := range u.results {
		t.Columns = append(t.Columns, table.Figures(r.Name, u.cycle.unit))
	}
	for _, part := range u.parts() {
		cells := mapped(u.results, func(r study.PolicyResult) string { return u.cycle.estimate(r.Flow.Parts[part]) })
		t.Add(append([]string{partLook(part).Name}, cells...)...)
	}
	return t
}

func mainCause(q study.Queue) string {
	cause := slices.MaxFunc(schedule.Causes(), func(a, b schedule.Cause) int {
		return cmp.Compare(q.Causes[a], q.Causes[b])
	})
	if q.Causes[cause] == 0 {
		return noFigure
	}
	return fmt.Sprintf("%s %.0f%%", cause, 100*q.Causes[cause]/q.Time.Mean)
}

// queueTable lists, up to a number, the groups for which the first result's lots wait most.
func (u timeUse) queueTable(title string, most int) table.Display {
	order := byWait(u.results[0].Flow)
	order = order[:min(len(order), most)]
	columns := []table.Column{
		table.Figures("Load", "%"), table.Figures("Wait a lot", u.cycle.unit), table.Figures("A visit", u.cycle.unit),
		table.Figures("Queue", "lots"), table.Figures("Batch fill", "%"), table.Figures("Main cause", ""),
	}
	brief := func(e study.Estimate, scale float64) string {
		if len(e.Values) == 0 {
			return noFigure
		}
		return chart.Brief(e.Mean * scale)
	}
	return byPolicy(title, "Tool group", len(order), u.results, columns, func(r study.PolicyResult, i int) []string {
		q := r.Flow.Queues[order[i]]
		return []string{
			r.Groups[order[i]].Shares.Name, percent(q.Load.Mean), brief(q.PerLot, u.cycle.scale),
			brief(q.Time, u.cycle.scale), brief(q.Length, 1), brief(q.BatchFill, 100), mainCause(q),
		}
	})
}

// tables gives what a terminal shows. The queues are those of the first result and of one other.
func (u timeUse) tables(other string) []table.Display {
	if len(u.results) == 0 {
		return nil
	}
	pair := u
	pair.results = slices.DeleteFunc(slices.Clone(u.results), func(r study.PolicyResult) bool {
		return r.Name != u.results[0].Name && r.Name != other
	})
	return []table.Display{u.splitTable(), pair.queueTable("The worst queues", queuesPrinted)}
}
