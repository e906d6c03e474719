package window

import (
	"math"
	"slices"
)

// perturb makes the trial: the present plan with the operations of a few related jobs put in anew. It reports
// false if they went back to where they were.
func (w *Window) perturb() bool {
	at := w.pick()
	seed := w.plan[at]
	w.missing = append(w.missing[:0], w.fromWhere(seed.op))
	switch draw := w.random.fraction(); {
	case draw < wholeBatch && w.wayOf(&seed).Group.Batches:
		for _, it := range w.plan {
			if it.batch == seed.batch {
				w.takeOut(it.op)
			}
		}
		if w.random.below(2) == 0 {
			w.takeOut(w.neighbour(at))
		}
	case draw > 1-pairs:
		w.takeOut(w.neighbour(at))
		if w.random.fraction() < triples {
			w.takeOut(w.neighbour(at))
		}
	}
	for _, o := range w.missing {
		w.jobs[w.ops[o].job].out = o
	}
	w.trial = w.trial[:0]
	for _, it := range w.plan {
		if it.op < w.jobs[w.ops[it.op].job].out {
			w.trial = append(w.trial, it)
		}
	}
	for _, o := range w.missing {
		w.jobs[w.ops[o].job].out = mostOps
	}
	if len(w.missing) > 1 {
		// Those behind move up, so that the jobs can change places.
		w.work += len(w.trial) / 2
		w.forward(w.trial)
		first := w.random.below(len(w.missing))
		w.missing[0], w.missing[first] = w.missing[first], w.missing[0]
	}
	for _, o := range w.missing {
		w.trial = w.reinsert(w.trial, o, blur*w.random.exponential())
	}
	return w.fingerprint(w.trial) != w.print
}

// fingerprint is equal for plans in which each server does the same batches in the same order.
func (w *Window) fingerprint(plan []item) (sum uint64) {
	const odd = 0x9e3779b97f4a7c15 // any number whose bits are well mixed
	clear(w.turns)
	for i := range plan {
		it := &plan[i]
		if i == 0 || it.batch != plan[i-1].batch {
			w.turns[it.server]++
		}
		mixed := (uint64(it.op)<<32 | uint64(it.server)<<16 | w.turns[it.server]) * odd
		sum += (mixed ^ mixed>>29) * odd
	}
	return sum
}

// pick draws an item to move: mostly one whose link is at risk, or one that starts soon.
func (w *Window) pick() int {
	total := 0.0
	for _, risk := range w.risky {
		total += risk
	}
	draw := w.random.fraction()
	if atRisk := riskMoves * total / (total + riskScale*float64(w.floor.StepTime)); draw < atRisk {
		rest := draw / atRisk * total
		for i, risk := range w.risky {
			rest -= risk
			if rest <= 0 {
				return slices.IndexFunc(w.plan, func(it item) bool { return it.op == w.links[i].to })
			}
		}
	}
	if w.whole {
		return w.random.below(len(w.plan))
	}
	early := func(items int) int { return int(float64(items) * w.random.fraction() * math.Sqrt(w.random.fraction())) }
	if draw > 1-focusMoves {
		site, own := &w.sites[w.focus.ID], w.queue[:0]
		for i := range w.plan {
			if s := w.plan[i].server; s >= site.first && s < site.last {
				own = append(own, i)
			}
		}
		w.queue = own
		if len(own) > 0 {
			return own[early(len(own))]
		}
	}
	return early(len(w.plan))
}

// neighbour is an operation that competes with the item at an index: one of the nearest on a group that it can use.
func (w *Window) neighbour(at int) opID {
	op, step, skip := &w.ops[w.plan[at].op], 1-2*w.random.below(2), w.random.below(3)
	found := w.plan[at].op
	for range 2 {
		for i := at + step; i >= 0 && i < len(w.plan); i += step {
			if it := &w.plan[i]; it.batch != w.plan[at].batch && op.wayOn(w.wayOf(it).Group) >= 0 {
				found, skip = it.op, skip-1
				if skip < 0 {
					return found
				}
			}
		}
		if found != w.plan[at].op {
			break
		}
		step = -step
	}
	return found
}

// fromWhere is the operation from which a job is put in anew, to move a given one: that one, or its first.
func (w *Window) fromWhere(o opID) opID {
	if w.random.fraction() < fromFirst {
		return w.jobs[w.ops[o].job].first
	}
	return o
}

func (w *Window) takeOut(o opID) {
	if !slices.ContainsFunc(w.missing, func(other opID) bool { return w.ops[other].job == w.ops[o].job }) {
		w.missing = append(w.missing, w.fromWhere(o))
	}
}
