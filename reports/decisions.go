package reports

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/fabhorizon/fabhorizon/reports/internal/plain"
	"github.com/fabhorizon/fabhorizon/reports/internal/table"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// ExplainDecisions shows a written rule's decisions about a lot: for each, the
// candidates with the value of every key. It writes nothing if there are none.
func ExplainDecisions(w io.Writer, s *scenarios.Scenario, lot string, decisions []schedule.Decision) error {
	if len(decisions) == 0 {
		return nil
	}
	var terminal table.Terminal
	blocks := []string{"", plain.Wrap("", fmt.Sprintf(
		"The rule's decisions about %s. The least key goes first, and times are in %s.", lot, unitOf(s)))}
	for _, d := range decisions {
		text, err := terminal.Table(decisionTable(s, lot, d))
		if err != nil {
			return err
		}
		blocks = append(blocks, text)
	}
	if key := terminal.Key(); key != "" {
		blocks = append(blocks, key)
	}
	_, err := io.WriteString(w, strings.Join(blocks, "\n"))
	return err
}

func decisionTable(s *scenarios.Scenario, lot string, d schedule.Decision) table.Display {
	t := table.Display{
		Title: fmt.Sprintf("At %s %s, step %s on %s, with %s waiting: %s",
			keyValue(s.Unit.Number(d.At)), unitOf(s), d.Step, d.Group, count(d.Waiting, "lot"), verdictInWords(lot, d)),
		Columns: append(table.Names("Lot", "Recipe", "Result"), table.Figures("Place", "")),
	}
	for _, key := range d.Keys {
		t.Columns = append(t.Columns, table.Figures(key, ""))
	}
	for _, c := range d.Candidates {
		result := ""
		switch {
		case c.Chosen:
			result = "starts"
		case c.Held:
			result = "not admitted"
		case c.NoTool:
			result = "no tool for it"
		}
		t.Add(slices.Concat([]string{c.Lot, c.Recipe, result, strconv.Itoa(c.Place)}, mapped(c.Values, keyValue))...)
	}
	return t
}

func verdictInWords(lot string, d schedule.Decision) string {
	switch {
	case d.Verdict == schedule.Chosen:
		return fmt.Sprintf("%s starts on %s.", lot, d.Tool)
	case d.Verdict == schedule.HeldBack:
		return fmt.Sprintf("%s is held by %s.", lot, d.Condition)
	case d.Repeats > 0:
		return fmt.Sprintf("%s is passed over for %s, and %s more after that.", lot, d.Tool, count(d.Repeats, "time"))
	default:
		return fmt.Sprintf("%s is passed over for %s.", lot, d.Tool)
	}
}

// keyValue has enough digits to show why one lot beat another.
func keyValue(x float64) string {
	const digits = 7
	if math.IsInf(x, 0) {
		return strings.ToLower(strings.TrimPrefix(fmt.Sprint(x), "+"))
	}
	return strconv.FormatFloat(x+0, 'g', digits, 64)
}
