package reports_test

import (
	"reflect"
	"testing"
	"time"

	"github.com/fabhorizon/fabhorizon/reports"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim/study"
)

func outlook(t *testing.T, s *scenarios.Scenario, names ...string) *study.Outlook {
	return must(study.Forecast(t.Context(), s, contestants(s, names...), study.ForecastOptions{}))
}

func TestAForecastSaysTheSameInEveryFormat(t *testing.T) {
	s := smallArea("study.replications=20", "study.horizon=70", "lots.L3.due=200")
	s.Lots = append(s.Lots, scenarios.Lot{ID: "H", Type: "logic", Due: scenarios.Never, Hold: true})
	o := outlook(t, s, "fifo")
	r := reports.Forecast(o)
	text := printed(t, r, reports.JSON)
	for _, c := range []struct {
		want any
		path []any
	}{
		{"fifo", []any{"policy"}},
		{20.0, []any{"replications"}},
		{map[string]any{"p10": 60.0, "p50": 60.0, "p90": 60.0}, []any{"lots", 0, "end"}},
		{0.0, []any{"lots", 0, "on_time_rate"}},
		{1.0, []any{"lots", 1, "scrap_rate"}},
		{nil, []any{"lots", 1, "end"}},
		{"oven", []any{"lots", 1, "threat", "tool_group"}},
		{1.0, []any{"lots", 2, "undecided_rate"}},
		{true, []any{"lots", 3, "held"}},
		{[]any{"H"}, []any{"held"}},
		{[]any{"L2", "L1"}, []any{"at_risk"}},
		{1.0, []any{"outs_by_type", "logic", 0, "p50"}},
		{3.0, []any{"arrivals", "oven", 0, "mean"}},
	} {
		if got := field(t, text, c.path...); !reflect.DeepEqual(got, c.want) {
			t.Errorf("%v is %v, want %v", c.path, got, c.want)
		}
	}
	mentions(t, printed(t, r, reports.Table), "L2 cut → bake oven 100 100 0 - -", "L1 60.0 60.0 60.0 50.0 0 0 100",
		"L3 - - - 200.0 - 0 0", "2 of 3 lots are at risk: expect 1 to be scrapped and 1 to be late.",
		"L2, with a 100% chance of scrap, mostly in the link cut → bake at oven",
		"left out: H.", "1 of 3 lots may still be")
	mentions(t, printed(t, r, reports.CSV), "fifo,L1,logic,cut,false,50,60,60,60,60,0,0,1,0,1,0,1,2,",
		"fifo,H,logic,cut,true,,,")

	o.Zero = time.Date(2026, time.March, 4, 23, 30, 0, 0, time.UTC)
	r = reports.Forecast(o)
	mentions(t, printed(t, r, reports.Table), "from 2026-03-04 23:30",
		"L1 5 Mar 00:30 5 Mar 00:30 5 Mar 00:30 5 Mar 00:20")
	mentions(t, printed(t, r, reports.CSV), ",2026-03-05 00:20,2026-03-05 00:30,")
	mentions(t, printed(t, r, reports.JSON), `"time_zero": "2026-03-04T23:30:00"`)
}

func TestAForecastWithTwoPoliciesNamesTheLotsSaved(t *testing.T) {
	s := smallArea("study.replications=20", "lots.L2.due=45")
	r := reports.Forecast(outlook(t, s, "fifo", "edd"))
	mentions(t, printed(t, r, reports.Table), "A switch to edd would help L2, and harm L1.", "L2 100 0 100 0 0 100")
	text := printed(t, r, reports.JSON)
	saved, end := field(t, text, "switch", "saved", 0, "id"), field(t, text, "switch", "lots", 1, "end", "p50")
	if saved != "L2" || end != 60.0 {
		t.Errorf("it saves %v, and L2 ends at %v", saved, end)
	}
}
