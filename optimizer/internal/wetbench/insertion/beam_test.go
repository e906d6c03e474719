package insertion

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

// randomList has small whole times, so that transfers often touch.
func randomList(random *rand.Rand, lots, robots int) *List {
	bench := &scenarios.ToolGroup{Robots: robots, Transfers: []Time{Time(1 + random.IntN(3))}}
	for range 1 + random.IntN(7) {
		bench.Baths = append(bench.Baths, []scenarios.Bath{scenarios.Chemical, scenarios.Water}[random.IntN(2)])
		bench.Transfers = append(bench.Transfers, Time(1+random.IntN(3)))
	}
	list := &List{
		Benches: []*scenarios.ToolGroup{bench, bench}, Opens: []Time{0, 7}, Takes: func(int, int) bool { return true },
		Cost: func(_ int, _, end Time) float64 { return float64(end) }, Slope: func(int) float64 { return 1 },
	}
	for id := range lots {
		lot := Lot{ID: id, Release: Time(random.IntN(1 + 4*id))}
		for range bench.Baths {
			lot.Baths = append(lot.Baths, Time(1+random.IntN(12)))
		}
		list.Lots, list.Bench = append(list.Lots, lot), append(list.Bench, id%2)
	}
	return list
}

// A long list is planned in many horizons, each of which retimes the lots inside.
func TestEveryListIsPlannedWithinThePhysics(t *testing.T) {
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 0))
		list, planned := randomList(random, []int{1, 9, 50}[seed%3], 1+int(seed/3%3)), 0
		for b, passes := range new(Roller).Roll(list, 500_000, seed%2 == 0, random, func(int) bool { return true }) {
			var ahead []scenarios.Passage
			for _, pass := range passes {
				lot, bench := list.Lots[pass.ID], list.Benches[b]
				err := bench.CheckMoves(ahead, lot.Baths, pass.Transfers)
				if err != nil || pass.Transfers[0].Start < max(lot.Release, list.Opens[b]) {
					t.Fatalf("seed %d, lot %d: %v in %v", seed, pass.ID, err, pass.Transfers)
				}
				ahead = append(ahead, bench.Passage(pass.Transfers))
				planned++
			}
		}
		if planned != len(list.Lots) {
			t.Errorf("seed %d: %d of %d lots are planned", seed, planned, len(list.Lots))
		}
	}
}

// naiveStarts times a one-robot plan's order of transfers from scratch, by raising starts until none breaks a rule.
func naiveStarts(p *Problem, plan *Plan) [][]Time {
	type place struct{ position, k int }
	var order []place
	starts, length := make([][]Time, len(plan.Passes)), p.Bench.Transfers
	for position := range starts {
		starts[position] = make([]Time, len(length))
		starts[position][0] = p.Lots[plan.Order[position]].Release
		for k := range length {
			order = append(order, place{position, k})
		}
	}
	slices.SortFunc(order, func(a, b place) int {
		return cmp.Compare(plan.Passes[a.position][a.k].Start, plan.Passes[b.position][b.k].Start)
	})
	for changed := true; changed; {
		changed = false
		raise := func(start *Time, to Time) {
			changed = changed || to > *start
			*start = max(*start, to)
		}
		var free Time
		for _, at := range order {
			row, k := starts[at.position], at.k
			raise(&row[k], free)
			if k > 0 {
				lag := length[k-1] + p.Lots[plan.Order[at.position]].Baths[k-1]
				raise(&row[k], row[k-1]+lag)
				if p.Bench.Baths[k-1] == scenarios.Chemical {
					raise(&row[k-1], row[k]-lag)
				}
			}
			free = row[k] + length[k]
		}
	}
	return starts
}

func TestPushingAgreesWithTimingFromScratch(t *testing.T) {
	for seed := range uint64(100) {
		list := randomList(rand.New(rand.NewPCG(seed, 1)), 7, 1)
		p := &Problem{Bench: list.Benches[0], Lots: list.Lots, Cost: list.Cost, Slope: 7}
		plan, _ := new(Planner).Plan(p, Options{Steps: 200_000, Choices: 3, Haste: 1})
		for position, want := range naiveStarts(p, plan) {
			got := plan.Passes[position]
			if !slices.EqualFunc(got, want, func(move Transfer, start Time) bool { return move.Start == start }) {
				t.Fatalf("seed %d, position %d: got %v, want %v", seed, position, got, want)
			}
		}
	}
}
