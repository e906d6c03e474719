package general

import (
	"math"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/timetable"
)

// saturate maps a ratio from 0 up onto 0 to 2, and is 1 at 1. No one term can then swamp a score.
func saturate(ratio float64) float64 { return 2 * ratio / (1 + ratio) }

// fixedScore is the part of an operation's score that is known as it joins a queue.
func (d *dispatcher) fixedScore(id timetable.OpID, option *timetable.Option) float32 {
	rule, op, own := d.rule, &d.Ops[id], &d.ops[id]
	score := rule[byOwnTime]*math.Log(smallShare+float64(option.Uses)/d.meanUses[option.Group]) -
		rule[byWeight]*float64(own.weight) +
		rule[byWorkLeft]*float64(own.workLeft) +
		rule[byLoadLeft]*float64(own.loadLeft) +
		rule[bySlowness]*saturate(float64(option.Time-op.Shortest)/d.meanTime[option.Group])
	if d.policy.bias != nil {
		score += float64(d.policy.bias[op.Lot])
	}
	return float32(score)
}

// queueOrder adds to the fixed score what else keeps its order among lots that wait long.
func (d *dispatcher) queueOrder(id timetable.OpID) float32 {
	slack := float64(d.slack(id))
	return float32((d.rule[byDueDate]*slack + smallShare*d.rule[byWait]*float64(d.now-d.Scenario.Start)) / d.lotWork)
}

// slack is how long an operation can wait before its lot costs more. Under a peak
// only the differences count, so it may be negative.
func (d *dispatcher) slack(id timetable.OpID) Time {
	if d.meanWeight == 0 {
		return d.ops[id].latest
	}
	return max(0, d.ops[id].latest-d.now)
}

// rescore renews an operation's score. The queues that it looks at change little in part of a step.
func (d *dispatcher) rescore(entry *waiting) {
	const renewalsPerStep = 4
	d.table.Work++
	entry.score = d.score(entry)
	entry.stale = d.now + d.MeanStep/renewalsPerStep
}

// score ranks a waiting operation, its changeover aside.
func (d *dispatcher) score(entry *waiting) float64 {
	// A wait counts half as much as it can after this many steps.
	const longWait = 8
	rule, op, group := d.rule, &d.Ops[entry.op], entry.option.Group
	score := float64(entry.fixed) +
		rule[byDueDate]*float64(d.slack(entry.op))/d.lotWork -
		rule[byWait]*saturate(float64(d.now-entry.since)/(longWait*d.meanTime[group]))
	if d.groups[group].inRecipe != nil {
		score -= rule[byFill] * d.fill(op, entry.option, 0)
	}
	if len(op.Links) > 0 {
		if slack := d.linkSlack(entry.op); slack < never {
			reach := d.factor[linkReach] * float64(d.MeanStep)
			score -= rule[byLink] * reach / (reach + float64(slack))
		}
	}
	return score + d.lookAhead(op)
}

// lookAhead scores what a lot will find at its next steps.
func (d *dispatcher) lookAhead(op *timetable.Op) float64 {
	const (
		depth = 3
		fade  = 0.6 // how much less each further step counts
	)
	score, share := 0.0, 1.0
	for n := 0; n < depth && op.Next != timetable.NoOp; n++ {
		op = &d.Ops[op.Next]
		option := &op.Options[0]
		w := &d.groups[option.Group]
		queue := max(0, w.backlog) / float64(d.Groups[option.Group].Count) / float64(d.MeanStep)
		score += share * d.rule[byNextQueue] * saturate(queue/2)
		if w.inRecipe != nil {
			return score - share*d.rule[byNextBatch]*d.fill(op, option, 1)
		}
		share *= fade
	}
	return score
}

// fill is how full a batch of the waiting lots of an operation's recipe would be, with some more.
func (d *dispatcher) fill(op *timetable.Op, option *timetable.Option, more int32) float64 {
	full := d.Groups[option.Group].FullBatch(op.Step, int(op.Wafers))
	return min(1, float64(d.groups[option.Group].inRecipe[option.Need.Recipe]+more)/float64(full))
}

// linkSlack is how long an operation can wait and still meet the links that its lot is in.
// A link that is lost already does not count. With none it is never.
func (d *dispatcher) linkSlack(id timetable.OpID) Time {
	op, least := &d.Ops[id], never
	for _, linkID := range op.Links {
		link := &d.Links[linkID]
		opened := link.Opened
		switch link.From {
		case id:
			continue
		case timetable.NoOp:
		default:
			opened = d.table.Job(d.table.JobOf(link.From)).End
		}
		to := &d.Ops[link.To]
		if slack := opened + link.Limit - d.now - (op.Shortest + op.Tail - to.Shortest - to.Tail); slack >= 0 {
			least = min(least, slack)
		}
	}
	return least
}

// holdsBack reports whether a lot had better not start now. Each reason ends with
// an event at this group, so that the lot is looked at again.
func (d *dispatcher) holdsBack(c *choice) bool {
	op := &d.Ops[c.op]
	if len(op.Links) > 0 && d.linkSlack(c.op) < never {
		return false
	}
	return d.gateIsShut(c) || d.awaitsFasterTool(c) || d.awaitsSetUpTool(c)
}

// gateIsShut keeps a lot out of a link whose tools have been promised too much work.
func (d *dispatcher) gateIsShut(c *choice) bool {
	for _, linkID := range d.Ops[c.op].Links {
		link := &d.Links[linkID]
		if link.From != c.op || link.Hopeless {
			continue
		}
		allowed := d.factor[gateLoad] * float64(link.Limit-link.Least+c.option.Time)
		for inside := c.op + 1; inside <= link.To; inside++ {
			if wait := d.promisedWait(&d.Ops[inside]); wait > max(allowed, 1) {
				d.wake(c.option.Group, d.now+max(Time(wait-allowed), d.MeanStep/4+1))
				return d.now < c.since+longestGate*max(link.Limit, d.MeanStep)*Time(len(d.Lots))
			}
		}
	}
	return false
}

// longestGate bounds a wait at a gate, in limits for each lot. Under a fixed order the
// lots inside may be waiting for the one that is kept out.
const longestGate = 2

// promisedWait is the work that lots inside links have for each tool of an operation.
func (d *dispatcher) promisedWait(op *timetable.Op) float64 {
	work, tools := 0.0, 0
	for _, option := range op.Options {
		work += d.groups[option.Group].promised
		tools += d.Groups[option.Group].Count
	}
	return work / float64(tools)
}

// awaitsFasterTool leaves a lot to its fastest group, if the queue there is short enough.
func (d *dispatcher) awaitsFasterTool(c *choice) bool {
	op := &d.Ops[c.op]
	if c.option.Time == op.Shortest || d.table.Dedicated(c.op) != timetable.NoTool {
		return false
	}
	for _, option := range op.Options {
		w, g := &d.groups[option.Group], &d.Groups[option.Group]
		wait := w.backlog / float64(g.Count) / 2
		if option.Time == op.Shortest && wait < d.factor[speedPatience]*float64(c.option.Time-option.Time) {
			return true
		}
	}
	return false
}

// awaitsSetUpTool leaves a lot to a busy tool that needs no setup for it and is soon free.
func (d *dispatcher) awaitsSetUpTool(c *choice) bool {
	if c.changeover == 0 || d.table.Dedicated(c.op) != timetable.NoTool {
		return false
	}
	g, w := &d.Groups[c.option.Group], &d.groups[c.option.Group]
	until := d.now + Time(min(d.factor[setupPatience]*float64(c.changeover), float64(never)))
	if w.inState != nil && c.option.Need.State >= 0 {
		until -= Time(w.inState[c.option.Need.State]-1) * c.option.Uses // the others for that state may go first
	}
	for tool := g.First; tool < g.End; tool++ {
		last := d.table.Job(d.table.Last(tool))
		if !d.isIdle[tool] && last.ToolSetup().State == c.option.Need.State && last.Free() <= until {
			return true
		}
	}
	return false
}

// awaitsMore reports whether a thin batch should wait for a lot that is on its way.
func (d *dispatcher) awaitsMore(c *choice) bool {
	w := &d.groups[c.option.Group]
	until := d.now + Time(min(d.factor[batchPatience], 4)*float64(c.option.Time)/float64(len(d.batch)+1))
	for _, op := range d.batch {
		if len(d.Ops[op].Links) > 0 {
			until = min(until, d.now+d.linkSlack(op)-c.changeover)
		}
	}
	for _, op := range w.coming {
		if d.Ops[op].On(c.option.Group).Need == c.option.Need && d.table.Arrival(op) <= until {
			return true
		}
	}
	return false
}
