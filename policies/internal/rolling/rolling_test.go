package rolling

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/optimizer/horizon"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

// watched looks at a policy after each of its decisions.
type watched struct {
	*Policy
	look func(*Policy, *sim.Fab)
}

func (w watched) Decide(f *sim.Fab) error {
	err := w.Policy.Decide(f)
	w.look(w.Policy, f)
	return err
}

func watch(t *testing.T, fab string, period sim.Time, look func(*Policy, *sim.Fab)) *sim.Result {
	t.Helper()
	s, err := scenarios.Parse("test.yaml", []byte(`
time_unit: min
tools: [{name: t}]
routes: [{name: r, steps: [{name: s, tool: t, time: 10}]}]
`+fab))
	if err != nil {
		t.Fatal(err)
	}
	policy := New(horizon.NewCore(horizon.Defaults(s)), period)
	result, err := sim.Run(t.Context(), s, watched{policy, look}, sim.Options{Seed: 1, Replication: 1})
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func TestALongListIsAnnouncedAFewLotsAtATime(t *testing.T) {
	var lots []string
	for n := range 3 * announcedLots {
		lots = append(lots, fmt.Sprintf("{id: L%d, route: r, release: %d}", n, 1+20*n))
	}
	most := 0
	result := watch(t, "variability: 0.1\nlots: ["+strings.Join(lots, ", ")+"]", 0, func(p *Policy, _ *sim.Fab) {
		most = max(most, p.observer.pending)
	})
	if done := int(result.Metrics[sim.Completed]); most != announcedLots || done != len(lots) {
		t.Errorf("%d lots were announced at once, and %d completed", most, done)
	}
}

const stream = "arrivals: [{route: r, every: 25}]\nstudy: {horizon: 10d}"

func TestTheRecordsOfLotsThatLeftAreUsedAgain(t *testing.T) {
	records := 0
	result := watch(t, stream, 0, func(p *Policy, _ *sim.Fab) { records = len(p.observer.records) })
	if result.Metrics[sim.Completed] < 500 || records > 3 {
		t.Errorf("%v lots took %d records", result.Metrics[sim.Completed], records)
	}
}

func TestAPeriodSpacesTheSearches(t *testing.T) {
	var searches []sim.Time
	watch(t, stream, scenarios.Day, func(p *Policy, _ *sim.Fab) { searches = append(searches, p.searched) })
	if searches = slices.Compact(searches); len(searches) != 10 {
		t.Errorf("it searched at %v", searches)
	}
}
