package tables

import (
	"fmt"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/spelling"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/textfile"
)

// Limits on a table, beside those of the format.
const (
	maxColumns  = 1000
	maxCells    = 4_000_000 // in a file, blank ones included
	maxProblems = 101       // one more than is listed
)

// Options are what the user says about the files, beside what they say themselves.
type Options struct {
	Text    *textfile.Decoder // required for CSV files
	Columns Columns
}

// reader builds a tree from grids, and collects what is wrong with them.
type reader struct {
	Options
	export   bool // it reads a list of lots alone, which cannot have steps of their own
	fab      fab
	values   int
	unitless map[document.Position]bool // the columns reported for lacking a unit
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
		r.warn(at, "this is not one of a scenario's tables, and is ignored; "+
			"to say that it is a remark, start its name with #")
	}
	return nil
}

// scenario joins the tables into one tree.
func (r *reader) scenario(at document.Position, grids map[*layout]*grid) (*document.Document, error) {
	if grids[tools] == nil {
		r.fail(at, "there is no table of tools; `fabhorizon convert diffusion-area -o template.xlsx` shows the "+
			"tables that a scenario has")
		return r.finish(nil)
	}
	root := document.NewMap(at)
	r.settings(grids[settings], root)
	r.fab = fabOf(root)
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
	// The lots' columns are recognised by the names of routes and steps in them.
	r.fab = fabOf(root)
	stepRecords := r.records(grids[steps], steps)
	for _, step := range stepRecords {
		r.fab.addStep(step.Get("route").String(), step.Get("name").String())
	}
	r.routes(root, index(list(lots), "id"), stepRecords, grids[timelinks])
	list(arrivals)
	list(outages)
	root.Add("rules", r.rules(at, grids[rules]))
	list(toolStates)
	list(stops)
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
	case among.records[name.Text] == nil && among.records[""] != nil:
		// The missing name is the mistake, which the decoder reports.
	case among.records[name.Text] == nil:
		r.fail(name.At, "there is no %s called %s; %s", key, document.Quote(name.Text),
			spelling.Hint(name.Text, among.names))
	default:
		return among.records[name.Text]
	}
	return nil
}

// routes hands steps and timelinks to their routes, or to lots with their own.
func (r *reader) routes(root *document.Node, lots *named, stepRecords []*document.Node, links *grid) {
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
	spelt := map[string]string{}
	for _, step := range stepRecords {
		if name := step.Get("route"); name != nil && routes.records[name.Text] == nil {
			if twin, known := spelt[squeeze(name.Text)]; known {
				r.warn(name.At, fmt.Sprintf("%s is another route than %s; if they are one, spell them alike",
					document.Quote(name.Text), document.Quote(twin)))
			}
			spelt[squeeze(name.Text)] = name.Text
			routes.add(name.Text, document.NewMap(step.At).Add("name", name))
			list.Append(routes.records[name.Text])
		}
		if route := ownerOf(step); route != nil {
			r.addStep(child(route, "steps", step.At), step)
		}
	}
	for _, link := range r.records(links, timelinks) {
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
			r.fail(field.At, "this differs from row %d, where the step %s begins; "+
				"its rows may differ only in tool and time", first.At.Line, document.Quote(name))
		}
	}
}

func sameValue(a, b *document.Node) bool {
	return a != nil && a.Kind == b.Kind && a.Text == b.Text && slices.EqualFunc(a.Items, b.Items, sameValue) &&
		slices.EqualFunc(a.Fields, b.Fields, func(x, y document.Field) bool {
			return x.Key == y.Key && sameValue(x.Value, y.Value)
		})
}
