package scenarios

import (
	"fmt"
	"slices"
)

// Move is one transfer of a lot by a wet bench's robot: into a bath, or out of
// the last one.
type Move struct {
	Start Time
	Robot int // counted from 0
}

// Passage is one lot's way through a wet bench.
type Passage struct {
	Moves []Move
	Ends  []Time // of each move; a failure can stretch one
}

// Passage gives moves through the bench their ends.
func (g *ToolGroup) Passage(moves []Move) Passage {
	p := Passage{Moves: moves, Ends: make([]Time, len(moves))}
	for m, move := range moves {
		p.Ends[m] = move.Start + g.Transfers[m]
	}
	return p
}

// Exit is when the lot has left the bench.
func (p *Passage) Exit() Time { return p.Ends[len(p.Ends)-1] }

// moveFreeFrom is the earliest start from a given time for move m of a new lot
// on one robot, behind the lots inside.
func (g *ToolGroup) moveFreeFrom(inside []Passage, m, robot int, at Time) Time {
	length := g.Transfers[m]
	if n := len(inside); n > 0 && m < len(g.Baths) {
		ahead := &inside[n-1]
		if ahead.Moves[m+1].Robot == robot {
			at = max(at, ahead.Ends[m+1])
		} else {
			at = max(at, ahead.Moves[m+1].Start-length)
		}
	}
	for moved := true; moved; {
		moved = false
		for i := range inside {
			other := &inside[i]
			for k, move := range other.Moves {
				if move.Start >= at+length {
					break
				}
				if move.Robot == robot && at < other.Ends[k] {
					at, moved = other.Ends[k], true
				}
			}
		}
	}
	return at
}

// EarliestMoves finds the first way through a wet bench, from a given time on,
// that disturbs none of the lots inside, which are in order of entry. It writes
// over buffer. A move that has to wait drags the moves before it along, back to
// the last water bath, since a chemical bath's time is exact.
func (g *ToolGroup) EarliestMoves(inside []Passage, baths []Time, from Time, buffer []Move) []Move {
	moves := slices.Grow(buffer[:0], len(g.Transfers))[:len(g.Transfers)]
	for m := range moves {
		moves[m] = Move{Start: from}
	}
	for m := 0; m < len(moves); {
		ready := from
		if m > 0 {
			ready = moves[m-1].Start + g.Transfers[m-1] + baths[m-1]
		}
		best := Move{Start: Never}
		for robot := range g.Robots {
			if at := g.moveFreeFrom(inside, m, robot, max(ready, moves[m].Start)); at < best.Start {
				best = Move{Start: at, Robot: robot}
			}
		}
		moves[m] = best
		if m > 0 && best.Start > ready && g.Baths[m-1] == Chemical {
			m--
			moves[m].Start += best.Start - ready
		} else {
			m++
		}
	}
	return moves
}

// CheckMoves says why a lot cannot go through a wet bench with these moves,
// behind the lots inside.
func (g *ToolGroup) CheckMoves(inside []Passage, baths []Time, moves []Move) error {
	if len(moves) != len(g.Transfers) {
		return fmt.Errorf("it takes %d moves, not %d", len(g.Transfers), len(moves))
	}
	for m, move := range moves {
		if move.Robot < 0 || move.Robot >= g.Robots {
			return fmt.Errorf("it has no robot %d", move.Robot+1)
		}
		if m > 0 {
			stay := move.Start - moves[m-1].Start - g.Transfers[m-1]
			if stay < baths[m-1] || stay > baths[m-1] && g.Baths[m-1] == Chemical {
				return fmt.Errorf("the stay in %s bath %d is not the recipe's", g.Baths[m-1], m)
			}
		}
		if g.moveFreeFrom(inside, m, move.Robot, move.Start) != move.Start {
			return fmt.Errorf("move %d needs a robot or a bath that another lot has", m+1)
		}
	}
	return nil
}
