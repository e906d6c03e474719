package tables

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/spelling"
)

func (t *table) state(row row) lotState {
	if t.status == nil {
		return waiting
	}
	word := squeeze(row.cell(t.status.index).text)
	if strings.Contains(word, "hold") && !offHold.MatchString(word) {
		return held // with its reason, as in HOLD_ENG
	}
	if word == "" || offHold.MatchString(word) {
		return waiting
	}
	return lotStates[word]
}

func (t *table) anyHeld() bool {
	return slices.ContainsFunc(t.body, func(row row) bool { return t.state(row) == held })
}

// applyStatus gives a lot what its row's status implies, and drops what an
// export says of it that the format would refuse.
func (r *reader) applyStatus(t *table, row row, lot *document.Node) {
	if t.route != "" {
		lot.SetText("route", t.route)
	}
	if h, has := t.heading("finished"); has && h.aliased() {
		step := spelling.Fold(lot.Get("at_step").String())
		if step == "" || step == r.fab.firstStep[spelling.Fold(lot.Get("route").String())] {
			lot.Delete("finished")
		}
	}
	if t.status == nil {
		return
	}
	column := t.grid.at
	column.Column = t.status.label
	switch t.state(row) {
	case waiting:
	case unknown:
		r.warnOnce(column, fmt.Sprintf("the status %s is not known, so its lots are taken to be waiting",
			document.Quote(row.cell(t.status.index).text)))
	case held:
		if lot.Get("hold_until") == nil {
			lot.Set("hold", document.Text(t.at(row, *t.status), "true"))
		}
	case running:
		if lot.Get("running") == nil && !r.track(t, row, lot) {
			r.warnOnce(column, "a running lot starts its step afresh, unless columns give its tool and when it began; "+
				"--column 'NAME="+runningTool+"' and 'NAME="+runningSince+"' name them")
		}
	case gone:
		r.warnOnce(column, fmt.Sprintf("lots with the status %s are run like the others; leave them out of the export",
			document.Quote(row.cell(t.status.index).text)))
	}
}

// track puts a running lot on its tool, if the export says which and since when.
func (r *reader) track(t *table, row row, lot *document.Node) bool {
	if lot.Get("hold").String() == "true" || lot.Get("hold_until") != nil {
		return true // it runs no further
	}
	if t.tool == nil || row.cell(t.since.index).empty() || !r.fab.knows(runningTool, row.cell(t.tool.index).text) {
		return false
	}
	for _, h := range []heading{*t.tool, *t.since} {
		r.put(lot, h, site{r, t, h, t.at(row, h)}.value(row.cell(h.index)))
	}
	return true
}
