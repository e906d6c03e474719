package sim

import (
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

// part indexes a ledger's accounts.
type part uint8

const (
	partProcess part = iota
	partRework
	partTransport
	partSetup
	partStalled // takes all time in a tool, until the step ends and its work is known
	partHold
	partBeforeStart
	partQueued // reported by cause
	parts
)

var partNames = [partQueued]Part{
	PartProcess, PartRework, PartTransport, PartSetup, PartStalled, PartHold, PartBeforeStart,
}

// ledger accounts for one lot's time. The accounts always add up to the time
// from its release to mark, because time only enters through turn and otherwise
// moves between accounts. So do byCause and byGroup to the account partQueued.
type ledger struct {
	mark    Time
	part    part             // the account that is running
	taker   *group           // the group that has just chosen the waiting lot
	work    Time             // what the present step takes with nothing in the way, or Never if unknown
	reached scenarios.StepID // every step before this one has been done or skipped
	spent   [parts]Time

	clocks  causeTimes // its groups' stopwatches as it joined their queues
	byCause causeTimes
	byGroup []Time // indexed by option.account
}

// numberAccounts gives each route an account for each group that it visits, so
// that a ledger's size follows its route and not the fab.
func (f *Fab) numberAccounts() [][]GroupID {
	visited := make([][]GroupID, len(f.routes))
	accounts := make([]int32, len(f.groups)) // counted from 1, for the route at hand
	for r := range f.routes {
		for s := range f.routes[r].steps {
			options := f.routes[r].steps[s].options
			for i := range options {
				g := options[i].group
				if accounts[g] == 0 {
					visited[r] = append(visited[r], g)
					accounts[g] = int32(len(visited[r]))
				}
				options[i].account = accounts[g] - 1
			}
		}
		for _, g := range visited[r] {
			accounts[g] = 0
		}
	}
	return visited
}

func (f *Fab) ledger(l *lot) *ledger { return &f.tally.ledgers[l.id] }

func (f *Fab) openLedger(l *lot) {
	t := &f.tally
	for int(l.id) >= len(t.ledgers) {
		t.ledgers = append(t.ledgers, ledger{})
	}
	books, accounts := f.ledger(l), len(t.visited[l.route.id])
	byGroup := slices.Grow(books.byGroup[:0], accounts)[:accounts]
	clear(byGroup)
	*books = ledger{part: partBeforeStart, work: scenarios.Never, byGroup: byGroup}
}

// turn books a lot's time up to now, and starts another account.
func (f *Fab) turn(l *lot, next part) *ledger {
	books := f.ledger(l)
	if books.part == partBeforeStart {
		f.bookArrival(l, books)
	}
	books.spent[books.part] += f.now - books.mark
	books.mark = f.now
	books.part = next
	return books
}

// bookArrival books the time before a lot first came to a queue or a tool.
func (f *Fab) bookArrival(l *lot, books *ledger) {
	books.mark = max(l.release, min(f.now, f.scenario.Start))
	earlier := books.mark - l.release
	var running Time
	if l.listed >= 0 {
		def := &f.scenario.Lots[l.listed]
		books.reached = def.AtStep
		if def.Started() {
			running = min(f.scenario.Start-def.Running.Since, Lot{l}.WorkFrom(def.AtStep)-Lot{l}.WorkFrom(def.AtStep+1))
		}
	}
	done := min(earlier, Lot{l}.WorkFrom(0)-Lot{l}.WorkFrom(books.reached)+running)
	books.spent[partProcess] = done
	books.spent[partBeforeStart] = earlier - done
	books.part = partTransport
	if l.holdUntil > books.mark {
		books.part = partHold
	}
}

// countHold comes as a lot that is on hold sets off for a step.
func (f *Fab) countHold(l *lot) {
	if f.ledger(l).part != partBeforeStart {
		f.turn(l, partHold)
	}
}

// countStart comes before a tool takes lots from the queue.
func (f *Fab) countStart(t *tool, lots ...*lot) {
	for _, l := range lots {
		f.ledger(l).taker = t.group
	}
}

// countRun comes as a single or batch tool begins to process a job, whose
// length does not yet include any wait for the lot ahead.
func (f *Fab) countRun(t *tool, j *job) {
	for _, l := range j.lots {
		f.ledger(l).work = j.length
	}
	switch {
	case !f.tally.measuring:
	case j.lead > 0:
		f.countNeed(t, float64(min(j.lead, j.length)))
	case t.group.Kind == scenarios.Batch:
		f.countNeed(t, float64(j.length)*f.countBatch(t, j.lots))
	default:
		f.tally.queues[t.group.id].whole += float64(j.length)
	}
}

// countPassage comes before a bench or a furnace takes lots from the queue.
// Overrun is how much longer than the mean their drawn time is.
func (f *Fab) countPassage(t *tool, overrun Time, lots ...*lot) {
	f.countStart(t, lots...)
	var slowest Time
	for _, l := range lots {
		slowest = max(slowest, Lot{l}.TimeOn(t.group.id))
	}
	for _, l := range lots {
		f.ledger(l).work = slowest + overrun
	}
	if !f.tally.measuring {
		return
	}
	for _, l := range lots {
		at := slices.IndexFunc(l.step.Options, func(o scenarios.Option) bool { return o.Group == t.group.id })
		f.countNeed(t, float64(f.scenario.ToolTime(l.step.Step, l.step.Options[at], l.wafers)))
	}
}

// countStep comes as a lot's step ends, and tells its work from its standing still.
func (f *Fab) countStep(l *lot) {
	f.tally.lotSteps++
	entered := f.ledger(l).mark
	books := f.turn(l, partTransport)
	work := min(books.work, f.now-entered)
	books.work = scenarios.Never
	books.spent[partStalled] -= work
	if l.at < books.reached {
		books.spent[partRework] += work
		return
	}
	books.spent[partProcess] += work
	books.reached = l.at + 1
}

// closeLedger adds a completed lot's accounts to the run's.
func (f *Fab) closeLedger(l *lot) {
	t, books := &f.tally, f.turn(l, partTransport)
	for p, time := range books.spent {
		t.spent[p] += float64(time)
	}
	for c, time := range books.byCause {
		t.waited[c] += float64(time)
	}
	for account, g := range t.visited[l.route.id] {
		t.queues[g].ofCompleted += float64(books.byGroup[account])
	}
	t.types[l.lotType].cycles.Add(int64(f.now - l.release))
	if len(t.types) > 1 {
		t.cycles.Add(int64(f.now - l.release))
	}
}
