package tables

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/format"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/spelling"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/timeunit"
)

// Limits on a table, beside those of the format.
const (
	maxColumns  = 1000
	maxCells    = 4_000_000 // in a file, blank ones included
	maxProblems = 101       // one more than is listed
)

// reader builds a tree from grids, and collects what is wrong with them.
type reader struct {
	hasUnit  bool // the scenario gives bare numbers a unit
	values   int
	problems document.Problems
	warnings []string
}

func (r *reader) full() bool { return len(r.problems) >= maxProblems }

func (r *reader) fail(at document.Position, message string, args ...any) {
	if !r.full() {
		r.problems = append(r.problems, document.Problem{At: at, Message: fmt.Sprintf(message, args...)})
	}
}

func (r *reader) warn(at document.Position, message string) {
	if len(r.warnings) < maxProblems {
		r.warnings = append(r.warnings, document.Problem{At: at, Message: message}.String())
	}
}

func (r *reader) warnOnce(at document.Position, message string) {
	if !slices.Contains(r.warnings, document.Problem{At: at, Message: message}.String()) {
		r.warn(at, message)
	}
}

func (r *reader) finish(root *document.Node) (*document.Document, error) {
	if len(r.problems) > 0 {
		return nil, r.problems
	}
	return &document.Document{Root: root, Warnings: r.warnings}, nil
}

// sort finds the table that a sheet or file is by its name, or returns nil.
// One that is nearly a table's name would lose data silently, so it is refused.
func (r *reader) sort(name string, at document.Position, found map[*layout]*grid) *layout {
	l := layoutCalled(name)
	switch meant := spelling.Closest(name, layoutNames()); {
	case l != nil && found[l] != nil:
		r.fail(at, "%s holds the %s already; remove one", found[l].at, l.name)
	case l != nil:
		return l
	case isRemark(name):
	case meant != "":
		r.fail(at, "unknown table; did you mean %q? To have it ignored, start its name with #", meant)
	default:
		r.warn(at, "this is not one of a scenario's tables, and is ignored; to say that it is a remark, start its name with #")
	}
	return nil
}

// scenario joins the tables into one tree.
func (r *reader) scenario(at document.Position, grids map[*layout]*grid) (*document.Document, error) {
	if grids[tools] == nil {
		r.fail(at, "there is no table of tools; `fabhorizon convert diffusion-area -o template.xlsx` shows the tables that a scenario has")
		return r.finish(nil)
	}
	root := document.NewMap(at)
	r.settings(grids[settings], root)
	list := func(l *layout) *document.Node {
		list := document.NewList(at)
		if grids[l] != nil {
			list.At = grids[l].at
		}
		root.Add(l.name, list.Append(r.records(grids[l], l)...))
		return list
	}
	groups := index(list(tools), "name")
	for _, l := range []*layout{setups, minRuns, maintenance} {
		for _, record := range r.records(grids[l], l) {
			if group := r.owner(record, "tool", groups); group != nil {
				child(group, l.name, record.At).Append(record)
			}
		}
	}
	r.routes(root, index(list(lots), "id"), grids)
	list(arrivals)
	list(outages)
	return r.finish(root)
}

// named is records by their names.
type named struct {
	names   []string
	records map[string]*document.Node
}

func index(list *document.Node, key string) *named {
	n := &named{records: map[string]*document.Node{}}
	for _, record := range list.Items {
		n.add(record.Get(key).String(), record)
	}
	return n
}

func (n *named) add(name string, record *document.Node) {
	n.names, n.records[name] = append(n.names, name), record
}

// child is a record's list under a key, which it makes if need be.
func child(record *document.Node, key string, at document.Position) *document.Node {
	if record.Get(key) == nil {
		record.Add(key, document.NewList(at))
	}
	return record.Get(key)
}

// owner takes from a record the name of what it belongs to, and finds that.
func (r *reader) owner(record *document.Node, key string, among *named) *document.Node {
	name := record.Get(key)
	record.Delete(key)
	switch {
	case r.full():
	case name == nil:
		r.fail(record.At, "the row does not say which %s it belongs to; fill in the column %[1]s", key)
	case among.records[name.Text] == nil:
		r.fail(name.At, "there is no %s called %s; %s", key, document.Quote(name.Text), spelling.Hint(name.Text, among.names))
	default:
		return among.records[name.Text]
	}
	return nil
}

// routes hands steps and timelinks to their routes, or to lots with their own.
func (r *reader) routes(root *document.Node, lots *named, grids map[*layout]*grid) {
	list := child(root, "routes", root.At)
	routes := index(list, "name")
	ownerOf := func(record *document.Node) *document.Node {
		switch {
		case record.Get("lot") == nil:
			return r.owner(record, "route", routes)
		case record.Get("route") == nil:
			return r.owner(record, "lot", lots)
		}
		r.fail(record.Get("lot").At, "the row names both a route and a lot; keep one")
		return nil
	}
	for _, step := range r.records(grids[steps], steps) {
		if name := step.Get("route"); name != nil && routes.records[name.Text] == nil {
			routes.add(name.Text, document.NewMap(step.At).Add("name", name))
			list.Append(routes.records[name.Text])
		}
		if route := ownerOf(step); route != nil {
			r.addStep(child(route, "steps", step.At), step)
		}
	}
	for _, link := range r.records(grids[timelinks], timelinks) {
		if route := ownerOf(link); route != nil {
			child(route, "timelinks", link.At).Append(link)
		}
	}
}

// addStep appends a step, or if it repeats the name of the one before, gives
// that one another tool.
func (r *reader) addStep(list, step *document.Node) {
	name := step.Get("name").String()
	if len(list.Items) == 0 || name == "" || list.Items[len(list.Items)-1].Get("name").String() != name {
		list.Append(step)
		return
	}
	first := list.Items[len(list.Items)-1]
	if first.Get("tools") == nil {
		first.Add("tools", document.NewMap(first.At))
	}
	for _, row := range []*document.Node{first, step} {
		tool, time := row.Get("tool"), row.Get("time")
		row.Delete("tool")
		row.Delete("time")
		onBench := first.Get("baths") != nil
		switch {
		case tool == nil:
		case tool.Kind == document.Null:
			r.fail(tool.At, "the tool is blank; name one on each of the step's rows")
		case !onBench && (time == nil || time.Kind == document.Null):
			at := row.At
			if time != nil {
				at = time.At
			}
			r.fail(at, "the time is blank; give the step's time on %s", document.Quote(tool.Text))
		default:
			if time == nil {
				time = &document.Node{At: row.At}
			}
			tools := first.Get("tools")
			tools.Fields = append(tools.Fields, document.Field{Key: tool.Text, At: tool.At, Value: time})
		}
	}
	for _, field := range step.Fields {
		if !sameValue(first.Get(field.Key), field.Value) {
			r.fail(field.At, "this differs from row %d, where the step %s begins; its rows may differ only in tool and time", first.At.Line, document.Quote(name))
		}
	}
}

func sameValue(a, b *document.Node) bool {
	return a != nil && a.Kind == b.Kind && a.Text == b.Text && slices.EqualFunc(a.Items, b.Items, sameValue) &&
		slices.EqualFunc(a.Fields, b.Fields, func(x, y document.Field) bool { return x.Key == y.Key && sameValue(x.Value, y.Value) })
}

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
		h := settings.heading(name)
		h.index, h.label = values.index, values.label
		switch {
		case r.full():
			return
		case h.column == nil:
			r.fail(t.at(row, keys), "unknown setting %s; %s", document.Quote(name), spelling.Hint(name, settings.names()))
			continue
		case h.name == "time_unit":
			r.hasUnit = row.cell(h.index).text != ""
		case h.key.Type != format.Instant:
			t.numbers.observe(row.cell(h.index).text)
		default:
			t.dates.observe(row.cell(h.index).text)
		}
		headings[i] = h
	}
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
		r.problems = document.Problems{{At: value.At, Message: fmt.Sprintf("the tables hold more than the limit of %d values", format.MaxValues)}}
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
	t.survey()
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
			r.markBlanks(t, l, row, record)
			records = append(records, record)
		}
	}
	if l == lots {
		r.checkLotTimes(t)
	}
	return records
}

func mostRows(l *layout) int {
	if key := format.Scenario.Key(l.name); key != nil {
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

// checkLotTimes warns of what is legal in a table of lots, but may be an accident.
func (r *reader) checkLotTimes(t *table) {
	if due, ok := t.heading("due"); ok {
		blank := slices.IndexFunc(t.body, func(row row) bool { return row.cell(due.index).empty() })
		if blank >= 0 && slices.ContainsFunc(t.body, func(row row) bool { return !row.cell(due.index).empty() }) {
			r.warn(t.at(t.body[blank], due), "a lot whose due is blank has no due date; write "+none+" to confirm it")
		}
	}
	release, ok := t.heading("release")
	if !ok || len(t.body) == 0 || release.unit() != "" {
		return
	}
	if !slices.ContainsFunc(t.body, func(row row) bool { return !likeSerial(strings.ReplaceAll(row.cell(release.index).text, ",", ".")) }) {
		r.warn(t.at(t.body[0], release), "these numbers are read as times, but look like dates that lost their format; format them as dates, or add their unit to the header")
	}
}
