package remote_test

import (
	"bytes"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/cmd/fabhorizon/internal/remote"
	"github.com/fabhorizon/fabhorizon/cmd/fabhorizon/internal/wire"
	"github.com/fabhorizon/fabhorizon/optimizer/check"
	"github.com/fabhorizon/fabhorizon/policies"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/scenariotest"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim"
)

// The places in a decision, and the size of a frame's header.
const (
	atCount, atMayHold, atFeatures = 3, 4, 11
	frameHeader                    = 5
)

// client answers each frame of numbers as it is written, with no goroutine.
type client struct {
	answers *wire.Conn
	decide  func(decision []float64) []float64
}

func (c client) Write(frame []byte) (int, error) {
	if wire.Kind(frame[0]) != wire.Numbers {
		return len(frame), nil
	}
	decision := wire.Frame{Payload: frame[frameHeader:]}.AppendNumbers(nil)
	return len(frame), c.answers.SendNumbers(c.decide(decision))
}

func bind(spec remote.Spec, s *scenarios.Scenario, decide func([]float64) []float64) (*remote.Policy, error) {
	var answers bytes.Buffer
	c := &remote.Client{Conn: wire.New(&answers, client{wire.New(nil, &answers), decide})}
	spec.Name = "mine"
	return c.Bind(spec, s)
}

func play(t *testing.T, s *scenarios.Scenario, p sim.Policy) (*sim.Result, error) {
	result, err := sim.Run(t.Context(), s, p, sim.Options{Seed: s.Study.Seed, Replication: 1, Trace: true})
	if err == nil {
		// Waits that end in one instant are listed in no set order.
		slices.SortStableFunc(result.Trace.Waits, func(a, b schedule.Wait) int { return strings.Compare(a.Lot, b.Lot) })
	}
	return result, err
}

func playRemote(
	t *testing.T, s *scenarios.Scenario, spec remote.Spec, decide func([]float64) []float64,
) (*sim.Result, error) {
	t.Helper()
	policy, err := bind(spec, s, decide)
	if err != nil {
		t.Fatal(err)
	}
	return play(t, s, policy.NewRun())
}

func randomFab(seed uint64) *scenarios.Scenario {
	return scenariotest.Random(seed, scenariotest.Shape{
		Timelinks: seed%2 == 0, Failures: seed%3 == 0, Noise: seed%5 > 1, Arrivals: seed%7 > 3,
		WholeFab: seed%4 > 1, State: seed%11 > 5,
	})
}

func firstFeature(decision []float64) []float64 { return decision[atFeatures:] }

func longestWait(decision []float64) []float64 {
	scores := firstFeature(decision)
	for i := range scores {
		scores[i] = -scores[i]
	}
	return scores
}

func always(answer ...float64) func([]float64) []float64 {
	return func([]float64) []float64 { return answer }
}

func TestAClientCanRepeatABuiltInRule(t *testing.T) {
	for _, c := range []struct {
		rule   string
		spec   remote.Spec
		decide func([]float64) []float64
	}{
		{"fifo", remote.Spec{Features: []string{"wait"}}, longestWait},
		{"fifo", remote.Spec{Answer: remote.Pick}, always(0)},
		{"edd", remote.Spec{Features: []string{"due"}}, firstFeature},
	} {
		for seed := range uint64(60) {
			s := randomFab(seed)
			newRule, err := policies.Parse(c.rule, s)
			if err != nil {
				t.Fatal(err)
			}
			want, wantErr := play(t, s, newRule())
			got, err := playRemote(t, s, c.spec, c.decide)
			if (err == nil) != (wantErr == nil) || !reflect.DeepEqual(got, want) {
				t.Fatalf("%s, %+v: the run differs from %s's (%v, %v)", s.Name, c.spec, c.rule, err, wantErr)
			}
		}
	}
}

func TestAnyPicksAndHoldsGiveAValidRun(t *testing.T) {
	for seed := range uint64(60) {
		s, turn := randomFab(seed), 0
		result, err := playRemote(t, s, remote.Spec{Answer: remote.Pick, Holds: true}, func(d []float64) []float64 {
			turn++
			if turn%3 == 0 && d[atMayHold] == 1 {
				return []float64{-1}
			}
			return []float64{float64(turn % int(d[atCount]))}
		})
		// Lots that send each other back to rework for ever are the fab's doing.
		if errors.Is(err, sim.ErrStuck) && strings.Contains(err.Error(), "sent back") {
			continue
		}
		if err == nil {
			err = check.Run(s, result.Trace)
		}
		if err != nil {
			t.Fatalf("%s: %v", s.Name, err)
		}
	}
}

func threeLots(t *testing.T) *scenarios.Scenario {
	t.Helper()
	s, err := scenarios.Parse("fab", []byte(`
version: 1
time_unit: min
tools: [{name: etch/a, area: dry}, {name: etch/b, area: dry}, {name: strip}]
routes: [{name: r, steps: [{name: strip, tool: strip, time: 10}, {name: etch, tools: [etch/a, etch/b], time: 1}]}]
lots: [{id: A, route: r}, {id: B, route: r}, {id: C, route: r}]`))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestThePickedLotStartsAndTheStandingSumsUpTheRun(t *testing.T) {
	s := threeLots(t)
	last := func(decision []float64) []float64 { return []float64{decision[atCount] - 1} }
	policy, err := bind(remote.Spec{Answer: remote.Pick}, s, last)
	if err != nil {
		t.Fatal(err)
	}
	run := policy.NewRun()
	result, err := play(t, s, run)
	if err != nil {
		t.Fatal(err)
	}
	var ends []float64
	for _, lot := range result.Trace.Lots {
		ends = append(ends, s.Unit.Number(lot.End))
	}
	if want := []float64{31, 21, 11}; !slices.Equal(ends, want) {
		t.Errorf("A, B and C end at %v, want %v", ends, want)
	}
	if got, want := run.Standing(), []float64{31, 63, 3, 0, 0, 0}; !slices.Equal(got, want) {
		t.Errorf("the standing is %v, want %v", got, want)
	}
}

func TestAnAnswerOfNoUseEndsTheRun(t *testing.T) {
	for _, c := range []struct {
		form   remote.Answer
		answer []float64
		want   string
	}{
		{remote.Scores, []float64{1, 2}, "2 numbers came for 3 lots"},
		{remote.Scores, []float64{1, 2, 3, 1, 1, 1}, "6 numbers came for 3 lots"},
		{remote.Scores, []float64{1, math.NaN(), 3}, `the score of lot "B" at step "strip" is not a number`},
		{remote.Pick, nil, "0 numbers came for one pick"},
		{remote.Pick, []float64{3}, "3 is not the place of one of 3 lots"},
		{remote.Pick, []float64{0.5}, "0.5 is not the place"},
		{remote.Pick, []float64{-1}, "-1 is not the place"},
		{remote.Pick, []float64{math.NaN()}, "NaN is not the place"},
	} {
		_, err := playRemote(t, threeLots(t), remote.Spec{Answer: c.form}, always(c.answer...))
		if err == nil || !strings.Contains(err.Error(), `policy "mine": `+c.want) {
			t.Errorf("%s %v gives %v, want %q", c.form, c.answer, err, c.want)
		}
	}
}

func TestABadSpecIsRefused(t *testing.T) {
	for want, spec := range map[string]remote.Spec{
		`matches "strop" (did you mean "strip"?)`: {Groups: []string{"strop"}},
		"its list of tool groups is empty":        {Groups: []string{}},
		`for the other groups: unknown policy`:    {Others: "best"},
		`unknown feature "wiat"`:                  {Features: []string{"wiat"}},
		`feature "recipe" is text`:                {Features: []string{"recipe"}},
		`feature "due" is listed twice`:           {Features: []string{"due", "due"}},
		`not "rank"`:                              {Answer: "rank"},
		`not "log"`:                               {Rows: "log"},
	} {
		if _, err := bind(spec, threeLots(t), nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v gives %v, want %q", spec, err, want)
		}
	}
}

func TestDividingTheGroupsOfOneStepGetsACaveat(t *testing.T) {
	for pattern, want := range map[string]int{"etch/a": 1, "*/b": 1, "etch*": 0, "dry": 0, "strip": 0, "*": 0} {
		policy, err := bind(remote.Spec{Groups: []string{pattern}}, threeLots(t), nil)
		if err != nil {
			t.Fatal(err)
		}
		if got := policy.Caveats(); len(got) != want {
			t.Errorf("%s gives the caveats %q, want %d", pattern, got, want)
		}
	}
}
