package reports

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/fabhorizon/fabhorizon/reports/internal/table"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim/study"
)

// How much of each table a terminal shows. The sheets and the JSON have all.
const (
	risksPrinted  = 15
	lotsPrinted   = 50
	daysPrinted   = 14
	typesPrinted  = 5
	groupsPrinted = 12
	shiftsPrinted = 6
)

// firstRows cuts a table short, and says so in its title.
func firstRows(t table.Display, most int) table.Display {
	if len(t.Rows) > most {
		t.Title += fmt.Sprintf(" (the first %d of %d)", most, len(t.Rows))
		t.Rows = t.Rows[:most]
	}
	return t
}

func filled(tables ...table.Display) []table.Display {
	return slices.DeleteFunc(tables, func(t table.Display) bool { return len(t.Rows) == 0 })
}

func (f forecast) printedTables() []table.Display {
	saved, harmed := f.switchTables()
	return filled(
		f.totalTable(), firstRows(f.riskTable(f.first), risksPrinted),
		firstRows(saved, risksPrinted), firstRows(harmed, risksPrinted), firstRows(f.lotTable(f.first), lotsPrinted),
		firstRows(f.outsTable(f.first, typesPrinted), daysPrinted),
		firstRows(f.arrivalTable(f.first, shiftsPrinted), groupsPrinted))
}

// titled names the policy in a title, where there are two.
func (f forecast) titled(title string, p *study.PolicyOutlook) string {
	if len(f.Policies) > 1 {
		return title + " under " + p.Name
	}
	return title
}

func (f forecast) totalTable() table.Display {
	t := table.Display{Columns: append(table.Names("Policy"), table.Figures("At risk", "lots"))}
	for _, name := range []string{"Scrapped", "Late", "Completed"} {
		t.Columns = append(t.Columns, table.Figures(name, "lots"), table.Figures("Range", "lots"))
	}
	for _, p := range f.Policies {
		cells := []string{p.Name, strconv.Itoa(len(p.AtRisk))}
		for _, b := range []study.Band{p.Scrapped, p.Late, p.Completed} {
			cells = append(cells, tenths(b.Mean), between(b))
		}
		t.Add(cells...)
	}
	return t
}

func (f forecast) due(l *study.LotOutlook) string {
	if l.Lot.Due >= scenarios.Never {
		return noFigure
	}
	return f.instant(f.own.Number(l.Lot.Due))
}

// ends gives P10, P50 and P90.
func (f forecast) ends(l *study.LotOutlook) []string {
	if l.End == nil {
		return []string{noFigure, noFigure, noFigure}
	}
	return mapped([]float64{l.End.P10, l.End.P50, l.End.P90}, f.instant)
}

// trouble is where a lot's risk lies: a link and its tool group, or else its slowest queue.
func trouble(l *study.LotOutlook) (link, group string) {
	switch t := l.Threat; {
	case t == nil || t.Chance < min(l.Late, study.RiskWorthListing):
		return noFigure, cmp.Or(l.SlowestQueue, noFigure)
	case t.From == "":
		return "tool failure", t.Group
	default:
		return t.From + " → " + t.To, t.Group
	}
}

func (f forecast) riskTable(p *study.PolicyOutlook) table.Display {
	t := table.Display{Title: f.titled("Lots at risk", p) + ", worst first"}
	t.Columns = append(table.Names("Lot", "Timelink", "Tool group"), table.Figures("Scrap", "%"),
		table.Figures("Miss", "%"), table.Figures("Late", "%"), f.timeColumn("End P50"), f.timeColumn("Due"))
	for _, i := range p.AtRisk {
		l := &p.Lots[i]
		link, group := trouble(l)
		t.Add(l.Lot.ID, link, group, chance(l.Scrapped), chance(l.Missed), chance(l.Late), f.ends(l)[1], f.due(l))
	}
	return t
}

// byEnd orders the lots that move by their median end, with those that have none last.
func byEnd(p *study.PolicyOutlook) []int {
	order := ranked(len(p.Lots), func(i, j int) int {
		a, b := p.Lots[i].End, p.Lots[j].End
		switch {
		case a != nil && b != nil:
			return cmp.Compare(a.P50, b.P50)
		case a != nil:
			return -1
		case b != nil:
			return 1
		default:
			return 0
		}
	})
	return slices.DeleteFunc(order, func(i int) bool { return p.Lots[i].Lot.Hold })
}

func (f forecast) lotTable(p *study.PolicyOutlook) table.Display {
	t := table.Display{Title: f.titled("Each lot's end", p) + ", earliest first"}
	t.Columns = append(table.Names("Lot"), f.timeColumn("P10"), f.timeColumn("P50"), f.timeColumn("P90"),
		f.timeColumn("Due"), table.Figures("On time", "%"), table.Figures("Scrap", "%"),
		table.Figures("Completed", "%"))
	for _, i := range byEnd(p) {
		l := &p.Lots[i]
		onTime := chance(l.OnTime)
		switch {
		case l.Undecided > 0 && l.OnTime == 0:
			onTime = noFigure
		case l.Undecided > 0:
			onTime = "≥" + strconv.Itoa(int(100*l.OnTime))
		}
		chances := []string{f.due(l), onTime, chance(l.Scrapped), chance(l.Completed)}
		t.Add(slices.Concat([]string{l.Lot.ID}, f.ends(l), chances)...)
	}
	return t
}

func (f forecast) heldTable() table.Display {
	t := table.Display{Title: "On hold with no end", Columns: append(table.Names("Lot", "Step"), f.timeColumn("Due"))}
	for i := range f.first.Lots {
		if l := &f.first.Lots[i]; l.Lot.Hold {
			t.Add(l.Lot.ID, f.step(l), f.due(l))
		}
	}
	return t
}

func (f forecast) step(l *study.LotOutlook) string {
	return f.Scenario.Routes[l.Lot.Route].Steps[l.Lot.AtStep].Name
}

func (f forecast) switchTables() (saved, harmed table.Display) {
	if len(f.Policies) < 2 {
		return saved, harmed
	}
	second := &f.Policies[1]
	columns := table.Names("Lot")
	for _, name := range []string{"Scrap", "Miss", "Late"} {
		columns = append(columns, table.Figures(name, "% now"), table.Figures(name, "% after"))
	}
	saved = table.Display{Title: "Lots that a switch to " + second.Name + " would help", Columns: columns}
	harmed = table.Display{Title: "Lots that a switch to " + second.Name + " would harm", Columns: columns}
	for _, c := range f.Switch {
		now, after := &f.first.Lots[c.Lot], &second.Lots[c.Lot]
		chances := []float64{now.Scrapped, after.Scrapped, now.Missed, after.Missed, now.Late, after.Late}
		t := &harmed
		if c.Saves() {
			t = &saved
		}
		t.Add(append([]string{now.Lot.ID}, mapped(chances, chance)...)...)
	}
	slices.Reverse(harmed.Rows)
	return saved, harmed
}

// busiest orders counts by their sum, the greatest first, and leaves out those of no lots.
func busiest(counts []study.Counts) []study.Counts {
	sums := mapped(counts, func(c study.Counts) (sum float64) {
		for _, b := range c.Periods {
			sum += b.Mean
		}
		return sum
	})
	order := ranked(len(counts), func(i, j int) int { return cmp.Compare(sums[j], sums[i]) })
	order = slices.DeleteFunc(order, func(i int) bool { return sums[i] == 0 })
	return mapped(order, func(i int) study.Counts { return counts[i] })
}

func (f forecast) outsTable(p *study.PolicyOutlook, mostTypes int) table.Display {
	t := table.Display{Title: f.titled("Lots out by day", p)}
	t.Columns = append(table.Names("Day"), table.Figures("All", "lots"), table.Figures("Range", "lots"))
	types := busiest(p.OutsByType)
	if len(types) > mostTypes {
		t.Title += fmt.Sprintf(", with %d of %d lot types", mostTypes, len(types))
		types = types[:mostTypes]
	}
	for _, c := range types {
		t.Columns = append(t.Columns, table.Figures(c.Name, "lots"))
	}
	for day, b := range p.Outs {
		name := strconv.Itoa(day + 1)
		if !f.Zero.IsZero() {
			name = "from " + f.instant(f.Days[day].Start)
		}
		cells := mapped(types, func(c study.Counts) string { return tenths(c.Periods[day].Mean) })
		t.Add(append([]string{name, tenths(b.Mean), between(b)}, cells...)...)
	}
	return t
}

func (f forecast) arrivalTable(p *study.PolicyOutlook, mostShifts int) table.Display {
	t := table.Display{
		Title: f.titled("Arrivals by shift", p) + ", busiest group first", Columns: table.Names("Tool group"),
	}
	shifts := f.Shifts[:min(len(f.Shifts), mostShifts)]
	for i, shift := range shifts {
		from := "from " + tenths(shift.Start*perUnit(f.own, scenarios.Hours)) + " h"
		if !f.Zero.IsZero() {
			from = f.instant(shift.Start)
		}
		t.Columns = append(t.Columns, table.Figures("Shift "+strconv.Itoa(i+1), from))
	}
	for _, c := range busiest(p.Arrivals) {
		t.Add(append([]string{c.Name}, mapped(c.Periods[:len(shifts)], between)...)...)
	}
	return t
}
