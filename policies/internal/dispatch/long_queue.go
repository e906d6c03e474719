package dispatch

import (
	"cmp"
	"slices"
	"sort"

	"github.com/fabhorizon/fabhorizon/internal/seek"
	"github.com/fabhorizon/fabhorizon/sim"
)

// A queue is indexed from longFrom lots, where that begins to beat reading
// them all, and until it has fewer than shortBelow. Tests lower them.
var longFrom, shortBelow = 256, 64

// Crowded reports a queue longer than any in a working fab. A [Steady] rule may wait for that before it is indexed.
func (d *Dispatcher) Crowded(g sim.GroupID) bool { return len(d.Fab.Queue(g)) >= 4*longFrom }

// longQueue sorts a queue into classes of lots that tools and rule treat alike.
// Only the best of each class can start next, or on a batch tool the best
// batchful. So those are all that the drivers are shown.
type longQueue struct {
	entries []entry // by number; 0 stands for none
	vacant  []entryID
	order   []entryID  // as in the queue when it was last read
	started []sim.Turn // of the batch that the group has started since
	classes map[classKey]*class
	apart   []float64
	time    sim.Time // the sum of the lots' process times

	best      []scored
	shortlist []sim.Lot
}

// classKey has what bears on whether a lot can start and join a batch, besides its rule's class.
type classKey struct {
	Class
	tool   sim.Tool
	recipe sim.RecipeID
	setup  string

	setupTime                    sim.Time
	setupAlways                  bool
	reactor, boat                int
	wafers, minWafers, maxWafers int
}

type class struct {
	key  classKey
	root entryID
	best []sim.Lot // kept until a lot joins or leaves, if the order in the class cannot change
}

// Waiting lists the lots that could be the next to start in a group, in the
// order of its queue. That is all of them, unless the queue is long and the
// rule is [Steady] or [Drifting]. The rule must be prepared for the group.
func (d *Dispatcher) Waiting(id sim.GroupID) []sim.Lot {
	g, queue := &d.groups[id], d.Fab.Queue(id)
	if g.long == nil && len(queue) < longFrom {
		return queue
	}
	q := d.index(g)
	if q == nil || len(q.classes)*g.Capacity > len(queue)/2 {
		return queue
	}
	q.shortlist = q.shortlist[:0]
	for _, c := range q.classes {
		q.shortlist = append(q.shortlist, search{q, d, g}.bestOf(c)...)
	}
	if g.stops && d.stopInTheWay(g, q.shortlist) {
		return queue
	}
	slices.SortFunc(q.shortlist, func(a, b sim.Lot) int { return cmp.Compare(a.Turn(), b.Turn()) })
	return q.shortlist
}

// stopInTheWay reports that an idle tool refuses one of the lots for its length. A shorter one of its class may fit.
func (d *Dispatcher) stopInTheWay(g *group, lots []sim.Lot) bool {
	for _, t := range d.Fab.Idle(g.id) {
		for _, l := range lots {
			if t.Qualified(l) && !t.BreaksRun(l) && !t.Takes(l) {
				return true
			}
		}
	}
	return false
}

// QueueTime is the sum of the process times of all lots that wait for a group.
func (d *Dispatcher) QueueTime(id sim.GroupID) (sum sim.Time) {
	if q := d.index(&d.groups[id]); q != nil {
		return q.time
	}
	for _, l := range d.Fab.Queue(id) {
		sum += l.TimeOn(id)
	}
	return sum
}

// index brings a group's long queue up to date, or gives nil if it needs none or can have none.
func (d *Dispatcher) index(g *group) *longQueue {
	queue := d.Fab.Queue(g.id)
	switch {
	case len(queue) < shortBelow:
		g.long = nil
		return nil
	case g.long != nil:
	case len(queue) < longFrom || g.FixedOrder || d.drifting == nil && (d.steady == nil || !d.steady.Steady(g.id)):
		return nil
	default:
		g.long = &longQueue{entries: make([]entry, 1, len(queue)+1), classes: map[classKey]*class{}}
	}
	q := g.long
	q.dropStarted()
	// Lots join at the end, so the two lists agree up to the first lot that has left, and nowhere after it.
	differ := func(i int) bool { return i >= len(queue) || q.entries[q.order[i]].turn != queue[i].Turn() }
	for len(q.order) > 0 && differ(len(q.order)-1) {
		q.drop(sort.Search(len(q.order), differ))
	}
	for _, l := range queue[len(q.order):] {
		e := entry{lot: l, turn: l.Turn(), time: l.TimeOn(g.id)}
		key := d.classOf(g, l)
		if d.drifting != nil {
			e.x, e.y = d.drifting.Traits(g.id, l)
			key.Class[0] = q.setApart(e.x)
		}
		q.add(e, key)
	}
	return q
}

// setApart gives the first few values of x a class each, and all others class 0.
// Lots on shared routes have few values, and a tree of one value needs no search.
func (q *longQueue) setApart(x float64) int64 {
	const few = 16
	if len(q.apart) < few && !slices.Contains(q.apart, x) {
		q.apart = append(q.apart, x)
	}
	return int64(slices.Index(q.apart, x) + 1)
}

func (d *Dispatcher) classOf(g *group, l sim.Lot) (key classKey) {
	if d.drifting == nil {
		key.Class = d.steady.Class(g.id, l)
	}
	if tool, dedicated := l.Dedicated(); dedicated {
		key.tool = tool
	}
	if !g.batches && !g.changes && !g.minRuns {
		return key
	}
	step := l.Step()
	key.recipe, key.setup = l.Recipe(), step.Setup
	key.setupTime, key.setupAlways = step.SetupTime, step.SetupAlways
	key.reactor, key.boat = step.Reactor, step.Boat
	if step.MinWafers > 0 || step.MaxWafers > 0 {
		key.wafers = l.Wafers()
		key.minWafers, key.maxWafers = step.MinWafers, step.MaxWafers
	}
	return key
}

func (q *longQueue) add(e entry, key classKey) {
	e.class = q.classes[key]
	if e.class == nil {
		e.class = &class{key: key}
		q.classes[key] = e.class
	}
	id := entryID(len(q.entries))
	if n := len(q.vacant); n > 0 {
		id, q.vacant = q.vacant[n-1], q.vacant[:n-1]
		q.entries[id] = e
	} else {
		q.entries = append(q.entries, e)
	}
	e.class.best = e.class.best[:0]
	e.class.root = q.insert(e.class.root, id)
	q.order = append(q.order, id)
	q.time += e.time
}

// dropStarted forgets the lots that are known to have left, which spares index its search for them.
func (q *longQueue) dropStarted() {
	turnAt := func(i int) sim.Turn { return q.entries[q.order[i]].turn }
	for _, turn := range q.started {
		if at := seek.Index(len(q.order), turnAt, turn); at >= 0 {
			q.drop(at)
		}
	}
	q.started = q.started[:0]
}

// drop forgets the lot at a place in the order.
func (q *longQueue) drop(at int) {
	id := q.order[at]
	if 2*at < len(q.order) {
		copy(q.order[1:], q.order[:at])
		q.order = q.order[1:]
	} else {
		q.order = slices.Delete(q.order, at, at+1)
	}
	e := &q.entries[id]
	e.class.best = e.class.best[:0]
	e.class.root = q.remove(e.class.root, id)
	if e.class.root == 0 {
		delete(q.classes, e.class.key)
	}
	q.time -= e.time
	q.vacant = append(q.vacant, id)
}
