package reports

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/fabhorizon/fabhorizon/reports/internal/plain"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// ErrUnknownLot is wrapped by the error for a lot that a run never released.
var ErrUnknownLot = errors.New("the run has no such lot")

// story is one lot's stay in the fab, being put into words.
type story struct {
	s      *scenarios.Scenario
	trace  *schedule.Trace
	lot    schedule.Lot
	events []event
	onTool scenarios.Time
	waited map[schedule.Cause]scenarios.Time
}

type event struct {
	at   scenarios.Time
	rank int // the order of events at one instant
	text string
}

// The ranks of events.
const (
	released = iota
	missed
	waits
	works
	leaves
)

// Explain tells one lot's story: where it waited, why it was held, and what
// became of it.
func Explain(w io.Writer, s *scenarios.Scenario, trace *schedule.Trace, lot string) error {
	i := slices.IndexFunc(trace.Lots, func(l schedule.Lot) bool { return l.ID == lot })
	if i < 0 {
		return unknownLot(trace, lot)
	}
	t := &story{s: s, trace: trace, lot: trace.Lots[i], waited: map[schedule.Cause]scenarios.Time{}}
	t.add(t.lot.Release, released, "Released.")
	t.tellSteps()
	t.tellWaits()
	for _, m := range trace.Misses {
		if m.Lot == lot {
			t.add(m.At, missed, sentence(missInWords(m)))
		}
	}
	t.add(t.end(), leaves, t.fate())
	slices.SortStableFunc(t.events, func(a, b event) int { return cmp.Or(cmp.Compare(a.at, b.at), a.rank-b.rank) })

	heading := fmt.Sprintf("Lot %s: type %s, route %s, %s, weight %s", lot,
		t.lot.Type, s.Routes[t.lot.Route].Name, count(t.lot.Wafers, "wafer"), exact(t.lot.Weight))
	if t.lot.Due < scenarios.Never {
		heading += ", due at " + t.clock(t.lot.Due) + " " + string(unitOf(s))
	}
	title := "Time (" + string(unitOf(s)) + ")"
	width := max(len(title), len(t.clock(t.end())))
	var b strings.Builder
	fmt.Fprintf(&b, "%s\n%*s\n", plain.Wrap("", heading), width, title)
	for _, e := range t.events {
		b.WriteString(plain.Wrap(fmt.Sprintf("%*s  ", width, t.clock(e.at)), e.text))
	}
	_, err := io.WriteString(w, b.String()+"\n"+plain.Wrap("", t.totals()))
	return err
}

func unknownLot(trace *schedule.Trace, lot string) error {
	if len(trace.Lots) == 0 {
		return fmt.Errorf("%q: %w; it released none", lot, ErrUnknownLot)
	}
	err := fmt.Errorf("%q: %w; its lots go from %q to %q", lot, ErrUnknownLot,
		trace.Lots[0].ID, trace.Lots[len(trace.Lots)-1].ID)
	if len(trace.Misses) > 0 {
		err = fmt.Errorf("%w, and %q is the first with a miss", err, trace.Misses[0].Lot)
	}
	return err
}

func (t *story) add(at scenarios.Time, rank int, text string) {
	t.events = append(t.events, event{at, rank, text})
}

func (t *story) clock(at scenarios.Time) string {
	if unit := unitOf(t.s); unit == scenarios.Hours || unit == scenarios.Days {
		return fmt.Sprintf("%.3f", unit.Number(at))
	}
	return fmt.Sprintf("%.1f", t.s.Unit.Number(at))
}

func (t *story) end() scenarios.Time {
	if t.lot.Fate == schedule.InProcess {
		return t.trace.End
	}
	return t.lot.End
}

// visits joins the lot's rows into one for each stay on a tool. Each keeps the
// kind and the resource of its first row.
func (t *story) visits() []schedule.Activity {
	var rows, visits []schedule.Activity
	for _, a := range t.trace.Activities {
		if a.Lot == t.lot.ID {
			rows = append(rows, a)
		}
	}
	schedule.Sort(rows)
	for i, a := range rows {
		begins := i == 0 || a.Step != rows[i-1].Step || rows[i-1].Cut ||
			a.Kind == schedule.Process || a.Kind == schedule.DoorIn ||
			a.Kind == schedule.Transfer && rows[i-1].Kind == schedule.Transfer
		if begins {
			visits = append(visits, a)
		}
		v := &visits[len(visits)-1]
		v.End, v.Cut = max(v.End, a.End), a.Cut
	}
	return visits
}

func (t *story) tellSteps() {
	route := &t.s.Routes[t.lot.Route]
	ended := map[string]scenarios.Time{}
	if i := slices.IndexFunc(t.s.Lots, func(l scenarios.Lot) bool { return l.ID == t.lot.ID }); i >= 0 {
		for step := range t.s.Lots[i].AtStep {
			ended[route.Steps[step].Name] = t.s.Lots[i].Finished[step]
		}
	}
	visits := t.visits()
	others := t.rowsOn(visits)
	for _, v := range visits {
		t.onTool += v.End - v.Start
		text := fmt.Sprintf("Step %s on %s, for %s%s.", v.Step, v.Tool,
			duration(v.End-v.Start), company(v, others[v.Tool]))
		for _, other := range others[v.Tool] {
			if other.Kind == schedule.Down && other.Start <= v.End &&
				other.End > v.Start && (other.Start < v.End || v.Cut) {
				text += fmt.Sprintf(" The tool was down from %s to %s.", t.clock(other.Start), t.clock(other.End))
			}
		}
		if v.Cut {
			text += " The step was not finished."
		}
		for _, link := range route.Timelinks {
			from, to := route.Steps[link.From].Name, route.Steps[link.To].Name
			if opened, open := ended[from]; open && to == v.Step {
				text += fmt.Sprintf(" It starts %s after %s, against a limit of %s.",
					duration(v.Start-opened), from, duration(link.Limit))
			}
			if from == v.Step && !v.Cut {
				text += fmt.Sprintf(" Then it has %s to start %s, until %s.",
					duration(link.Limit), to, t.clock(v.End+link.Limit))
			}
		}
		ended[v.Step] = v.End
		t.add(v.Start, works, text)
	}
}

// rowsOn gives, for each tool that the lot visits, the other rows during its stay in the fab.
func (t *story) rowsOn(visits []schedule.Activity) map[string][]schedule.Activity {
	rows := map[string][]schedule.Activity{}
	for _, v := range visits {
		rows[v.Tool] = nil
	}
	for _, a := range t.trace.Activities {
		if _, visited := rows[a.Tool]; visited && a.Lot != t.lot.ID && a.End >= t.lot.Release && a.Start <= t.end() {
			rows[a.Tool] = append(rows[a.Tool], a)
		}
	}
	return rows
}

// company names the other lots in a visit's batch.
func company(v schedule.Activity, others []schedule.Activity) string {
	var lots []string
	for _, a := range others {
		if a.Kind == v.Kind && a.Kind != schedule.Transfer && a.Start == v.Start &&
			(a.End == v.End || a.Kind == schedule.DoorIn) {
			lots = append(lots, a.Lot)
		}
	}
	if len(lots) == 0 {
		return ""
	}
	return ", in a batch with " + list(lots, "and")
}

var waitReasons = map[schedule.Cause]string{
	schedule.CauseDown:  "the tools it needed were down",
	schedule.CauseQueue: "the tools were busy",
	schedule.CauseBatch: "the tool was waiting for a fuller batch",
	schedule.CausePurge: "the furnace was purging",
	schedule.CauseHeld:  "the policy held it back from a free tool",
}

func (t *story) tellWaits() {
	for _, w := range t.trace.Waits {
		if w.Lot != t.lot.ID || w.End <= w.Start {
			continue
		}
		t.waited[w.Cause] += w.End - w.Start
		text := fmt.Sprintf("Waits %s for step %s, mostly because %s.",
			duration(w.End-w.Start), w.Step, cmp.Or(waitReasons[w.Cause], string(w.Cause)))
		if w.Note != "" {
			text += " The policy's reason: " + strings.TrimSuffix(w.Note, ".") + "."
		}
		t.add(w.Start, waits, text)
	}
}

func (t *story) fate() string {
	switch late := t.lot.End - t.lot.Due; {
	case t.lot.Fate == schedule.Scrapped:
		return "Leaves the fab as scrap."
	case t.lot.Fate == schedule.InProcess:
		return "Still in the fab when the run ends."
	case t.lot.Due >= scenarios.Never:
		return "Completed."
	case late > 0:
		return "Completed, " + duration(late) + " late."
	default:
		return "Completed on time, with " + duration(-late) + " to spare."
	}
}

func (t *story) totals() string {
	whole := t.end() - t.lot.Release
	parts, rest := []string{duration(t.onTool) + " on tools"}, whole-t.onTool
	for _, cause := range schedule.Causes() {
		if waited := t.waited[cause]; waited > 0 {
			parts, rest = append(parts, fmt.Sprintf("%s waiting (%s)", duration(waited), causeName(cause))), rest-waited
		}
	}
	if rest > 0 {
		parts = append(parts, duration(rest)+" in transport or waiting on setups")
	}
	return fmt.Sprintf("Of %s in the fab, it spent %s.", duration(whole), list(parts, "and"))
}
