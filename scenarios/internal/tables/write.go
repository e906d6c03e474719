package tables

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/format"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/yamlfile"
)

// sheet is a table ready to write, its header first.
type sheet struct {
	name string
	rows [][]output
}

type output struct {
	text   string
	isName bool
}

// sheets takes a tree apart into every table, the empty ones included, so that
// writing over an older folder leaves nothing of it behind.
func sheets(root *document.Node) []sheet {
	records := map[*layout][]*document.Node{
		tools: root.Get("tools").Elements(), lots: root.Get("lots").Elements(),
		arrivals: root.Get("arrivals").Elements(), outages: root.Get("outages").Elements(),
		toolStates: root.Get("tool_states").Elements(), stops: root.Get("stops").Elements(),
	}
	records[rules] = ruleRows(root)
	adopt := func(parents []*document.Node, nameKey, column string, children ...*layout) {
		for _, parent := range parents {
			for _, l := range children {
				for _, record := range parent.Get(l.name).Elements() {
					records[l] = append(records[l], rowsOf(record.Clone().Add(column, parent.Get(nameKey)))...)
				}
			}
		}
	}
	adopt(records[tools], "name", "tool", setups, minRuns, maintenance)
	adopt(root.Get("routes").Elements(), "name", "route", steps, timelinks)
	adopt(records[lots], "id", "lot", steps, timelinks)

	all := []sheet{settingsSheet(root)}
	for _, l := range layouts[1:] {
		all = append(all, l.sheet(records[l], root.Get("time_unit").String()))
	}
	return all
}

// rowsOf gives a step with several tools a row for each.
func rowsOf(record *document.Node) []*document.Node {
	options := record.Get("tools")
	if options == nil {
		return []*document.Node{record}
	}
	record.Delete("tools")
	var rows []*document.Node
	for _, option := range options.Fields {
		row := record.Clone().SetText("tool", option.Key)
		if record.Get("baths") == nil {
			row.Add("time", option.Value)
		}
		rows = append(rows, row)
	}
	return rows
}

func (c column) in(record *document.Node) *document.Node {
	if c.section != "" {
		record = record.Get(c.section)
	}
	return record.Get(c.key.Name)
}

func settingsSheet(root *document.Node) sheet {
	s := sheet{name: settings.name, rows: [][]output{{{text: "setting"}, {text: "value"}}}}
	for _, c := range settings.columns {
		s.rows = append(s.rows, []output{{text: c.name}, c.output(c.in(root))})
	}
	return s
}

func (l *layout) sheet(records []*document.Node, unit string) sheet {
	s := sheet{name: l.name, rows: make([][]output, 1+len(records))}
	for _, c := range l.columns {
		used := slices.ContainsFunc(records, func(record *document.Node) bool { return c.in(record) != nil })
		if !used && !slices.Contains(l.always, c.name) {
			continue
		}
		s.rows[0] = append(s.rows[0], output{text: c.name})
		for i, record := range records {
			cell := c.output(c.in(record))
			switch {
			case c.key.Type == format.Instant && likeSerial(cell.text):
				cell.text += unit // or it would be taken for a date
			case cell.text != "":
			case l == lots && c.name == "due" && used:
				cell.text = none
			case len(c.key.Kinds) == 0 && slices.Contains(l.always, c.name):
				cell.text = c.key.Default
			}
			s.rows[i+1] = append(s.rows[i+1], cell)
		}
	}
	return s
}

var simpleName = regexp.MustCompile(`^\w[\w .-]*\w$|^\w$`)

// output spells a value as site.parse reads it.
func (c column) output(value *document.Node) output {
	switch {
	case value == nil:
		return output{}
	case value.Kind == document.Scalar && c.key.Type == format.Name:
		return output{text: escape(value.Text), isName: true}
	case value.Kind == document.Scalar:
		return output{text: value.Text}
	case c.key.Type == format.Dist && len(value.Fields) == 1:
		family := value.Fields[0]
		return output{text: family.Key + "(" + joined(family.Value) + ")"}
	case c.key.Type == format.Name, slices.ContainsFunc(value.Fields, hasOddKey):
		return output{text: keepAccents(yamlfile.Flow(value))}
	default:
		return output{text: joined(value)}
	}
}

func joined(value *document.Node) string {
	var parts []string
	for _, item := range value.Items {
		parts = append(parts, item.Text)
	}
	for _, field := range value.Fields {
		parts = append(parts, field.Key+"="+field.Value.Text)
	}
	return value.Text + strings.Join(parts, "; ")
}

// escape quotes a name that a table would otherwise change or take for
// something else: one with spaces around it, control characters, or a start
// that means something to a spreadsheet or to the reader.
func escape(name string) string {
	odd := name == "" || name != trim(name) || strings.ContainsAny(name[:1], `"'#`) || strings.HasPrefix(name, `="`) ||
		strings.ContainsFunc(name, func(r rune) bool { return !strconv.IsPrint(r) })
	if odd {
		return keepAccents(strconv.Quote(name))
	}
	return name
}

// keepAccents escapes the accents of quoted names where the reader would join one to the letter that ends an escape.
func keepAccents(quoted string) string {
	if norm.NFC.IsNormalString(quoted) {
		return quoted
	}
	var out strings.Builder
	for _, r := range quoted {
		if unicode.IsMark(r) {
			out.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}

func hasOddKey(f document.Field) bool { return !simpleName.MatchString(f.Key) }
