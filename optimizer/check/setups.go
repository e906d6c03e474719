package check

import (
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// history is what a tool has run so far, which decides its setups and qual-runs.
type history struct {
	tool    *tool
	state   string         // the recipe or setup state; empty before the first job
	batches int            // how many it has run
	lastRan map[string]int // the count of batches when each recipe last ran
}

func newHistory(t *tool) *history { return &history{tool: t, lastRan: map[string]int{}} }

// stateFor is the state that a step needs, or empty when any will do.
func (h *history) stateFor(step *scenarios.Step) string {
	if h.tool.states {
		return step.Setup
	}
	return step.Recipe
}

// changeTime looks up a change from the present state in the group's table.
func (h *history) changeTime(to string) scenarios.Time {
	if h.state == "" {
		return 0
	}
	keys := [][2]string{{h.state, to}, {"", to}, {h.state, ""}, {"", ""}}
	if h.state == to {
		keys = keys[:1]
	}
	for _, key := range keys {
		for _, entry := range h.tool.group.Setups {
			if entry.From == key[0] && entry.To == key[1] {
				return entry.Time
			}
		}
	}
	return 0
}

func (h *history) setupTime(step *scenarios.Step) scenarios.Time {
	to := h.stateFor(step)
	switch {
	case to == "" || h.state == "":
		return 0
	case step.SetupTime > 0 && (to != h.state || step.SetupAlways):
		return step.SetupTime
	default:
		return h.changeTime(to)
	}
}

func (h *history) qualTime(recipe string) scenarios.Time {
	if qual := h.tool.group.QualRun; qual.After > 0 && h.batches-h.lastRan[recipe] >= qual.After {
		return qual.Time
	}
	return 0
}

func (h *history) run(step *scenarios.Step) {
	if to := h.stateFor(step); to != "" {
		h.state = to
	}
	h.batches++
	h.lastRan[step.Recipe] = h.batches
}

// checkSetupGaps checks that each batch leaves time for its setup and
// qual-run, whether or not there are rows for them.
func (c *checker) checkSetupGaps(t *tool, batches [][]*visit) error {
	h, free := newHistory(t), c.s.Start
	for _, batch := range batches {
		v := batch[0]
		setup, qual := h.setupTime(v.step), h.qualTime(v.step.Recipe)
		if setup+qual > 0 && c.before(t.worked(free, v.start), setup+qual) {
			return c.broken(Setup, "%s: the tool is free at %s, and then needs %s of setup and %s of qual-run", v, free, setup, qual)
		}
		c.setups += setup
		h.run(v.step)
		if free = v.end; cascades(batch) {
			free = v.start
		}
	}
	return nil
}

// checkSetupRows follows a run's setups and qual-runs row by row, since a
// policy may set a tool up for a lot that then never comes.
func (c *checker) checkSetupRows(t *tool, jobs []job, batches [][]*visit) error {
	unnamed := slices.ContainsFunc(t.preparations, func(row *schedule.Activity) bool { return row.Resource == "" })
	if c.source == rowsOnly && (unnamed || len(t.preparations) == 0) {
		return c.checkSetupGaps(t, batches)
	}
	h, fresh := newHistory(t), false // fresh: set up since the last batch
	for _, j := range jobs {
		switch j.row.Kind {
		case schedule.Setup:
			want := exactly(h.changeTime(j.row.Resource))
			if t.states {
				want = atLeast(0) // the time may be that of a step, and the row names none
			}
			if err := c.checkDuration(t, j.row, want); err != nil {
				return err
			}
			h.state, fresh = j.row.Resource, true
		case schedule.QualRun:
			if err := c.checkDuration(t, j.row, exactly(t.group.QualRun.Time)); err != nil {
				return err
			}
			h.lastRan[j.row.Resource] = h.batches
			if !t.states && (h.state != j.row.Resource && h.changeTime(j.row.Resource) == 0) {
				h.state, fresh = j.row.Resource, true
			}
		default:
			v := j.batch[0]
			if setup := h.setupTime(v.step); setup > 0 && (!fresh || h.state != h.stateFor(v.step)) {
				return c.broken(Setup, "%s: the tool is set for %q and needs a setup of %s", v, h.state, setup)
			}
			if qual := h.qualTime(v.step.Recipe); qual > 0 {
				return c.broken(Setup, "%s: a qual-run of %s is due first", v, qual)
			}
			h.run(v.step)
			fresh = false
		}
	}
	return nil
}
