package check

import (
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// history is what a tool has run so far, which decides its setups and qual-runs.
type history struct {
	tool     *tool
	state    string         // the recipe or setup state; empty before the first job
	prepared string         // the recipe that it was readied for before the start, until its first job
	batches  int            // how many it has run
	lastRan  map[string]int // the count of batches when each recipe last ran
}

func (c *checker) newHistory(t *tool) *history {
	h := &history{tool: t, state: t.start.Recipe, prepared: t.start.Prepared, lastRan: map[string]int{}}
	for recipe, since := range t.start.BatchesSince {
		h.lastRan[recipe] = -since
	}
	for _, work := range t.start.Work {
		if l := &c.s.Lots[work.Lots[0]]; work.Stage == scenarios.StageSetup {
			h.prepared = c.s.Routes[l.Route].Steps[l.AtStep].Recipe
		}
	}
	return h
}

// needs is the setup and the qual-run before a batch. Its lots may be at steps
// with different setup times, and the rows do not say which lot led it.
func (h *history) needs(batch []*visit) (setup, qual scenarios.Time) {
	step := batch[0].step
	if to := h.stateFor(step); h.prepared == step.Recipe && (to == "" || to == h.state) {
		return 0, 0
	}
	setup = h.setupTime(step)
	for _, v := range batch[1:] {
		setup = min(setup, h.setupTime(v.step))
	}
	return setup, h.qualTime(step.Recipe)
}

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
	h.prepared = ""
	h.batches++
	h.lastRan[step.Recipe] = h.batches
}

// checkSetupGaps checks that each batch leaves time for its setup and
// qual-run, whether or not there are rows for them.
func (c *checker) checkSetupGaps(t *tool, batches [][]*visit) error {
	h, free := c.newHistory(t), c.s.Start
	begun := max(0, t.start.SetupUntil-c.s.Start) // the rest of a changeover from before the start
	// A setup may also be done ahead of batches that leave the tool as it is.
	var widestAhead scenarios.Time
	for _, batch := range batches {
		v := batch[0]
		if v.left != nil {
			if !cascades(batch) {
				free = v.end
			}
			continue
		}
		setup, qual := h.needs(batch)
		if c.before(t.worked(free, v.start), begun+setup+qual) {
			setup += begun
		}
		begun = 0
		needed := setup + qual
		if !c.before(widestAhead, setup) {
			needed = qual
		}
		if needed > 0 && !c.roomBetweenStops(t, free, v.start, needed) {
			return c.broken(Setup, "%s: the tool is free at %s, and then needs %s of setup and %s of qual-run", v, free,
				setup, qual)
		}
		widestAhead = max(widestAhead, t.worked(free, v.start)-qual)
		if h.stateFor(v.step) != "" {
			widestAhead = 0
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
	h, fresh := c.newHistory(t), false // fresh: set up since the last batch
	for _, j := range jobs {
		switch {
		case j.batch != nil && j.batch[0].left != nil:
		case j.batch == nil && c.setupUnderWay(t, j.row):
			if err := c.checkDuration(t, j.row, exactly(t.start.SetupUntil-c.s.Start)); err != nil {
				return err
			}
		case j.row.Kind == schedule.Setup:
			want := exactly(h.changeTime(j.row.Resource))
			if t.states {
				want = atLeast(0) // the time may be that of a step, and the row names none
			}
			if err := c.checkDuration(t, j.row, want); err != nil {
				return err
			}
			h.state, fresh = j.row.Resource, true
		case j.row.Kind == schedule.QualRun:
			if err := c.checkDuration(t, j.row, exactly(t.group.QualRun.Time)); err != nil {
				return err
			}
			h.lastRan[j.row.Resource] = h.batches
			if !t.states && (h.state != j.row.Resource && h.changeTime(j.row.Resource) == 0) {
				h.state, fresh = j.row.Resource, true
			}
		default:
			v := j.batch[0]
			setup, qual := h.needs(j.batch)
			if setup > 0 && (!fresh || h.state != h.stateFor(v.step)) {
				return c.broken(Setup, "%s: the tool is set for %q and needs a setup of %s", v, h.state, setup)
			}
			if qual > 0 {
				return c.broken(Setup, "%s: a qual-run of %s is due first", v, qual)
			}
			h.run(v.step)
			fresh = false
		}
	}
	return nil
}
