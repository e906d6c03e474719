package tables

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/format"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/spelling"
)

// status is a column that exports have and the format has not. It tells of holds and of running lots.
var status = &column{name: statusColumn, key: &format.Key{Name: statusColumn}}

// lotColumn finds a column of the lots by its own name.
func lotColumn(name string) *column {
	if name == statusColumn {
		return status
	}
	return lots.find(name)
}

// matchExport matches the columns of a table of lots. It comes from another
// system, so no column is a mistake, and several may claim to be one of ours.
func (r *reader) matchExport(t *table, header row, all []heading) {
	var ignored []heading
	for _, h := range all {
		switch {
		case h.dropped:
		case h.column != nil && r.bearsOut(t, h):
			ignored = append(ignored, r.contest(t, header, h)...)
		default:
			ignored = append(ignored, h)
		}
	}
	ignored = append(ignored, t.setAsideTracking()...)
	slices.SortFunc(ignored, func(a, b heading) int { return a.index - b.index })
	r.warnOfIgnored(t, header, slices.DeleteFunc(ignored, func(h heading) bool { return t.saysNothing(header, h) }))
}

// bearsOut reports whether a column's cells agree with what its header seems to mean.
func (r *reader) bearsOut(t *table, h heading) bool {
	switch {
	case h.loose:
		return r.fab.fit(t, h.index, h.name) > most
	case h.aliased() && (h.name == "finished" || h.name == runningSince):
		return r.fab.isPast(t, h.index)
	}
	return true
}

// most is the share of a column's names that the scenario must know for them to be evidence.
const most = 0.5

// contest enters a heading, and returns whichever loses if another has its column.
func (r *reader) contest(t *table, header row, h heading) (lost []heading) {
	i := slices.IndexFunc(t.headings, func(other heading) bool { return other.column == h.column })
	if i < 0 {
		t.headings = append(t.headings, h)
		return nil
	}
	other := t.headings[i]
	if h.key.Type == format.Instant && t.joinClock(other, h) {
		return nil
	}
	if h.key.Type == format.Instant && t.joinClock(h, other) {
		t.headings[i] = h
		return nil
	}
	wins := h.precedence() < other.precedence()
	fit, otherFit := r.fab.fit(t, h.index, h.name), r.fab.fit(t, other.index, h.name)
	switch {
	case h.rank == other.rank && !h.aliased():
		r.fail(t.at(header, h), "column %s gives the %s already; remove or rename one", other.label, h.name)
		return nil
	case fit != otherFit && h.rank != stated && other.rank != stated:
		wins = fit > otherFit
	}
	if wins {
		t.headings[i], h, other = h, other, h
	}
	h.rival = other.label
	return []heading{h}
}

func (h heading) aliased() bool { return h.rank > 0 }

// precedence is the rank, except that a column ID beside LOT_ID is most often a row's number.
func (h heading) precedence() int {
	if h.name == "id" && h.rank == 0 {
		return 2*exportNames["lot"].rank - 1
	}
	return 2 * h.rank
}

// setAsideTracking takes out the columns that mean something only for a lot
// whose status is running. For a waiting lot, exports name the last tool.
func (t *table) setAsideTracking() (unused []heading) {
	take := func(name string) *heading {
		i := slices.IndexFunc(t.headings, func(h heading) bool {
			return h.column == lotColumn(name) && (h.aliased() || h.column == status)
		})
		if i < 0 {
			return nil
		}
		h := t.headings[i]
		t.headings = slices.Delete(t.headings, i, i+1)
		return &h
	}
	t.status, t.tool, t.since = take(statusColumn), take(runningTool), take(runningSince)
	if t.status != nil && t.tool != nil && t.since != nil {
		return nil
	}
	for _, h := range []*heading{t.tool, t.since} {
		if h != nil {
			unused = append(unused, *h)
		}
	}
	t.tool, t.since = nil, nil
	return unused
}

// warnOfIgnored names the ignored columns in one warning, since an export may have dozens.
func (r *reader) warnOfIgnored(t *table, header row, ignored []heading) {
	if len(ignored) == 0 {
		return
	}
	message := "this column is not known, and is ignored"
	if ignored[0].rival != "" {
		message = fmt.Sprintf("this column is ignored, since column %s gives the %s", ignored[0].rival, ignored[0].name)
	}
	if len(ignored) > 1 {
		const listed = 12
		var labels []string
		for _, h := range ignored[1:min(len(ignored), listed)] {
			labels = append(labels, h.label)
		}
		if len(ignored) > listed {
			labels = append(labels, fmt.Sprintf("and %d more", len(ignored)-listed))
		}
		message += "; also ignored: " + strings.Join(labels, ", ")
	}
	var follows, mends []string
	for _, need := range needs {
		if _, has := t.heading(need.column); has || need.column == "hold" && t.status != nil && t.anyHeld() {
			continue
		}
		likely := slices.IndexFunc(ignored, func(h heading) bool { return r.seemsToBe(t, header, h, need) })
		if likely >= 0 {
			name, _ := splitNote(header.cells[ignored[likely].index].text)
			mends = append(mends, fmt.Sprintf("--column '%s=%s'", document.Shorten(name), need.column))
		}
		if likely >= 0 || need.always {
			follows = append(follows, need.otherwise)
		}
	}
	if len(follows) > 0 {
		message += ". As it is, " + strings.Join(follows, ", and ")
	}
	if len(mends) > 0 {
		message += ". If that is wrong, try " + strings.Join(mends, " ")
	} else {
		message += ". --column 'NAME=KEY' says what a column means"
	}
	r.warn(t.at(header, ignored[0]), message)
}

// need is a column whose absence changes what the lots do.
type need struct {
	column, otherwise string
	signs             string // parts of a header that suggest it
	always            bool   // its absence is worth a word beside any unknown column
}

var needs = []need{
	{"id", "the lots have no id", "lot batch", false},
	{"route", "the lots have no route", "rout flow", false},
	{"at_step", "every lot starts at the first step of its route", "step oper stage 站 工序 工程 공정", true},
	{"wafers", "every lot has " + format.Lot.Key("wafers").Default + " wafers", "qty quant wafer wfr 片 枚 수량", true},
	{"hold", "no lot is on hold", "hold 保留 홀드", false},
	{"release", "every lot is there from the start", "releas start 投入 투입", false},
	{"due", "no lot has a due date", "due deadline commit target 期 납기", false},
	{"weight", "every lot has the weight 1", "weight", false},
	{"priority", "all lots have the same priority", "prio 優先 优先 우선", false},
}

func (r *reader) seemsToBe(t *table, header row, h heading, n need) bool {
	name, _ := splitNote(header.cells[h.index].text)
	word := squeeze(name)
	if h.rival != "" {
		return false
	}
	misspelt := spelling.Closest(name, []string{n.column}) != "" && len(word) > 3 && word[0] == n.column[0]
	return misspelt || r.fab.fit(t, h.index, n.column) > most ||
		slices.ContainsFunc(strings.Fields(n.signs), func(sign string) bool { return strings.Contains(word, sign) })
}

func (t *table) state(row row) lotState {
	if t.status == nil {
		return waiting
	}
	word := squeeze(row.cell(t.status.index).text)
	if state, known := lotStates[word]; known || !strings.HasPrefix(word, "hold") {
		return state
	}
	return held // with its reason, as in HOLD_ENG
}

func (t *table) anyHeld() bool {
	return slices.ContainsFunc(t.body, func(row row) bool { return t.state(row) == held })
}

// applyStatus gives a lot what its row's status implies, and drops what an
// export says of it that the format would refuse.
func (r *reader) applyStatus(t *table, row row, lot *document.Node) {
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
