package sim

import (
	"errors"
	"fmt"
)

// Split makes a policy for one run in which first runs the given groups and
// rest all the others. To each, the other's tools are never idle, and it may
// not start work on them. First decides first, so it has the pick of lots that
// groups of both could take. It is told only of changes to its own groups.
func Split(groups []GroupID, first, rest Policy) Policy {
	return &split{groups: groups, first: first, rest: rest}
}

type split struct {
	groups      []GroupID
	first, rest Policy
	sides       [2]side
}

// side is the fab as one policy of a split sees it.
type side struct {
	barred  []bool // by group
	narrow  bool   // Changed leaves the barred groups out
	changed []GroupID
}

var errOtherSide = errors.New("another policy runs its group")

func (s *split) Decide(f *Fab) error {
	if f.side != nil {
		return errors.New("a split of the fab cannot be split again")
	}
	if s.sides[0].barred == nil {
		if err := s.divide(len(f.groups)); err != nil {
			return err
		}
	}
	defer func() { f.side = nil }()
	f.side = &s.sides[0]
	if err := s.first.Decide(f); err != nil {
		return err
	}
	f.side = &s.sides[1]
	return s.rest.Decide(f)
}

func (s *split) divide(groups int) error {
	given := make([]bool, groups)
	for _, g := range s.groups {
		if g < 0 || int(g) >= groups {
			return fmt.Errorf("the fab cannot be split at tool group %d, since it has %d", g, groups)
		}
		given[g] = true
	}
	others := make([]bool, groups)
	for g := range given {
		others[g] = !given[g]
	}
	s.sides = [2]side{{barred: others, narrow: true}, {barred: given}}
	return nil
}

// barred reports whether a group belongs to another policy than the one deciding.
func (f *Fab) barred(g GroupID) bool { return f.side != nil && f.side.barred[g] }

// ownChanges keeps the order of changed, which only grows during a decision.
// So a slice that it returned earlier stays true.
func (s *side) ownChanges(changed []GroupID) []GroupID {
	s.changed = s.changed[:0]
	for _, g := range changed {
		if !s.barred[g] {
			s.changed = append(s.changed, g)
		}
	}
	return s.changed
}

// IdleCount is the number of a group's tools that can take a lot, whichever policy of a [Split] runs them.
func (f *Fab) IdleCount(g GroupID) int { return len(f.groups[g].idle.all) }
