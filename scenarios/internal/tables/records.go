package tables

import (
	"strings"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/format"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/spelling"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/timeunit"
)

// settings reads the rows of keys and values into the root.
func (r *reader) settings(g *grid, root *document.Node) {
	if g == nil {
		return
	}
	t := r.open(g, settingsHeader)
	keys, hasKeys := t.heading("setting")
	values, hasValues := t.heading("value")
	if !hasKeys || !hasValues {
		if len(g.rows) > 0 {
			r.fail(g.at, "this table needs a header with the columns setting and value")
		}
		return
	}
	headings := make([]heading, len(t.body))
	for i, row := range t.body {
		name := row.cell(keys.index).text
		h := settings.heading(name, nil)
		h.index, h.label = values.index, values.label
		switch {
		case r.full():
			return
		case h.column == nil:
			r.fail(t.at(row, keys), "unknown setting %s; %s", document.Quote(name),
				spelling.Hint(name, settings.names()))
			continue
		case h.name == "time_unit":
			r.fab.unit = timeunit.Symbol(row.cell(h.index).text)
		}
		headings[i] = h
	}
	for i, h := range headings {
		if h.column != nil {
			r.observe(t, h, t.body[i:i+1])
		}
	}
	t.dates.settle()
	for i, row := range t.body {
		if h := headings[i]; h.column != nil {
			r.put(root, h, site{r, t, h, t.at(row, h)}.value(row.cell(h.index)))
		}
	}
	if unit := root.Get("time_unit"); unit != nil {
		unit.Text = timeunit.Symbol(unit.Text)
	}
}

// put gives a record a column's value, if there is one.
func (r *reader) put(record *document.Node, h heading, value *document.Node) {
	if value == nil {
		return
	}
	before := r.values
	if r.values += countNodes(value); r.values > format.MaxValues && before <= format.MaxValues {
		r.problems = nil
		r.fail(value.At, "the tables hold more than the limit of %d values", format.MaxValues)
	}
	if h.section != "" {
		if record.Get(h.section) == nil {
			record.Add(h.section, document.NewMap(value.At))
		}
		record = record.Get(h.section)
	}
	record.Add(h.key.Name, value)
}

// records reads each row of a table as a map.
func (r *reader) records(g *grid, l *layout) []*document.Node {
	if g == nil {
		return nil
	}
	t := r.open(g, l)
	if most := mostRows(l); len(t.body) > most {
		r.fail(g.at, "the table has %d rows, more than the limit of %d", len(t.body), most)
		return nil
	}
	r.survey(t)
	var records []*document.Node
	for _, row := range t.body {
		if r.full() || r.values > format.MaxValues {
			break
		}
		record := document.NewMap(t.at(row, heading{}))
		for _, h := range t.headings {
			r.put(record, h, site{r, t, h, t.at(row, h)}.value(row.cell(h.index)))
		}
		if len(record.Fields) > 0 {
			if l == lots {
				r.applyStatus(t, row, record)
			}
			r.markBlanks(t, l, row, record)
			records = append(records, record)
		}
	}
	if l == lots {
		r.checkLots(t)
	}
	return records
}

func mostRows(l *layout) int {
	if key := format.Scenario.Key(l.name); key != nil && l != rules {
		return key.Most
	}
	return format.MaxValues / 4
}

// markBlanks records the blank cells that need a value, so that the decoder
// can name their column.
func (r *reader) markBlanks(t *table, l *layout, row row, record *document.Node) {
	for _, h := range t.headings {
		if text := row.cell(h.index).text; text != "" && (h.key.Type == format.Name || !saysNone(text)) {
			continue
		}
		needed := h.key.Required && (h.section == "" || record.Get(h.section) != nil) ||
			l == steps && (h.name == "tool" || h.name == "time" && !t.onBench(row)) ||
			l == lots && h.name == "release" && record.Get("at_step") == nil
		if needed {
			r.put(record, h, &document.Node{At: t.at(row, h)})
		}
	}
}

func (t *table) onBench(row row) bool {
	baths, ok := t.heading("baths")
	return ok && row.cell(baths.index).text != ""
}

// checkLots finds what is legal in a table of lots, but is likely an accident.
func (r *reader) checkLots(t *table) {
	for _, h := range t.headings {
		blank, filled, serials := -1, 0, 0
		for i, row := range t.body {
			text := row.cell(h.index).text
			switch {
			case text != "" && !saysNone(text):
				if filled++; likeSerial(strings.ReplaceAll(text, ",", ".")) {
					serials++
				}
			case blank < 0 && (text == "" || h.name != "due"):
				blank = i
			}
		}
		const lostFormat = "these numbers look like dates that lost their format; " +
			"format them as dates, or add their unit to the header"
		suspect := filled > 0 && serials == filled && h.unit() == "" && len(r.problems) == 0
		switch {
		case suspect && h.name == "release":
			r.fail(t.at(t.body[0], h), lostFormat)
		case suspect && h.name == "due":
			r.warn(t.at(t.body[0], h), "read as times, though "+lostFormat)
		}
		switch {
		case blank < 0 || filled == 0:
		case h.name == "due":
			r.warn(t.at(t.body[blank], h), "a lot whose due is blank has no due date; write "+none+" to confirm it")
		case h.name == "weight" || h.name == "wafers":
			r.warn(t.at(t.body[blank], h), "a blank here is taken as "+h.key.Default+"; fill it in to confirm that")
		}
	}
}
