package tables

import (
	"cmp"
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

	// In a table of lots:
	rank    int    // 0 for the column's own name; see [alias] and [stated]
	loose   bool   // as in [alias]
	dropped bool   // the user wants it ignored
	rival   string // the label of the heading that it lost its column to
}

// stated is the rank of a heading whose meaning the user has given.
const stated = -1

var (
	bracketed = regexp.MustCompile(`^(.+?)\s*[(\[【]\s*(.*?)\s*[)\]】]$`)
	suffixed  = regexp.MustCompile(`^(.+?)(?:[\s_]+in)?[\s_/,]+(\pL+)\.?$`)
	dateWords = regexp.MustCompile(`(?i)date|datum|[_ ]dt$|日期|日付|日時|[交納纳]期|일자|일시|납기|[日일]$`)
)

// splitNote takes "time (h)" apart.
func splitNote(header string) (name, note string) {
	header = timeunit.Narrow(header)
	if parts := bracketed.FindStringSubmatch(header); parts != nil {
		return parts[1], strings.ToLower(parts[2])
	}
	return header, ""
}

// heading reads a header such as "Due date", "time (h)" or "limit_min".
func (l *layout) heading(text string, columns Columns) heading {
	name, note := splitNote(text)
	h := l.named(name)
	h.note = note
	if parts := suffixed.FindStringSubmatch(name); h.column == nil && note == "" && parts != nil {
		_, isUnit := timeunit.Length(parts[2])
		if stem := l.named(parts[1]); isUnit && stem.column != nil && stem.key.Timed() {
			h, h.note = stem, strings.ToLower(parts[2])
		}
	}
	if m := columns.find(text); m != nil && l == lots {
		h, h.note = m.heading, cmp.Or(m.note, h.note)
	}
	h.dated = dateWords.MatchString(name)
	return h
}

func (l *layout) named(name string) heading {
	c := l.find(name)
	other, isAlias := exportNames[squeeze(name)]
	switch {
	case c == nil && strings.HasPrefix(name, "#"):
	case c == nil && l == lots && isAlias:
		return heading{column: lotColumn(other.column), rank: other.rank, loose: other.loose}
	}
	return heading{column: c}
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
func (l *layout) score(cells []cell, columns Columns) int {
	found := map[*column]bool{}
	for _, c := range cells[:min(len(cells), maxColumns)] {
		if h := l.heading(c.text, columns); h.column != nil && !h.loose {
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

	status, tool, since *heading // of an export; nil where it has none
	route               string   // of all its lots, if it has no column for that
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
	t := &table{grid: g, numbers: numberStyle{separator: g.separator}, dates: dateStyle{anchor: r.fab.start}}
	top, best := 0, 0
	for i, row := range g.rows[:min(len(g.rows), titleRows)] {
		if score := l.score(row.cells, r.Columns); score > best {
			top, best = i, score
		}
	}
	if best == 0 {
		if len(g.rows) > 0 {
			r.fail(g.at, "no row names the table's columns; add a header with some of: %s",
				strings.Join(l.names(), ", "))
		}
		return t
	}
	header := g.rows[top]
	for _, row := range g.rows[top+1:] {
		if !row.isAside() && !slices.Equal(row.cells, header.cells) {
			t.body = append(t.body, row)
		}
	}
	r.matchColumns(t, l, header)
	r.checkWidths(t, header)
	return t
}

var (
	underline = regexp.MustCompile(`^[-=+ ]{3,}$`)
	rowCount  = regexp.MustCompile(`(?i)^\(?\d+ (rows?|records?)( selected| affected)?\.?\)?$`)
)

// isAside recognises a comment, and what SQL clients print below a header and at the end.
func (r row) isAside() bool {
	first := r.cell(0)
	if !slices.ContainsFunc(r.cells[1:], func(c cell) bool { return !c.empty() }) {
		return first.fault == "" &&
			(strings.HasPrefix(first.text, "#") || rowCount.MatchString(first.text) ||
				underline.MatchString(first.text))
	}
	return underline.MatchString(first.text) &&
		!slices.ContainsFunc(r.cells, func(c cell) bool { return strings.Trim(c.text, "-=+ ") != "" })
}

func (r *reader) matchColumns(t *table, l *layout, header row) {
	var all, unknown []heading
	for i, c := range header.cells {
		h := l.heading(c.text, r.Columns)
		h.index, h.label = i, columnLetter(i)
		if c.text != "" {
			h.label += " (" + document.Shorten(c.text) + ")"
		}
		all = append(all, h)
	}
	if l == lots {
		r.checkColumns(t, header)
		r.matchExport(t, header, all)
		return
	}
	for _, h := range all {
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
		if t.saysNothing(header, h) {
			continue
		}
		name, _ := splitNote(header.cells[h.index].text)
		if meant := spelling.Closest(name, absent); meant != "" {
			r.fail(t.at(header, h), "unknown column; did you mean %q? To have it ignored, start its header with #",
				meant)
		} else {
			r.warn(t.at(header, h),
				"this column is not known, and is ignored; to say that it is a remark, start its header with #")
		}
	}
}

// saysNothing reports that a column is a remark, or is empty.
func (t *table) saysNothing(header row, h heading) bool {
	return isRemark(header.cells[h.index].text) ||
		!slices.ContainsFunc(t.body, func(row row) bool { return !row.cell(h.index).empty() })
}

func isRemark(header string) bool {
	remarks := []string{"note", "notes", "comment", "comments", "remark", "remarks", "備註", "备注", "備考", "비고"}
	return strings.HasPrefix(header, "#") || slices.Contains(remarks, squeeze(header))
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
			r.warn(t.at(row, heading{label: columnLetter(width + extra)}),
				"this column has no header, and is ignored")
		case t.separator != 0 && len(row.cells) < width && header.cells[len(row.cells)].text != "":
			warned = true
			r.warn(t.at(row, heading{label: columnLetter(len(row.cells))}),
				"the row has fewer cells than the header, so the rest are taken as blank")
		}
	}
}

// survey settles how the table writes numbers and dates, from all its cells.
func (r *reader) survey(t *table) {
	headings := t.headings
	if t.since != nil {
		headings = append(slices.Clone(headings), *t.since)
	}
	for _, h := range headings {
		isNumeric := h.key.Timed() || h.key.Type == format.Number || h.key.Type == format.Whole
		if isNumeric && (h.key.Shape == format.One || h.key.Type == format.Instant) {
			r.observe(t, h, t.body)
		}
	}
	t.dates.settle()
}

// observe adds some cells of a column to the table's evidence.
func (r *reader) observe(t *table, h heading, rows []row) {
	if h.key.Type == format.Instant {
		r.spellOutDates(h, rows)
	}
	for _, row := range rows {
		c := row.cell(h.index)
		isDate := h.key.Type == format.Instant && t.dates.observe(c.text)
		if !isDate && !c.exact {
			t.numbers.observe(timeunit.Narrow(c.text))
		}
	}
}
