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
// moves between accounts. So does byGroup to the account partQueued.
type ledger struct {
	mark    Time
	work    Time             // what the present step takes with nothing in the way, or Never if unknown
	part    part             // the account that is running
	reached scenarios.StepID // every step before this one has been done or skipped
	byGroup []Time           // indexed by option.account; see posting
	_       [16]byte         // so that the accounts below fill whole cache lines
	spent   [parts]Time

	clocks  blamedTimes // its groups' stopwatches as it joined their queues
	byCause blamedTimes
}

// posting is a wait that has yet to be added to a ledger's byGroup. Those accounts
// are seldom in the cache, and adding many at once overlaps the fetches.
type posting struct {
	account *Time
	wait    Time
}

const postingsAtOnce = 64

func (t *tally) post(account *Time, wait Time) {
	t.postings = append(t.postings, posting{account, wait})
	if len(t.postings) == postingsAtOnce {
		t.settle()
	}
}

// settle must come before any byGroup is read or cleared.
func (t *tally) settle() {
	for _, p := range t.postings {
		*p.account += p.wait
	}
	t.postings = t.postings[:0]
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

func (f *Fab) openLedger(l *lot) {
	t := &f.tally
	t.settle()
	books, accounts := &l.books, len(t.visited[l.route.id])
	byGroup := slices.Grow(books.byGroup[:0], accounts)[:accounts]
	clear(byGroup)
	*books = ledger{part: partBeforeStart, work: scenarios.Never, byGroup: byGroup}
}

// turn books a lot's time up to now, and starts another account.
func (b *ledger) turn(now Time, next part) {
	b.spent[b.part%parts] += now - b.mark // the remainder spares a bounds check
	b.mark, b.part = now, next
}

// turn is the ledger's, for a lot that may not have been in a queue or a tool yet.
func (f *Fab) turn(l *lot, next part) {
	if l.books.part == partBeforeStart {
		f.bookArrival(l, &l.books)
	}
	l.books.turn(f.now, next)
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
	if l.books.part != partBeforeStart {
		f.turn(l, partHold)
	}
}

// countRun comes as a single or batch tool begins to process a job, whose
// length does not yet include any wait for the lot ahead.
func (f *Fab) countRun(t *tool, j *job) {
	for _, l := range j.lots {
		l.books.work = j.length
	}
	switch {
	case !f.tally.measuring:
	case j.lead > 0:
		f.countNeed(t, float64(min(j.lead, j.length)))
	case t.group.batches:
		f.countNeed(t, float64(j.length)*f.countBatch(t, j.lots))
	default:
		f.tally.queues[t.group.id].whole += float64(j.length)
	}
}

// countPassage comes before a bench or a furnace takes lots from the queue.
// Overrun is how much longer than the mean their drawn time is.
func (f *Fab) countPassage(t *tool, overrun Time, lots ...*lot) {
	var slowest Time
	for _, l := range lots {
		slowest = max(slowest, Lot{l}.TimeOn(t.group.id))
	}
	for _, l := range lots {
		l.books.work = slowest + overrun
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
	books := &l.books
	entered := books.mark
	books.turn(f.now, partTransport)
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
	f.turn(l, partTransport)
	t, books := &f.tally, &l.books
	for p, time := range books.spent {
		t.spent[p] += float64(time)
	}
	for c, time := range books.byCause.of(books.spent[partQueued]) {
		t.waited[c] += float64(time)
	}
	t.settle()
	for account, g := range t.visited[l.route.id] {
		t.queues[g].ofCompleted += float64(books.byGroup[account])
	}
	t.types[l.lotType].cycles.Add(int64(f.now - l.release))
	if len(t.types) > 1 {
		t.cycles.Add(int64(f.now - l.release))
	}
}
