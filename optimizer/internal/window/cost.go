package window

import "github.com/fabhorizon/fabhorizon/optimizer/internal/floor"

// cost times a plan and prices it.
func (w *Window) cost(plan []item) float64 {
	w.time(plan)
	f := w.floor
	cost := w.toolCost
	for o := range w.ops {
		cost += w.ops[o].price * float64(w.ends[o]-f.Now)
	}
	if w.whole {
		cost += w.endsCost()
	}
	for _, g := range w.groups {
		site := &w.sites[g.ID]
		for s := site.first; s < site.last; s++ {
			cost += site.tailPrice * float64(w.servers[s].Free-f.Now)
		}
	}
	for i := range w.links {
		w.risks[i] = w.linkCost(&w.links[i], plan)
		cost += w.risks[i]
	}
	if !w.follows(plan) {
		cost += margin * w.focus.Pace
	}
	return cost
}

// endsCost is the tardiness and the peak of a window that has all the work that is left.
func (w *Window) endsCost() (cost float64) {
	peak := -never
	for i := range w.jobs {
		j := &w.jobs[i]
		end := w.ends[j.last] + j.tail
		if j.PerLate > 0 {
			cost += j.PerLate * float64(max(0, end-j.Due))
		}
		if j.PeakFrom < never {
			peak = max(peak, end-j.PeakFrom)
		}
	}
	if w.floor.Goal.Peak && peak > -never {
		cost += float64(peak - w.floor.Now)
	}
	return cost
}

func (w *Window) linkCost(k *link, plan []item) float64 {
	f := w.floor
	closes, exposed := w.starts[k.to]+k.closes, f.Now
	if k.from != noOp {
		exposed = w.starts[k.from]
	}
	inside, doubt := closes-w.opened(k), k.doubt
	if w.repairs {
		doubt += w.repairDoubt(k, plan)
	}
	cost := f.MissCost(k.Link, k.table, k.Limit-inside, k.scaling, closes-exposed, doubt) + k.waitCost*float64(inside)
	// A lot that has entered may use its whole limit. With the risk unpriced that would be free, and every new lot
	// could keep its scaled limit by pushing the older ones past theirs.
	if !f.PriceRisk && k.scaling == 0 && inside > k.Scaled {
		cost += k.Cost / 2
	}
	return cost
}

// repairDoubt is how unsure the close of a link is because its tool is down. If the lot enters the link only after
// the repair should be over, it can wait and see.
func (w *Window) repairDoubt(k *link, plan []item) float64 {
	var tool *floor.Tool
	for i := range plan {
		if plan[i].op == k.to {
			tool = w.opening[plan[i].server].Tool
			break
		}
	}
	if !tool.Down || tool.Back > 0 {
		return 0
	}
	left := w.floor.RepairLeft(tool)
	if j := &w.jobs[w.ops[k.to].job]; len(j.Links) == 0 && w.starts[j.first] >= w.floor.Now+left {
		return 0
	}
	return repairShare * float64(left)
}

// follows reports whether a timed plan does in the focus what the rule would do now.
func (w *Window) follows(plan []item) bool {
	site, now := &w.sites[w.focus.ID], w.floor.Now
	for n := range w.runs {
		r := &w.runs[n]
		head := &plan[r.first]
		if head.server < site.first || head.server >= site.last || head.start-r.changeover > now ||
			!w.present(plan[r.first:r.last]) {
			continue
		}
		if len(w.choice.Lots) == 0 {
			return false
		}
		if int(r.last-r.first) == len(w.choice.Lots) && w.chosen(w.jobs[w.ops[head.op].job].Lot) {
			return true
		}
	}
	return len(w.choice.Lots) == 0
}

// present reports whether all lots of a batch wait for it now.
func (w *Window) present(batch []item) bool {
	for k := range batch {
		op := &w.ops[batch[k].op]
		if j := &w.jobs[op.job]; !j.Waiting || j.Step != op.step || j.ready > w.floor.Now {
			return false
		}
	}
	return true
}
