package table

import (
	"fmt"
	"slices"
	"strings"

	"github.com/olekukonko/tablewriter"
	"github.com/olekukonko/tablewriter/renderer"
	"github.com/olekukonko/tablewriter/tw"

	"github.com/fabhorizon/fabhorizon/reports/internal/plain"
)

const (
	gap          = "  "
	roomForNames = 60 // shared by all the columns of names
	widestName   = 30
	shortestName = 10
)

// Terminal lays out tables that fit [plain.Columns]. A name that is too long
// gets a numbered short form, the same in every table.
type Terminal struct{ long []string }

// Table lays out one table. Columns that do not fit side by side go on in
// further blocks, which repeat the names.
func (t *Terminal) Table(d Display) (string, error) {
	names := slices.IndexFunc(d.Columns, func(c Column) bool { return c.Figures })
	if names < 0 {
		names = len(d.Columns)
	}
	columns := make([][]string, len(d.Columns)) // the heading, the unit, then the rows
	for c, column := range d.Columns {
		columns[c] = []string{column.Name, column.Unit}
		for _, row := range d.Rows {
			columns[c] = append(columns[c], row[c].Text)
		}
		for i, text := range columns[c] {
			columns[c][i] = t.fit(text, min(widestName, max(shortestName, roomForNames/max(1, names))))
		}
	}
	var b strings.Builder
	if d.Title != "" {
		b.WriteString(plain.Wrap("", d.Title))
	}
	for from := names; ; {
		to := from
		room := plain.Columns + len(gap) - width(columns[:names])
		for to < len(columns) && (to == from || width(columns[from:to+1]) <= room) {
			to++
		}
		block := slices.Concat(columns[:names], columns[from:to])
		if err := render(&b, slices.Concat(d.Columns[:names], d.Columns[from:to]), block); err != nil {
			return "", err
		}
		from = to
		if from == len(columns) {
			return b.String(), nil
		}
		b.WriteString("\n")
	}
}

// Key spells out the names that were shortened.
func (t *Terminal) Key() string {
	var b strings.Builder
	for i, name := range t.long {
		b.WriteString(plain.Wrap(fmt.Sprintf("[%d] ", i+1), name))
	}
	return b.String()
}

func (t *Terminal) fit(text string, room int) string {
	text = plain.Text(text)
	if plain.Width(text) <= room {
		return text
	}
	if !slices.Contains(t.long, text) {
		t.long = append(t.long, text)
	}
	mark := fmt.Sprintf("… [%d]", slices.Index(t.long, text)+1)
	head, _ := plain.Cut(text, room-plain.Width(mark))
	return head + mark
}

// width is the room that columns take, with a gap after each.
func width(columns [][]string) int {
	total := 0
	for _, column := range columns {
		widest := 0
		for _, text := range column {
			widest = max(widest, plain.Width(text))
		}
		total += widest + len(gap)
	}
	return total
}

func render(b *strings.Builder, heads []Column, columns [][]string) error {
	align := make([]tw.Align, len(heads))
	for c, head := range heads {
		align[c] = tw.AlignLeft
		if head.Figures {
			align[c] = tw.AlignRight
		}
	}
	var text strings.Builder
	t := tablewriter.NewTable(&text,
		tablewriter.WithRenderer(renderer.NewBlueprint(tw.Rendition{
			Borders: tw.BorderNone, Settings: tw.Settings{Separators: tw.SeparatorsNone, Lines: tw.LinesNone},
		})),
		tablewriter.WithPadding(tw.Padding{Right: gap, Overwrite: true}),
		tablewriter.WithRowAutoWrap(tw.WrapNone),
		tablewriter.WithTrimSpace(tw.Off),
		tablewriter.WithRowAlignmentConfig(tw.CellAlignment{PerColumn: align}),
	)
	for r := range columns[0] {
		row, rule := make([]string, len(columns)), make([]string, len(columns))
		for c, column := range columns {
			row[c] = column[r]
			if r == 1 {
				rule[c] = strings.Repeat("-", width(columns[c:c+1])-len(gap))
			}
		}
		for _, cells := range [][]string{row, rule} {
			if strings.Join(cells, "") == "" {
				continue
			}
			if err := t.Append(cells); err != nil {
				return err
			}
		}
	}
	if err := t.Render(); err != nil {
		return err
	}
	for line := range strings.Lines(text.String()) {
		b.WriteString(strings.TrimRight(line, " \n") + "\n")
	}
	return nil
}
