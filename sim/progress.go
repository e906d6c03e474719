package sim

import (
	"errors"
	"fmt"
	"strings"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

// MaxWIP is the most lots in process, besides the listed ones, that a run of
// any fab allows. A fab of under 900 tools gives up sooner: at 10,000 lots and
// 100 for each tool.
const MaxWIP = 100_000

// wipLimit is lower for a small fab, whose policies weigh every waiting lot at
// every arrival and would take minutes to reach MaxWIP.
func (f *Fab) wipLimit() int { return len(f.listed) + min(MaxWIP, 10_000+100*len(f.tools)) }

// Reasons for a run to give up.
var (
	// ErrStuck means that lots are left that will never finish.
	ErrStuck = errors.New("the run cannot progress")
	// ErrOverloaded means that the WIP passed its limit (see MaxWIP), or that it
	// is high and has long been rising steadily.
	ErrOverloaded = errors.New("the fab is overloaded")
)

const (
	// A fab can stay busy and get nowhere: a job that restarts at every
	// failure, a link that always ends in rework, a policy that only sets alarms.
	maxFruitless = 1_000_000
	maxReworks   = 1000
	lotsNamed    = 5
)

func (f *Fab) checkProgress() error {
	f.fruitless++
	if f.calendar.Len() > f.background && f.fruitless <= maxFruitless && f.now <= scenarios.Never/2 {
		return nil
	}
	return f.whyNoProgress()
}

func (f *Fab) whyNoProgress() error {
	switch {
	case f.wip == 0:
		f.fruitless = 0
	// A stream past its last arrival has no event, yet a policy cannot know that.
	case f.calendar.Len() == f.background && !f.Arriving():
		return f.stuck("nothing more will happen")
	case f.fruitless > maxFruitless || f.now > scenarios.Never/2:
		return f.stuck("events go by and no step ends")
	}
	return nil
}

func (f *Fab) stuck(how string) error {
	var text strings.Builder
	named := 0
	for l := range f.Lots() {
		if named++; named > lotsNamed {
			fmt.Fprintf(&text, "\n  and %d more", f.wip-lotsNamed)
			break
		}
		fmt.Fprintf(&text, "\n  lot %q, at step %q since %s: %s", l.Name(), l.Step().Name, f.clock(l.Since()),
			f.whyStuck(l))
	}
	return fmt.Errorf("%w: %s%s", ErrStuck, how, text.String())
}

func (f *Fab) whyStuck(l Lot) string {
	g := f.whereabouts(l.l)
	switch {
	case l.l.tool != nil && g.OnFailure == scenarios.Restart && l.l.tool.failures > 0:
		return fmt.Sprintf("tool %q keeps failing before the work ends, and restarts it", l.l.tool.name)
	case l.l.tool != nil:
		return fmt.Sprintf("it is inside tool %q, and the policy does not move it on", l.l.tool.name)
	case l.l.place == Travelling:
		return "it is on its way"
	case !f.InTurn(g.id, l):
		return fmt.Sprintf("%q takes lots in a fixed order, and an earlier one has not come", g.Name)
	case len(g.idle.all) == 0:
		return fmt.Sprintf("no tool of %q is free", g.Name)
	case l.l.note != "":
		return "the policy holds it: " + l.l.note
	default:
		return fmt.Sprintf("tool %q is free, and the policy does not start it", g.idle.all[0].Name())
	}
}
