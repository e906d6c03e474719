package tables

import (
	"cmp"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/format"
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
	ignored = slices.DeleteFunc(ignored, func(h heading) bool { return t.saysNothing(header, h) })
	r.warnOfIgnored(t, header, ignored)
	r.dropTotal(t)
	if h, has := t.heading("at_step"); has && h.aliased() && len(t.body) > 0 && t.saysNothing(header, h) {
		r.warn(t.at(header, h), "this column is empty, so every lot starts at the first step of its route")
	}
	if r.export && len(t.body) > 0 {
		r.requireColumns(t, header, ignored)
	}
}

// requireColumns reports once what the decoder would report for every lot.
func (r *reader) requireColumns(t *table, header row, ignored []heading) {
	for _, n := range required {
		if _, has := t.heading(n.column); has {
			continue
		}
		if n.column == "route" && len(r.fab.routes) == 1 {
			t.route = r.fab.routes[0]
			r.warn(t.at(header, heading{}), "no column gives the route, so every lot takes the scenario's only one, "+
				document.Quote(t.route))
			continue
		}
		r.fail(t.at(header, heading{}), "no column gives the lots' %s; add one, or say which it is, as in %s",
			n.column, cmp.Or(r.suggest(t, header, ignored, n), "--column 'NAME="+n.column+"'"))
	}
}

// dropTotal passes over a last row that sums the others up.
func (r *reader) dropTotal(t *table) {
	route, hasRoute := t.heading("route")
	if !r.export || len(t.body) < 2 {
		return
	}
	last := t.body[len(t.body)-1]
	first := last.cells[slices.IndexFunc(last.cells, func(c cell) bool { return !c.empty() })]
	if totalWords.MatchString(squeeze(first.text)) && (!hasRoute || last.cell(route.index).empty()) {
		t.body = t.body[:len(t.body)-1]
		r.warn(t.at(last, heading{}), "this row is taken for a total, and is ignored")
	}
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
