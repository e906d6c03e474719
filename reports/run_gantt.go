package reports

import (
	"fmt"
	"iter"
	"slices"

	"github.com/fabhorizon/fabhorizon/reports/internal/gantt"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// ganttRows bounds a page's size: about 7 MB for each Gantt chart.
const ganttRows = 200_000

// ShowRun adds a Gantt chart of one replication to the web page and the charts.
func (r *Report) ShowRun(policy string, replication int, trace *schedule.Trace) {
	r.showHistory(policy, replication, historyOf(trace))
}

func (r *Report) showHistory(policy string, replication int, h history) {
	if h.count == 0 {
		return
	}
	r.gantts = append(r.gantts, func() gantt.Chart {
		s := r.scenario
		activities := excerpt(h.activities, s.Study.Warmup)
		g := newGantt(s, activities)
		g.Title, g.Focus = fmt.Sprintf("%s, replication %d", policy, replication), s.Study.Warmup
		if len(activities) < h.count {
			g.Note = fmt.Sprintf("The run has %d activities. This chart has %d of them in a row, "+
				"and the JSON and CSV of the run have all.", h.count, len(activities))
		}
		for m := range h.misses {
			if g.Note == "" || m.At >= g.Start && len(activities) > 0 && m.At <= activities[len(activities)-1].Start {
				g.Misses = append(g.Misses, gantt.Miss{At: m.At, Lot: m.Lot, Text: sentence(missInWords(m))})
				g.Start, g.End = min(g.Start, m.At), max(g.End, m.At)
			}
		}
		return g
	})
}

// newGantt lays out activities on an axis in a unit that suits their span.
func newGantt(s *scenarios.Scenario, activities []schedule.Activity) gantt.Chart {
	g := gantt.New(s, activities)
	if own := unitOf(s); own.Number(g.End) < 10_000 {
		g.Unit = own
	} else {
		g.Unit = readableUnit(own, min(own.Number(g.End), own.Number(2*scenarios.Day)))
	}
	return g
}

// excerpt keeps at most ganttRows of a run's activities in a row, from a time on if that many follow it.
func excerpt(activities iter.Seq[schedule.Activity], from scenarios.Time) []schedule.Activity {
	var kept []schedule.Activity
	for a := range activities {
		if len(kept) == ganttRows {
			if kept[0].Start >= from {
				break
			}
			kept = kept[1:]
		}
		kept = append(kept, a)
	}
	return slices.Clip(kept)
}
