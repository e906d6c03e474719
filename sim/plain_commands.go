package sim

import (
	"errors"
	"fmt"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

// SetUp readies an idle single or batch tool for a step before its lot is
// there: the setup, and the qual-run if one is due.
func (t Tool) SetUp(route scenarios.RouteID, at scenarios.StepID) error {
	p, isPlain := t.t.machine.(*plain)
	if !isPlain || !t.Idle() {
		return refuse(t.t, errors.New("only an idle single or batch tool can be set up"))
	}
	if route < 0 || int(route) >= len(t.f.routes) || at < 0 || int(at) >= len(t.f.routes[route].steps) {
		return refuse(t.t, fmt.Errorf("there is no step %d on route %d", at, route))
	}
	st := &t.f.routes[route].steps[at]
	o := st.on(t.t.group.id)
	if o == nil {
		return refuse(t.t, fmt.Errorf("it is not qualified for step %q", st.Name))
	}
	if t.t.setup.BreaksRun(o.need) && t.runGoesOn() {
		return refuse(t.t, errMinRun)
	}
	if setup, qual := t.t.changeover(o); setup+qual > 0 {
		if !t.f.endsBeforeStop(t.t, setup+qual) {
			return refuse(t.t, errRunsIntoStop)
		}
		p.take(t.f, t.t, o, nil)
		t.f.refresh(t.t)
	}
	return nil
}

// BatchesSince is the number of batches that a tool with qual-runs has started
// since it last ran a recipe, or since the start. A batch in setup counts.
func (t Tool) BatchesSince(recipe string) int {
	local := t.t.group.setups.Recipe(recipe)
	p, isPlain := t.t.machine.(*plain)
	if local < 0 || !isPlain || t.t.lastRun == nil {
		return 0
	}
	since := t.t.batches - t.t.lastRun[local]
	if j := &p.jobs[p.front]; j.phase != phaseProcess && len(j.lots) > 0 {
		if j.option.need.Recipe == local {
			return 0
		}
		since++
	}
	return since
}
