package onetool_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/onetool"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

func TestAnIndexChainsTheStatesOfEachKey(t *testing.T) {
	var index onetool.Index
	random := rand.New(rand.NewPCG(1, 0))
	for _, states := range []int{300, 7, 1000} {
		index.Reset(states)
		want := map[uint64][]int32{}
		for state := range int32(states) {
			// These keys share a few slots.
			key := random.Uint64N(40)<<32 | random.Uint64N(3)
			index.Add(key)
			want[key] = slices.Insert(want[key], 0, state)
		}
		want[99] = nil
		for key, chain := range want {
			var got []int32
			for state := index.First(key); state != onetool.None; state = index.Next(state) {
				got = append(got, state)
			}
			if !slices.Equal(got, chain) {
				t.Fatalf("key %x has states %v, want %v", key, got, chain)
			}
		}
	}
}

func TestAMissOutranksAnyValueAndRoundingNone(t *testing.T) {
	ranked := []onetool.Cost{{Value: 5}, {Value: 1e15}, {Missed: 1}, onetool.Worst()}
	for i, a := range ranked {
		for j, b := range ranked {
			if a.Less(b) != (i < j) {
				t.Errorf("%v less than %v: %v", a, b, a.Less(b))
			}
		}
	}
	if (onetool.Cost{Value: 1e15}).Less(onetool.Cost{Value: math.Nextafter(1e15, 2e15)}) {
		t.Error("rounding counts as a gain")
	}
}

func TestRoundsSpendTheirEffortAlikeOnAnyWorkers(t *testing.T) {
	const effort = 20
	quotas := func(workers int) (pooled []int64) {
		var last [onetool.Lanes]int64
		rounds := onetool.Rounds{Workers: workers, Over: func(int64) bool { return false }}
		for lane := range rounds.Meters {
			rounds.Meters[lane] = onetool.NewMeter(t.Context(), effort, onetool.Lanes)
		}
		rounds.Work = func(lane int, quota int64) {
			last[lane] = quota
			rounds.Meters[lane].Allow(quota)
			for going := true; going; {
				going = rounds.Meters[lane].Spend(1000)
			}
		}
		rounds.Pool = func(lane int) { pooled = append(pooled, last[lane]) }
		rounds.Run()
		spent := rounds.Meters[0].Spent() + rounds.Meters[1].Spent()
		if math.Abs(float64(spent)/(effort*onetool.StepsPerUnit)-1) > 0.01 {
			t.Errorf("%d workers spent %d steps", workers, spent)
		}
		return pooled
	}
	if one, two := quotas(1), quotas(2); !slices.Equal(one, two) || one[onetool.Lanes] != 2*one[0] {
		t.Errorf("the quotas are %v on one worker and %v on two", one, two)
	}
}

func TestAnOpenLinkBecomesADeadline(t *testing.T) {
	s, err := scenarios.Parse("test.yaml", []byte(`
time_unit: min
tools: [{name: clean}, {name: oven, kind: furnace, door: 2, purge: 10, wafer_move: 5, cooling: 5}]
routes:
  - name: r
    steps: [{name: a, tool: clean, time: 5}, {name: b, tool: oven, time: 60}]
    timelinks: [{from: a, to: b, limit: 100}]
lots: [{id: A, route: r, at_step: b, finished: -30}, {id: B, release: 7, steps: [{name: b, tool: oven, time: 60}]}]`))
	if err != nil {
		t.Fatal(err)
	}
	if onetool.Tool(s, scenarios.WetBench) != nil {
		t.Error("a furnace passes for a bench")
	}
	jobs := onetool.Read(s, onetool.Tool(s, scenarios.Furnace)).Jobs
	if jobs[0].Deadline != 70*scenarios.Minute || jobs[1].Deadline != scenarios.Never ||
		jobs[1].Release != 7*scenarios.Minute {
		t.Errorf("the jobs are %+v", jobs)
	}
}
