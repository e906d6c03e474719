package tables

import (
	"regexp"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/format"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/spelling"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/timeunit"
)

// titleRows is how far down a header may be.
const titleRows = 50

// heading is a column as one file has it.
type heading struct {
	*column
	index int
	label string // for messages: "D (due)"
	note  string // what the header adds to the name, such as a unit
	dated bool   // the header calls it a date
}

var (
	bracketed = regexp.MustCompile(`^(.+?)\s*[(\[]\s*(.*?)\s*[)\]]$`)
	suffixed  = regexp.MustCompile(`^(.+?)(?:[\s_]+in)?[\s_/,]+([A-Za-z]+)$`)
)

// heading reads a header such as "Due date", "time (h)" or "limit_min".
func (l *layout) heading(text string) heading {
	h := heading{dated: strings.Contains(strings.ToLower(text), "date")}
	if parts := bracketed.FindStringSubmatch(text); parts != nil {
		h.column, h.note = l.find(parts[1]), strings.ToLower(parts[2])
		return h
	}
	if h.column = l.find(text); h.column != nil {
		return h
	}
	if parts := suffixed.FindStringSubmatch(text); parts != nil {
		if _, isUnit := timeunit.Length(parts[2]); isUnit {
			if c := l.find(parts[1]); c != nil && c.key.Timed() {
				h.column, h.note = c, strings.ToLower(parts[2])
			}
		}
	}
	return h
}

// unit is the unit that the header gives its bare numbers, if any.
func (h heading) unit() string {
	word := strings.TrimPrefix(h.note, "in ")
	if _, ok := timeunit.Length(word); ok {
		return word
	}
	return ""
}

// score counts the columns of the table that a row names.
func (l *layout) score(cells []cell) int {
	found := map[*column]bool{}
	for _, c := range cells[:min(len(cells), maxColumns)] {
		if h := l.heading(c.text); h.column != nil {
			found[h.column] = true
		}
	}
	return len(found)
}

// table is a grid whose header has been found.
type table struct {
	*grid
	headings []heading
	body     []row
	numbers  numberStyle
	dates    dateStyle
}

func (t *table) at(r row, h heading) document.Position {
	at := t.grid.at
	at.Line, at.Column = r.number, h.label
	return at
}

func (t *table) heading(name string) (heading, bool) {
	i := slices.IndexFunc(t.headings, func(h heading) bool { return h.name == name })
	if i < 0 {
		return heading{}, false
	}
	return t.headings[i], true
}

func columnLetter(index int) string {
	letter, _ := excelize.ColumnNumberToName(index + 1) // maxColumns keeps it in range
	return letter
}

// open finds a grid's header below any title, and matches its columns.
func (r *reader) open(g *grid, l *layout) *table {
	t := &table{grid: g, numbers: numberStyle{separator: g.separator}}
	top, best := 0, 0
	for i, row := range g.rows[:min(len(g.rows), titleRows)] {
		if score := l.score(row.cells); score > best {
			top, best = i, score
		}
	}
	if best == 0 {
		if len(g.rows) > 0 {
			r.fail(g.at, "no row names the table's columns; add a header with some of: %s", strings.Join(l.names(), ", "))
		}
		return t
	}
	header := g.rows[top]
	for _, row := range g.rows[top+1:] {
		isComment := strings.HasPrefix(row.cell(0).text, "#") && row.cell(0).fault == "" &&
			!slices.ContainsFunc(row.cells[1:], func(c cell) bool { return !c.empty() })
		if !isComment && !slices.Equal(row.cells, header.cells) {
			t.body = append(t.body, row)
		}
	}
	r.matchColumns(t, l, header)
	r.checkWidths(t, header)
	return t
}

func (r *reader) matchColumns(t *table, l *layout, header row) {
	var unknown []heading
	for i, c := range header.cells {
		h := l.heading(c.text)
		h.index, h.label = i, columnLetter(i)
		if c.text != "" {
			h.label += " (" + document.Shorten(c.text) + ")"
		}
		if h.column == nil {
			unknown = append(unknown, h)
			continue
		}
		if first, twice := t.heading(h.name); twice {
			r.fail(t.at(header, h), "column %s gives the %s already; remove or rename one", first.label, h.name)
			continue
		}
		t.headings = append(t.headings, h)
	}
	absent := slices.DeleteFunc(l.names(), func(name string) bool { _, has := t.heading(name); return has })
	for _, h := range unknown {
		text := header.cells[h.index].text
		if isRemark(text) || !slices.ContainsFunc(t.body, func(row row) bool { return !row.cell(h.index).empty() }) {
			continue
		}
		if parts := bracketed.FindStringSubmatch(text); parts != nil {
			text = parts[1]
		}
		if meant := spelling.Closest(text, absent); meant != "" {
			r.fail(t.at(header, h), "unknown column; did you mean %q? To have it ignored, start its header with #", meant)
		} else {
			r.warn(t.at(header, h), "this column is not known, and is ignored; to say that it is a remark, start its header with #")
		}
	}
}

func isRemark(header string) bool {
	return strings.HasPrefix(header, "#") || slices.Contains([]string{"note", "notes", "comment", "comments", "remark", "remarks"}, squeeze(header))
}

// checkWidths finds rows that do not line up with the header, as a separator
// inside a value or a file cut short leaves them.
func (r *reader) checkWidths(t *table, header row) {
	warned := false
	for _, row := range t.body {
		width := len(header.cells)
		extra := slices.IndexFunc(row.cells[min(width, len(row.cells)):], func(c cell) bool { return !c.empty() })
		switch {
		case extra >= 0 && t.separator != 0:
			r.fail(t.at(row, heading{label: columnLetter(width + extra)}),
				"the row has more cells than the header; put quotes around a value with %q in it", t.separator)
		case warned:
		case extra >= 0:
			warned = true
			r.warn(t.at(row, heading{label: columnLetter(width + extra)}), "this column has no header, and is ignored")
		case t.separator != 0 && len(row.cells) < width && header.cells[len(row.cells)].text != "":
			warned = true
			r.warn(t.at(row, heading{label: columnLetter(len(row.cells))}), "the row has fewer cells than the header, so the rest are taken as blank")
		}
	}
}

// survey settles how the table writes numbers and dates, from all its cells.
func (t *table) survey() {
	for _, h := range t.headings {
		if h.key.Shape != format.One && h.key.Type != format.Instant || !h.key.Timed() && h.key.Type != format.Number && h.key.Type != format.Whole {
			continue
		}
		for _, row := range t.body {
			c := row.cell(h.index)
			if isDate := h.key.Type == format.Instant && t.dates.observe(c.text); !isDate && !c.exact {
				t.numbers.observe(c.text)
			}
		}
	}
}
