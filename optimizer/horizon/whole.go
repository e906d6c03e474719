package horizon

import (
	"context"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

// wholeState gives the lots of successive States keys that last.
type wholeState struct {
	keyOf   map[int]int // by Lot.ID
	indexOf []int       // by key: in the present State, or -1 for a free key
	keys    []int       // by index
}

// Plan decides what to do in a state. The effort is a multiple of the settings':
// with 0 nothing is searched. It is not to be mixed with [Planner.Decide] in one run.
func (p *Planner) Plan(ctx context.Context, state *State, effort int) Decision {
	f, w := p.floor, &p.whole
	p.Advance(Moment{Now: state.Now, Arriving: len(f.Scenario.Arrivals) > 0 && !state.Drained})
	p.assignKeys(state)
	inside := map[int]bool{}
	for id, tool := range state.Tools {
		tool.Batches = slices.Clone(tool.Batches)
		for b := range tool.Batches {
			lots := slices.Clone(tool.Batches[b].Lots)
			for n, index := range lots {
				inside[index], lots[n] = true, w.keys[index]
			}
			tool.Batches[b].Lots = lots
		}
		p.SetTool(scenarios.ToolID(id), &tool)
	}
	for index, lot := range state.Lots {
		lot.Inside = inside[index]
		p.SetLot(w.keys[index], &lot)
	}
	f.AllAnnounced()

	decision := p.Decide(ctx, effort)
	for _, command := range decision.Commands {
		for n, key := range command.Lots {
			command.Lots[n] = w.indexOf[key]
		}
	}
	for n := range decision.Holds {
		decision.Holds[n].Lot = w.indexOf[decision.Holds[n].Lot]
	}
	if decision.Again {
		decision.Review, decision.Again = state.Now+1, false
	}
	return decision
}

// assignKeys forgets the lots that have left, and gives their keys to the new ones.
func (p *Planner) assignKeys(state *State) {
	w := &p.whole
	if w.keyOf == nil {
		w.keyOf = map[int]int{}
	}
	for key := range w.indexOf {
		w.indexOf[key] = -1
	}
	for index := range state.Lots {
		if key, known := w.keyOf[state.Lots[index].ID]; known {
			w.indexOf[key] = index
		}
	}
	var free []int
	for key, index := range w.indexOf {
		if index >= 0 {
			continue
		}
		if l := p.floor.Lot(key); l != nil {
			delete(w.keyOf, l.ID)
			p.RemoveLot(key)
		}
		free = append(free, key)
	}
	w.keys = w.keys[:0]
	for index := range state.Lots {
		key, known := w.keyOf[state.Lots[index].ID]
		switch {
		case known:
		case len(free) > 0:
			key, free = free[0], free[1:]
		default:
			key, w.indexOf = len(w.indexOf), append(w.indexOf, 0)
		}
		w.keyOf[state.Lots[index].ID], w.indexOf[key] = key, index
		w.keys = append(w.keys, key)
	}
}
