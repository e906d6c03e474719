// Package tables reads and writes a scenario's tree as tables: the sheets of
// an xlsx workbook, or the CSV files of a folder.
//
// It takes files as people save them, and turns each cell into the text that
// the YAML format would have. What it cannot read with certainty it refuses,
// naming the sheet, row and column.
package tables

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/format"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/timeunit"
)

// layout is the columns of one table.
type layout struct {
	name    string
	columns []column
	always  []string // written even when no row fills them, so that any file is a template
}

// column ties a header to a key of the format.
type column struct {
	name    string
	key     *format.Key
	section string // the nested section that holds the key, such as failures
	owner   bool   // it names the tool, route or lot that the row belongs to
}

func owner(name string) column { return column{name: name, key: &format.Key{Name: name}, owner: true} }

// flatten gives a section's keys as columns. Lists of sections have tables of their own.
func flatten(section *format.Section, owners ...column) []column {
	columns := owners
	for i := range section.Keys {
		switch key := &section.Keys[i]; {
		case key.Name == "$schema" || key.Name == "tools":
		case key.Type != format.Nested:
			columns = append(columns, column{name: key.Name, key: key})
		case key.Shape == format.One:
			for _, inner := range flatten(key.Section) {
				inner.section = key.Name
				if key.Section == format.QualRun || key.Section == format.Rework || key.Section == format.Running {
					inner.name = key.Name + "_" + inner.name
				}
				columns = append(columns, inner)
			}
		}
	}
	return columns
}

var (
	settings = &layout{"settings", flatten(format.Scenario), nil}
	tools    = &layout{"tools", flatten(format.Tool), []string{"name", "kind", "count", "capacity", "mtbf", "mttr"}}
	steps    = &layout{"steps", flatten(format.Step, owner("route"), owner("lot")),
		[]string{"route", "name", "tool", "recipe", "time", "per"}}
	timelinks = &layout{"timelinks", flatten(format.Timelink, owner("route"), owner("lot")),
		[]string{"route", "from", "to", "limit", "on_miss"}}
	lots     = &layout{"lots", flatten(format.Lot), []string{"id", "route", "release", "due", "weight", "wafers"}}
	arrivals = &layout{"arrivals", flatten(format.Arrival),
		[]string{"route", "every", "due_after", "weight", "wafers"}}
	outages     = &layout{"outages", flatten(format.Outage), []string{"tool", "at", "duration"}}
	toolStates  = &layout{"tool_states", flatten(format.ToolState), []string{"tool", "down_since", "back", "recipe"}}
	stops       = &layout{"stops", flatten(format.Stop), []string{"tool", "at", "duration", "every"}}
	setups      = &layout{"setups", flatten(format.Setup, owner("tool")), []string{"tool", "from", "to", "time"}}
	minRuns     = &layout{"min_runs", flatten(format.MinRun, owner("tool")), []string{"tool", "setup", "lots"}}
	maintenance = &layout{"maintenance", flatten(format.Maintenance, owner("tool")),
		[]string{"tool", "name", "every", "wafers", "time"}}

	layouts = []*layout{settings, tools, steps, timelinks, lots, arrivals, outages, toolStates, stops, setups, minRuns,
		maintenance, rules}

	// settingsHeader is the header of the settings, which have a row for each key.
	settingsHeader = &layout{"settings", []column{owner("setting"), owner("value")}, nil}
)

// otherNames are headers that exports and people use for a table's columns, squeezed.
var otherNames = map[string]map[string]string{
	"settings": {"key": "setting", "name": "setting", "parameter": "setting"},
	"tools":    {"tool": "name", "toolname": "name", "group": "name", "toolgroup": "name"},
	"rules":    {"rule": "name", "policy": "name", "tool": "tools", "group": "tools", "parameters": "params"},
	"steps": {"step": "name", "stepname": "name", "tools": "tool", "toolgroup": "tool", "processtime": "time",
		"lotid": "lot"},
}

// squeeze drops what people vary in a header: case, spaces and punctuation.
func squeeze(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, timeunit.Narrow(text))
}

// find is the column that a header names, or nil.
func (l *layout) find(header string) *column {
	const longest = 100
	if len(header) > longest {
		return nil
	}
	word := squeeze(header)
	i := slices.IndexFunc(l.columns, func(c column) bool {
		return squeeze(c.name) == word || squeeze(c.section+c.key.Name) == word
	})
	if i < 0 {
		i = slices.IndexFunc(l.columns, func(c column) bool { return c.name == otherNames[l.name][word] })
	}
	if i < 0 {
		return nil
	}
	return &l.columns[i]
}

func (l *layout) names() []string {
	names := make([]string, len(l.columns))
	for i, c := range l.columns {
		names[i] = c.name
	}
	return names
}

// header is the layout of the table's header row.
func (l *layout) header() *layout {
	if l == settings {
		return settingsHeader
	}
	return l
}

// layoutCalled finds a table by the name of its sheet or file, or returns nil.
func layoutCalled(name string) *layout {
	word := squeeze(name)
	for _, l := range layouts {
		if full := squeeze(l.name); word == full || word+"s" == full {
			return l
		}
	}
	return nil
}

func layoutNames() []string {
	var names []string
	for _, l := range layouts {
		names = append(names, l.name)
	}
	return names
}

// grid is a sheet or a CSV file, less its empty rows.
type grid struct {
	at        document.Position
	rows      []row
	separator rune // of a CSV file
}

type row struct {
	number int
	cells  []cell
}

// cell is one value. A workbook knows more about it than its text.
type cell struct {
	text  string
	exact bool   // the text is in the format's own spelling, whatever the locale
	shown string // what a number looks like on screen, if that differs
	label string // the word that a number's format puts beside it
	// timeOfDay is the reading as a clock, of a time that its format shows as one.
	timeOfDay string
	fault     string // why the cell has no usable value
}

func (r row) cell(i int) cell {
	if i >= len(r.cells) {
		return cell{}
	}
	return r.cells[i]
}

func (c cell) empty() bool { return c.text == "" && c.fault == "" }

func (g *grid) add(number int, cells []cell) {
	if slices.ContainsFunc(cells, func(c cell) bool { return !c.empty() }) {
		g.rows = append(g.rows, row{number, cells})
	}
}

// trim drops the spaces around a cell's text, the invisible kinds included,
// and joins accents to their letters.
func trim(text string) string {
	return strings.TrimFunc(norm.NFC.String(text), func(r rune) bool {
		return unicode.IsSpace(r) || r == '\u200b' || r == '\ufeff'
	})
}
