package check

import (
	"cmp"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// lot is one lot and all that happened to it.
type lot struct {
	scenarios.Lot
	position int // in the scenario's list, or unlisted
	route    *scenarios.Route
	rows     []*schedule.Activity
	visits   []*visit
}

// unlisted is the position of a lot from an arrival stream.
const unlisted = -1

// visit is one lot's stay on one tool, for one step.
type visit struct {
	lot        *lot
	at         scenarios.StepID
	step       *scenarios.Step
	tool       *tool
	time       scenarios.Dist // the step's time on this tool
	rows       []*schedule.Activity
	start, end scenarios.Time
	cut        bool       // it stopped before the step was done
	left       *remainder // nil unless it began before the start
	repeat     bool       // the lot has been at this step, or past it, before
}

// all lists the visit's rows of one kind, in order of time.
func (v *visit) all(kind schedule.Kind) []*schedule.Activity {
	var rows []*schedule.Activity
	for _, row := range v.rows {
		if row.Kind == kind {
			rows = append(rows, row)
		}
	}
	return rows
}

func (v *visit) last() *schedule.Activity { return v.rows[len(v.rows)-1] }

func (c *checker) addLot(l scenarios.Lot, position int) {
	if l.Hold {
		return
	}
	added := &lot{Lot: l, position: position, route: &c.s.Routes[l.Route]}
	c.lots = append(c.lots, added)
	c.byID[l.ID] = added
}

// file hands a copy of each row to its lot or its tool, in order of time.
func (c *checker) file(activities []schedule.Activity) error {
	rows := slices.Clone(activities)
	slices.SortStableFunc(rows, func(a, b schedule.Activity) int { return inTimeOrder(&a, &b) })
	for i := range rows {
		row := &rows[i]
		t := c.byName[row.Tool]
		switch {
		case t == nil:
			return c.broken(Record, "%s: the scenario has no such tool", row)
		case c.before(row.End, row.Start):
			return c.broken(Record, "%s: it ends before it starts", row)
		case c.before(row.Start, c.s.Start) && !c.mayPrecedeStart(t, row):
			return c.broken(Record, "%s: nothing starts before %s", row, c.s.Start)
		case c.before(c.end, row.End):
			return c.broken(Record, "%s: the run ends at %s", row, c.end)
		case row.Cut && c.source == plan:
			return c.broken(Record, "%s: it is cut short", row)
		case !slices.Contains(kindsOn(t.group.Kind), row.Kind):
			return c.broken(Record, "%s: a %s tool has no such activity", row, t.group.Kind)
		}
		switch row.Kind {
		case schedule.Down:
			t.downs = append(t.downs, row)
		case schedule.Maintenance:
			t.maintenance = append(t.maintenance, row)
		case schedule.Stop:
			t.stopRows = append(t.stopRows, row)
		case schedule.Setup, schedule.QualRun:
			t.preparations = append(t.preparations, row)
		case schedule.Purge: // purges are worked out from the door operations
		default:
			l := c.byID[row.Lot]
			if l == nil && slices.ContainsFunc(c.s.Lots, func(l scenarios.Lot) bool { return l.ID == row.Lot }) {
				return c.broken(Route, "%s: the lot is on hold with no end", row)
			}
			if l == nil {
				return c.broken(Record, "%s: there is no such lot", row)
			}
			l.rows = append(l.rows, row)
		}
	}
	if c.source == plan {
		c.addDowntime()
	}
	return nil
}

func (c *checker) mayPrecedeStart(t *tool, row *schedule.Activity) bool {
	if row.Lot == "" {
		return row.Kind == schedule.Down || row.Kind == schedule.Stop
	}
	l := c.byID[row.Lot]
	return l != nil && c.running[l.ID] != nil && t == c.tools[l.Running.Tool] &&
		row.Step == l.route.Steps[l.AtStep].Name
}

var (
	furnaceCycle = []schedule.Kind{
		schedule.DoorIn, schedule.WaferLoad, schedule.Deposition, schedule.Cooling, schedule.WaferUnload,
		schedule.DoorOut,
	}
	outKinds     = []schedule.Kind{schedule.Down, schedule.Maintenance, schedule.Stop}
	furnaceKinds = slices.Concat(furnaceCycle, []schedule.Kind{schedule.Purge}, outKinds)
	benchKinds   = append([]schedule.Kind{schedule.Transfer, schedule.Bath}, outKinds...)
	plainKinds   = append([]schedule.Kind{schedule.Process, schedule.Setup, schedule.QualRun}, outKinds...)
)

func kindsOn(kind scenarios.Kind) []schedule.Kind {
	switch kind {
	case scenarios.WetBench:
		return benchKinds
	case scenarios.Furnace:
		return furnaceKinds
	case scenarios.Single, scenarios.Batch, scenarios.Delay:
		return plainKinds
	}
	return nil
}

func inTimeOrder(a, b *schedule.Activity) int {
	return cmp.Or(cmp.Compare(a.Start, b.Start), cmp.Compare(a.End, b.End))
}

// gatherVisits groups a lot's rows into visits, in order of start. A plan has
// one visit to a step; a run may come back to it.
func (c *checker) gatherVisits(l *lot) error {
	latest := map[scenarios.StepID]*visit{}
	reached := scenarios.NoStep
	c.dropPast(l)
	for i, row := range l.rows {
		at, known := c.steps[l.route][row.Step]
		if !known {
			return c.broken(Record, "%s: the lot's route has no such step", row)
		}
		v := latest[at]
		if v == nil || c.source != plan && v.isOver(row) {
			v = &visit{lot: l, at: at, step: &l.route.Steps[at], tool: c.byName[row.Tool], start: row.Start,
				end: row.End, repeat: at <= reached}
			option := slices.IndexFunc(v.step.Options, func(o scenarios.Option) bool { return o.Group == v.tool.id })
			if option < 0 {
				return c.broken(Qualification, "%s: the tool is not qualified for the step", row)
			}
			v.time = v.step.Options[option].Time
			if i == 0 && c.running[l.ID] != nil {
				if err := c.resume(v, row); err != nil {
					return err
				}
			}
			latest[at], reached = v, max(reached, at)
			l.visits = append(l.visits, v)
			v.tool.visits = append(v.tool.visits, v)
		}
		if row.Tool != v.tool.name {
			return c.broken(Route, "%s: the step began on %q", row, v.tool.name)
		}
		v.rows = append(v.rows, row)
		v.end, v.cut = max(v.end, row.End), v.cut || row.Cut
		if c.source == rowsOnly {
			c.inferCut(v, l.rows[i+1:])
		}
	}
	return nil
}

// isOver reports whether a further row of the same step begins a new visit.
func (v *visit) isOver(next *schedule.Activity) bool {
	switch v.tool.group.Kind {
	case scenarios.WetBench:
		return v.cut || len(v.rows) == 2*len(v.tool.group.Baths)+1
	case scenarios.Furnace:
		return next.Kind == schedule.DoorIn || len(v.rows) == len(furnaceCycle)
	case scenarios.Single, scenarios.Batch, scenarios.Delay:
	}
	return true
}

func inOrderOfEntry(a, b *visit) int {
	return cmp.Or(cmp.Compare(a.entered(), b.entered()), cmp.Compare(a.end, b.end))
}

// entered is the visit's start, or for one that was under way, a time before every other's.
func (v *visit) entered() scenarios.Time {
	if v.left != nil {
		return longAgo + v.left.Since
	}
	return v.start
}

// batches groups a tool's visits into those that start and end together, in
// order of time. Visits for which instant is true take no time to begin, so
// several batches may begin at once and are told apart by what fits together.
func (c *checker) batches(t *tool, instant func(*visit) bool) ([][]*visit, error) {
	slices.SortStableFunc(t.visits, inOrderOfEntry)
	var batches [][]*visit
	for _, v := range t.visits {
		if len(batches) > 0 {
			batch := &batches[len(batches)-1]
			if first := (*batch)[0]; c.same(first.start, v.start) && c.same(first.end, v.end) && first.left == v.left {
				err := c.checkRoom(*batch, v)
				if err == nil {
					*batch = append(*batch, v)
					continue
				}
				if !instant(v) {
					return nil, err
				}
			}
		}
		batches = append(batches, []*visit{v})
	}
	return batches, nil
}

// checkRoom says why a visit cannot join a batch, if it cannot.
func (c *checker) checkRoom(batch []*visit, v *visit) error {
	first, wafers := batch[0], v.lot.Wafers
	for _, member := range batch {
		wafers += member.lot.Wafers
	}
	limit := max(first.step.MaxWafers, v.step.MaxWafers)
	switch {
	case len(batch) >= max(1, v.tool.group.Capacity):
		return c.broken(Capacity, "%s: the tool holds %d, and is full with lot %q", v, len(batch), first.lot.ID)
	case first.step.Recipe != v.step.Recipe:
		return c.broken(Batching, "%s: its recipe is %q, but lot %q in the batch has %q", v, v.step.Recipe,
			first.lot.ID, first.step.Recipe)
	case limit > 0 && wafers > limit:
		return c.broken(Capacity, "%s: the batch has %d wafers, and the limit is %d", v, wafers, limit)
	}
	return nil
}

// oneAtATime checks that no two rows overlap on a resource.
func (c *checker) oneAtATime(rows []*schedule.Activity, resource string) error {
	slices.SortStableFunc(rows, inTimeOrder)
	var holder *schedule.Activity
	for _, row := range rows {
		if holder != nil && c.before(row.Start, holder.End) && c.before(holder.Start, row.End) {
			return c.broken(Capacity, "%s is needed twice at once: for %s, and for %s", resource, holder, row)
		}
		if holder == nil || row.End > holder.End {
			holder = row
		}
	}
	return nil
}
