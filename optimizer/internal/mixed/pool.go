package mixed

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/furnace"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/onetool"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/timetable"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/wetbench"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// pool is benches, or furnaces, that share steps. Its solver knows an operation by its index in ops.
type pool struct {
	*timetable.Problem
	tools     []timetable.ToolID
	ops       []timetable.OpID // in the order of the lots and their routes
	revisited bool             // some lot has several of them
	load      float64          // the least time that each tool needs for them
}

// The most pools that are solved, the busiest first, and the most operations in one.
const (
	mostPools   = 4
	mostPoolOps = 1000
)

// pools finds the pools, in the order in which the lots come to them.
func (s *search) pools() []*pool {
	leader := make([]scenarios.GroupID, len(s.Groups)) // of a group's pool
	for g := range leader {
		leader[g] = scenarios.GroupID(g)
	}
	for id := range s.Ops {
		options := s.Ops[id].Options
		for _, option := range options[1:] {
			joined, joins := leader[option.Group], leader[options[0].Group]
			for g := 0; g < len(leader) && joined != joins; g++ {
				if leader[g] == joined {
					leader[g] = joins
				}
			}
		}
	}
	byLeader := make([]*pool, len(s.Groups))
	for g := range byLeader {
		byLeader[g] = &pool{Problem: s.Problem}
	}
	for id := range s.Tools {
		p := byLeader[leader[s.Tools[id].Group]]
		p.tools = append(p.tools, timetable.ToolID(id))
	}
	for id := range s.Ops {
		if op := &s.Ops[id]; s.Groups[op.Options[0].Group].Station {
			p := byLeader[leader[op.Options[0].Group]]
			p.revisited = p.revisited || len(p.ops) > 0 && s.Ops[p.ops[len(p.ops)-1]].Lot == op.Lot
			p.ops = append(p.ops, timetable.OpID(id))
			p.load += float64(op.Options[0].Uses) / float64(len(p.tools))
		}
	}
	pools := slices.DeleteFunc(byLeader, func(p *pool) bool { return len(p.ops) == 0 || len(p.ops) > mostPoolOps })
	slices.SortStableFunc(pools, func(a, b *pool) int { return cmp.Compare(b.load, a.load) })
	pools = pools[:min(len(pools), mostPools)]
	slices.SortStableFunc(pools, func(a, b *pool) int { return cmp.Compare(a.meanHead(), b.meanHead()) })
	return pools
}

// leastHead is the earliest that a lot can be at an operation.
func (p *pool) leastHead(id timetable.OpID) Time {
	lot := &p.Lots[p.Ops[id].Lot]
	first := &p.Ops[lot.First]
	return lot.Ready + p.leastLag(lot.First, id) + first.Shortest
}

// leastLag is the least time from the end of an operation to the start of a later one of its lot.
func (p *pool) leastLag(from, to timetable.OpID) Time {
	lag := -p.Ops[from].Shortest
	for id := from; id < to; id++ {
		lag += p.Ops[id].Shortest + p.Ops[id+1].Travel
	}
	return lag
}

func (p *pool) meanHead() (mean float64) {
	for _, op := range p.ops {
		mean += float64(p.leastHead(op)) / float64(len(p.ops))
	}
	return mean
}

// trial is a pool with one choice of heads, and what has been found for it.
type trial struct {
	*pool
	least bool    // its heads are the least that are possible, and not those of the best schedule
	dealt bool    // its benches take alike lots in turn, and keep them
	hands [][]int // if so, by tool: its operations, in the order of dealing
	jobs  []onetool.Job
	known timetable.Plan // the best schedule when the jobs were read

	benchPlans   []wetbench.Plan // by tool
	furnacePlans []furnace.Plan

	slots        []timetable.Slot // by operation
	score        solver.Score     // of the schedule that was built round them
	missed       int              // deadlines
	value, bound float64          // of the whole objective, in the scenario's unit, if no other work ever waited
}

// trials has each pool with the least heads, and with those of the best schedule if they differ.
func (s *search) trials() (trials []*trial) {
	for _, p := range s.pools() {
		trials = append(trials, &trial{pool: p, least: true})
		if p.dealable() {
			trials = append(trials, &trial{pool: p, least: true, dealt: true})
		}
		if slices.ContainsFunc(p.ops, func(op timetable.OpID) bool { return s.Ops[op].Prev != timetable.NoOp }) {
			trials = append(trials, &trial{pool: p})
		}
	}
	return trials
}

// readJobs restates the pool's operations with heads and tails.
func (t *trial) readJobs(best timetable.Plan) {
	t.known, t.jobs = best, t.jobs[:0]
	for i, id := range t.ops {
		op := &t.Ops[id]
		term := t.Goal.Terms[op.Lot]
		job := onetool.Job{
			ID: i, Release: t.leastHead(id), Deadline: scenarios.Never,
			Weight: term.Weight, Due: term.From - op.Tail, PeakFrom: term.PeakFrom - op.Tail,
		}
		// The work before a lot's first visit stays as it is. All that follows is timed anew.
		if !t.least && op.Prev != timetable.NoOp && !t.returns(i) {
			job.Release = best[op.Prev].End + op.Travel
		} else if t.returns(i) {
			before := t.ops[i-1]
			job.Release = t.jobs[i-1].Release + t.Ops[before].Shortest + t.leastLag(before, id)
		}
		for _, link := range op.Links {
			// A link that is not open yet sets no deadline, since its first step can be held.
			if l := &t.Links[link]; l.To == id && l.From == timetable.NoOp && !l.Hopeless {
				job.Deadline = min(job.Deadline, l.Opened+l.Limit)
			}
		}
		t.jobs = append(t.jobs, job)
	}
}

// returns reports whether the pool's i-th operation is not its lot's first there.
func (p *pool) returns(i int) bool { return i > 0 && p.Ops[p.ops[i-1]].Lot == p.Ops[p.ops[i]].Lot }

// putOffReturns holds each return back until its lot can be there by the plan, and reports whether any was too soon.
func (t *trial) putOffReturns() (tooSoon bool) {
	for i, id := range t.ops {
		if !t.returns(i) {
			continue
		}
		if back := t.slots[i-1].End + t.leastLag(t.ops[i-1], id); t.slots[i].Start < back {
			t.jobs[i].Release, tooSoon = back, true
		}
	}
	return tooSoon
}

// relaxes reports whether the pool's bound holds for the whole. It does not if a
// lot pays for several visits, or if a fixed order might not bind its returns.
func (t *trial) relaxes() bool {
	summed := slices.ContainsFunc(t.jobs, func(j onetool.Job) bool { return j.Summed() })
	return t.least && len(t.tools) == 1 && t.missed == 0 && !math.IsInf(t.bound, 0) &&
		(!t.revisited || !summed && !t.GroupOf(t.tools[0]).FixedOrder)
}

// takes reports whether the pool's tool may have its operation. One that is dedicated stays where it is.
func (t *trial) takes(tool, i int) bool {
	id := t.ops[i]
	if op := &t.Ops[id]; op.Sibling != id || op.Pinned != timetable.NoTool {
		return t.tools[tool] == t.known[id].Tool
	}
	return t.Ops[id].On(t.Tools[t.tools[tool]].Group) != nil
}

// opens is when a tool is to take its first lot. The solvers begin with empty
// tools, so they wait for the work under way; a bound must not.
func (t *trial) opens(tool int) Time { return t.Tools[t.tools[tool]].Empty() }

// Where there are several tools, shareShare is the part of the budget that goes
// to choosing among them, and extraTurns how often the worst is planned again.
const (
	shareShare = 0.15
	extraTurns = 2
)

// lastTool is the one that sets the peak.
func (t *trial) lastTool() int {
	last := 0
	for i := range t.slots {
		if t.slots[i].End-t.jobs[i].PeakFrom > t.slots[last].End-t.jobs[last].PeakFrom {
			last = i
		}
	}
	return slices.Index(t.tools, t.slots[last].Tool)
}

// solve plans the pool, and notes each operation's slot and what the plan is worth.
func (t *trial) solve(ctx context.Context, o onetool.Options) {
	t.slots, t.bound = make([]timetable.Slot, len(t.ops)), math.Inf(-1)
	share, improve := t.shareBenches, t.improveBench
	if t.GroupOf(t.tools[0]).Kind == scenarios.Furnace {
		share, improve = t.shareFurnaces, t.improveFurnace
	}
	if t.dealt && t.deal() {
		t.improveBench(ctx, 0, o)
		t.copyFirstBench()
		t.appraise(math.Inf(-1))
		return
	}
	if len(t.tools) > 1 && !t.dealt {
		part, effort, cancel := solver.Portion(ctx, o.Effort, shareShare)
		share(part, onetool.Options{Effort: effort, Seed: o.Seed, Workers: o.Workers})
		cancel()
		o.Effort -= effort - min(effort, 1)
	}
	// Under a peak, the tool that ends last gets more turns.
	turns := len(t.tools)
	if turns > 1 && t.Goal.Peak {
		turns += extraTurns
	}
	var bound float64
	for turn := range turns {
		tool := turn
		if turn >= len(t.tools) {
			tool = t.lastTool()
		}
		part, effort, cancel := solver.Portion(ctx, o.Effort, 1/float64(turns-turn))
		bound = improve(part, tool, onetool.Options{Effort: effort, Seed: o.Seed + uint64(turn), Workers: o.Workers})
		cancel()
		o.Effort -= effort - min(effort, 1)
	}
	t.appraise(bound)
}

// appraise turns the plan's value, and a bound on it in ticks, into those of the whole objective.
func (t *trial) appraise(bound float64) {
	ends, others := make([]Time, len(t.Lots)), 0.0
	visits := make([]bool, len(t.Lots))
	t.missed = 0
	for i, id := range t.ops {
		op := &t.Ops[id]
		ends[op.Lot], visits[op.Lot] = t.slots[i].End+op.Tail, true
		if t.slots[i].Start > t.jobs[i].Deadline {
			t.missed++
		}
	}
	for id, lot := range t.Lots {
		if visits[id] {
			continue
		}
		ends[id] = lot.Ready
		if lot.First < lot.End {
			ends[id] += t.Ops[lot.First].Shortest + t.Ops[lot.First].Tail
		}
		others += t.Goal.Terms[id].Sum(ends[id], 0)
	}
	t.value = t.Goal.Value(ends, nil)
	if tool := &t.Tools[t.tools[0]]; tool.Empty() == tool.FirstFree() {
		t.bound = (bound + others) / float64(t.Goal.Unit.Length())
	}
}
