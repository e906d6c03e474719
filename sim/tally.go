package sim

import (
	"cmp"
	"maps"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim/internal/quantile"
)

// tally holds the running sums behind a Result.
type tally struct {
	measuring bool
	serials   int
	lotSteps  int
	released  int
	wipStart  int
	inTime    int // lots completed up to the horizon
	lastLeft  Time

	typeNames numbering
	types     []typeTally
	links     []LinkResult
	losses    map[lossKey]Loss

	weight, weightedCycle, weightedTardiness float64

	postings []posting
	visited  [][]GroupID // for each route, the groups behind its accounts
	queues   []queueTally
	spent    [parts]float64 // the ledgers of completed lots
	waited   [causes]float64
	cycles   quantile.Sketch // of all types, if there are several

	wip      wipClock
	lotClock lotClock
	trend    wipTrend
	stopped  bool
	span     float64 // from the warm-up to where the clocks stopped
	shares   []GroupResult
}

type typeTally struct {
	arrived, completed, scrapped, onTime int
	cycle                                float64
	cycles                               quantile.Sketch
}

type lossKey struct {
	link  int
	group GroupID
	cause cause
}

func (f *Fab) startTally() {
	s, t := f.scenario, &f.tally
	for i := range s.Arrivals {
		t.typeNames.number(s.Arrivals[i].Type)
	}
	for i := range s.Lots {
		t.typeNames.number(s.Lots[i].Type)
	}
	t.types, t.losses = make([]typeTally, len(t.typeNames.names)), map[lossKey]Loss{}
	t.links = []LinkResult{}
	for _, r := range s.Routes {
		for _, link := range r.Timelinks {
			t.links = append(t.links, LinkResult{
				Route: r.Name, From: r.Steps[link.From].Name, To: r.Steps[link.To].Name,
				Limit: s.Unit.Number(link.Limit),
			})
		}
	}
	t.visited, t.queues = f.numberAccounts(), make([]queueTally, len(f.groups))
	t.wip, t.trend = newWIPClock(s.Study.Horizon), newWIPTrend(s)
}

func (f *Fab) startMeasuring() {
	t := &f.tally
	t.measuring, t.wipStart = true, f.wip
	t.wip.advance(f.now, f.wip)
	t.wip.area = 0
	for id := range f.tools {
		f.tools[id].since = f.now
	}
	for g := range f.groups {
		f.groups[g].spent = [phases]float64{}
	}
}

// stopClocks ends the time averages, at the horizon or when the fab is empty.
func (f *Fab) stopClocks() {
	t := &f.tally
	if !t.measuring {
		f.startMeasuring()
	}
	t.wip.advance(f.now, f.wip)
	f.stopQueues()
	t.stopped, t.span = true, float64(max(0, f.now-f.scenario.Study.Warmup))
	for id := range f.tools {
		f.book(&f.tools[id])
	}
	for i := range f.groups {
		g := &f.groups[i]
		share := func(p phase) float64 { return ratio(g.spent[p], t.span*float64(g.Count)) }
		result := GroupResult{
			Name: g.Name, Area: g.Area, Count: g.Count,
			Process: share(phaseProcess), Setup: share(phaseSetup), QualRun: share(phaseQualRun),
			Purge: share(phasePurge),
			Down:  share(phaseDown), Maintenance: share(phaseMaintenance), Idle: share(phaseIdle),
		}
		if t.span == 0 {
			result.Idle = 1
		}
		t.shares = append(t.shares, result)
	}
}

// countRelease comes before the WIP rises, and returns the lot's serial.
func (f *Fab) countRelease(l *lot) int {
	t := &f.tally
	f.advanceWIP()
	f.openLedger(l)
	if t.measuring {
		t.released++
	}
	t.serials++
	return t.serials - 1
}

// advanceWIP books the WIP that has held up to now.
func (f *Fab) advanceWIP() {
	t := &f.tally
	t.lotClock = lotClock{f.lotTime(), f.now}
	if t.stopped {
		return
	}
	t.wip.advance(f.now, f.wip)
	if f.now >= t.trend.next {
		f.watchWIP()
	}
}

// countDeparture comes before the WIP falls.
func (f *Fab) countDeparture(l *lot, fate schedule.Fate) {
	t := &f.tally
	t.lastLeft = f.now
	f.advanceWIP()
	if !t.measuring {
		return
	}
	ofType := &t.types[l.lotType]
	if fate == schedule.Scrapped {
		ofType.scrapped++
		return
	}
	unit := f.scenario.Unit
	cycle := unit.Number(f.now - l.release)
	f.closeLedger(l)
	ofType.completed++
	ofType.cycle += cycle
	t.weight += l.weight
	t.weightedCycle += l.weight * cycle
	if f.now <= l.due {
		ofType.onTime++
	} else {
		t.weightedTardiness += l.weight * unit.Number(f.now-l.due)
	}
	if !t.stopped {
		t.inTime++
	}
}

func (f *Fab) countMet(l *lot, open OpenLink) {
	if f.tally.measuring {
		link := &f.tally.links[l.route.firstLink+open.Index]
		link.Closed++
		used := ratio(float64(open.Limit-(open.Deadline-f.now)), float64(open.Limit))
		link.Waits[min(max(int(used*WaitBins), 0), WaitBins-1)]++
	}
}

func (f *Fab) countMiss(link int, g *group, why cause, scrapped bool) {
	t := &f.tally
	if !t.measuring {
		return
	}
	key := lossKey{link, g.id, why}
	loss := t.losses[key]
	if link != NoLink {
		t.links[link].Closed++
		t.links[link].Missed++
		loss.Missed++
	}
	if scrapped {
		loss.Scrapped++
	}
	t.losses[key] = loss
}

func (f *Fab) result() *Result {
	t := &f.tally
	if !t.stopped {
		f.stopClocks()
	}
	if f.trace != nil {
		f.closeTrace()
	}
	f.endWatch()
	r := &Result{
		Metrics: f.metrics(), Groups: t.shares, Links: t.links, Flow: f.flow(), Trace: f.trace,
		Held:     f.heldLots(),
		LotTypes: []LotTypeResult{}, Losses: []Loss{}, WIP: t.wip.series(f.scenario.Unit),
	}
	for i := range t.types {
		of := &t.types[i]
		r.LotTypes = append(r.LotTypes, LotTypeResult{
			Name: t.typeNames.names[i], Completed: of.completed, Scrapped: of.scrapped,
			CycleTime:  ratio(of.cycle, float64(of.completed)),
			OnTimeRate: ratio(float64(of.onTime), float64(of.completed+of.scrapped)),
		})
	}
	for _, key := range slices.SortedFunc(maps.Keys(t.losses), func(a, b lossKey) int {
		return cmp.Or(cmp.Compare(a.link, b.link), cmp.Compare(a.group, b.group), cmp.Compare(a.cause, b.cause))
	}) {
		loss := t.losses[key]
		loss.Link, loss.Group, loss.Cause = key.link, int(key.group), key.cause.name()
		r.Losses = append(r.Losses, loss)
	}
	return r
}

func (f *Fab) metrics() map[Metric]float64 {
	t := &f.tally
	var completed, scrapped, onTime, cycle, closed, missed float64
	for i := range t.types {
		of := &t.types[i]
		completed, scrapped = completed+float64(of.completed), scrapped+float64(of.scrapped)
		onTime, cycle = onTime+float64(of.onTime), cycle+of.cycle
	}
	for i := range t.links {
		closed, missed = closed+float64(t.links[i].Closed), missed+float64(t.links[i].Missed)
	}
	metrics := map[Metric]float64{
		Released: float64(t.released), Completed: completed, Scrapped: scrapped,
		WIPStart: float64(t.wipStart), WIPEnd: float64(f.wip),
		ScrapRate: ratio(scrapped, scrapped+completed), TimelinkMissRate: ratio(missed, closed),
		CycleTime: ratio(cycle, completed), WeightedCycleTime: ratio(t.weightedCycle, t.weight),
		WeightedTardiness: t.weightedTardiness, OnTimeRate: ratio(onTime, scrapped+completed),
		Throughput: ratio(float64(t.inTime), t.span/float64(scenarios.Day)), WIP: ratio(t.wip.area, t.span),
		LotSteps: float64(t.lotSteps),
	}
	if study := f.scenario.Study; study.Horizon == 0 || study.Drain {
		metrics[Makespan] = f.scenario.Unit.Number(t.lastLeft)
	}
	if raw := t.spent[partProcess]; raw > 0 {
		metrics[XFactor] = cycle * float64(f.scenario.Unit.Length()) / raw
	}
	if completed > 0 {
		cycles := &t.cycles
		if len(t.types) == 1 {
			cycles = &t.types[0].cycles
		}
		metrics[CycleTimeP95] = f.percentile(cycles, 95)
	}
	return metrics
}

func ratio(part, whole float64) float64 {
	if whole == 0 {
		return 0
	}
	return part / whole
}
