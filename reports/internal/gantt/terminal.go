package gantt

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/fabhorizon/fabhorizon/reports/internal/chart"
	"github.com/fabhorizon/fabhorizon/reports/internal/plain"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

const (
	letters       = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789"
	idle          = '.'
	terminalLanes = 40
	widestLane    = 28
)

// Terminal draws the chart in plain characters, with a letter for each lot in
// the order given. Each column shows the activity that fills most of it.
func (c Chart) Terminal(lots []string) string {
	if c.End <= c.Start {
		return ""
	}
	letter := make(map[string]byte, len(lots))
	for i, lot := range lots {
		letter[lot] = letters[i%len(letters)]
	}
	lanes := c.Lanes[:min(len(c.Lanes), terminalLanes)]
	names := 0
	for _, lane := range lanes {
		names = max(names, plain.Width(plain.Shorten(lane.Name(), widestLane)))
	}
	columns := plain.Columns - names - len(" ||")
	var b strings.Builder
	var drawn []byte
	for _, lane := range lanes {
		name, cells := plain.Shorten(lane.Name(), widestLane), c.cells(lane, columns, letter)
		fmt.Fprintf(&b, "%s%*s |%s|\n", name, names-plain.Width(name), "", cells)
		drawn = append(drawn, cells...)
	}
	fmt.Fprintf(&b, "%*s %s\n", names, "", c.axis(columns+len("||")))
	if hidden := len(c.Lanes) - len(lanes); hidden > 0 {
		fmt.Fprintf(&b, "The HTML page has %d more lanes.\n", hidden)
	}
	return b.String() + plain.Wrap("", terminalKey(lots, drawn))
}

func (c Chart) cells(lane Lane, columns int, letter map[string]byte) []byte {
	cells, filled := bytes.Repeat([]byte{idle}, columns), make([]float64, columns)
	place := func(t scenarios.Time) float64 { return float64(t-c.Start) / float64(c.End-c.Start) * float64(columns) }
	for _, bar := range lane.Bars {
		symbol := looks[lookOf(bar.Kind)].symbol
		if symbol == 0 && len(bar.Lots) > 0 {
			symbol = letter[bar.Lots[0]]
		}
		from, to := place(bar.Start), place(bar.End)
		for column := int(from); column < columns && float64(column) < to; column++ {
			if share := min(to, float64(column+1)) - max(from, float64(column)); share > max(filled[column], 1e-9) {
				cells[column], filled[column] = cmp.Or(symbol, '#'), share
			}
		}
	}
	return cells
}

// axis labels the start, the middle and the end.
func (c Chart) axis(width int) string {
	label := func(t scenarios.Time) string { return chart.Brief(c.Unit.Number(t)) }
	start, middle, end := label(c.Start), label((c.Start+c.End)/2), label(c.End)+" "+string(c.Unit)
	left := (width + len(middle)) / 2
	return fmt.Sprintf("%s%*s%*s", start, left-len(start), middle, width-left, end)
}

func terminalKey(lots []string, drawn []byte) string {
	var key []string
	if len(lots) > len(letters) {
		key = append(key, "Letters stand for lots, and repeat;")
	} else {
		for i, lot := range lots {
			key = append(key, fmt.Sprintf("%c=%s", letters[i], plain.Shorten(lot, widestLane)))
		}
	}
	for _, l := range looks {
		if l.symbol != 0 && slices.Contains(drawn, l.symbol) {
			key = append(key, fmt.Sprintf("'%c'=%s", l.symbol, l.kind))
		}
	}
	return strings.Join(key, " ")
}
