package main

import (
	"slices"
	"testing"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

func TestThePeerGetsWhatIsLeftOfALotUnderWay(t *testing.T) {
	s, err := scenarios.Load("maleck-30")
	if err != nil {
		t.Fatal(err)
	}
	p, err := newPeerProblem(s)
	if err != nil {
		t.Fatal(err)
	}
	// It waits at the third of five steps, in a link of 8,600 s.
	lot := p.Lots[slices.IndexFunc(s.Lots, func(l scenarios.Lot) bool { return l.ID == "L21" })]
	if want := []peerDeadline{{To: 0, StartBy: 8600}}; len(lot.Steps) != 3 || !slices.Equal(lot.Deadlines, want) {
		t.Errorf("it has %d steps and the deadlines %v, want 3 and %v", len(lot.Steps), lot.Deadlines, want)
	}
	if len(lot.Links) != 1 || lot.Links[0].From != 0 || lot.Links[0].To != 2 {
		t.Errorf("its links ahead are %v, want one from step 0 to step 2", lot.Links)
	}
}
