package wetbench

import (
	"context"
	"math"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/onetool"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
)

// gvdrWeight is how much more the bath with the least mean time counts in the
// order of lots, as Zeballos et al. (2011) set it.
const gvdrWeight = 1.2

// labeler is the constraint program of Zeballos et al. (2011) with their search,
// guided variable domain reduction (GVDR). The search takes the baths from last
// to first, and within a bath the lots from shortest to longest. In that order
// it first deals the transfers out to the robots in rotation, and then gives
// each its earliest start, or on backtracking a later one.
//
// Baths and robots are unary resources, propagated pair by pair: once the
// windows of two lots or two transfers leave one order, that order is imposed.
// The paper's ILOG Scheduler may propagate more, so values can differ from its.
//
// Node lot*(baths+1)+k of the network is transfer k of that lot.
type labeler struct {
	network
	*model
	meter    *onetool.Meter
	sequence []int32 // the nodes, in the order of the search
	robot    []int   // by node
	seen     []int   // by node: the length of the trail when it was last propagated
	findings
	gaveUp bool
}

// solveByCP runs GVDR. On a long bench that can fix last baths which no earlier
// transfers fit, and never backtrack far enough to find any plan. The rest of
// the budget then goes to the same search taken lot by lot, which always does.
func solveByCP(ctx context.Context, m *model, o onetool.Options) findings {
	lots, width := m.shortestFirst(), m.baths+1
	byBath, byLot := make([]int32, len(lots)*width), make([]int32, len(lots)*width)
	for i := range width {
		// The last transfer starts no stay in a bath, so it comes after them all.
		k := (2*m.baths - i) % width
		for rank, lot := range lots {
			byBath[i*len(lots)+rank], byLot[rank*width+i] = int32(lot*width+k), int32(lot*width+i)
		}
	}
	const share = 0.8
	phase, effort, cancel := solver.Portion(ctx, o.Effort, share)
	defer cancel()
	found := m.label(byBath, onetool.NewMeter(phase, effort, 1))
	if found.best != nil || math.IsInf(found.bound, 1) {
		return found
	}
	if o.Effort > 0 {
		effort = max(1, o.Effort-effort)
	}
	return m.label(byLot, onetool.NewMeter(ctx, effort, 1))
}

// label solves the constraint program, taking the transfers in a given sequence.
func (m *model) label(sequence []int32, meter *onetool.Meter) findings {
	c := &labeler{model: m, meter: meter, sequence: sequence}
	c.robot, c.seen = make([]int, len(sequence)), make([]int, len(sequence))
	c.reset(len(sequence))
	horizon := m.horizon()
	for lot := range m.jobs {
		if !c.addLot(m, lot, c.node(lot, 0)) || !c.notAfter(c.node(lot, m.baths), horizon) {
			return findings{bound: math.Inf(1)}
		}
	}
	c.bound = m.aloneBound()
	if c.deal(0, 0); !c.gaveUp {
		c.bound = c.limit()
	}
	return c.findings
}

// horizon is a time by which some best plan ends.
func (m *model) horizon() Time {
	var latest, all Time
	for j, job := range m.jobs {
		latest, all = max(latest, job.Release), all+m.total[j]
	}
	return latest + all
}

func (m *model) shortestFirst() []int {
	lightest, least := 0, never
	for b := range m.baths {
		var sum Time
		for _, lag := range m.lag {
			sum += lag[b] - m.move[b]
		}
		if sum < least {
			lightest, least = b, sum
		}
	}
	return m.lotsBy(func(j int) float64 {
		return float64(m.total[j]) + (gvdrWeight-1)*float64(m.lag[j][lightest]-m.move[lightest])
	})
}

func (c *labeler) node(lot, k int) int32 { return int32(lot*(c.baths+1) + k) }

func (c *labeler) limit() float64 {
	if c.best == nil {
		return math.Inf(1)
	}
	return c.best.cost.Value
}

// deal gives a robot to each transfer from the i-th on. So many robots are in
// use; the others are alike, and only one of them is tried.
func (c *labeler) deal(i, used int) {
	if i == len(c.sequence) {
		c.fix(0, 0)
		return
	}
	first := 0
	if i > 0 {
		first = c.robot[c.sequence[i-1]] + 1
	}
	for turn := 0; turn < c.robots && !c.gaveUp; turn++ {
		if robot := (first + turn) % c.robots; robot <= used {
			c.robot[c.sequence[i]] = robot
			c.deal(i+1, max(used, robot+1))
		}
	}
}

// fix settles the starts from the i-th on. The trail is propagated up to since.
func (c *labeler) fix(i, since int) {
	defer c.rollback(c.mark())
	for c.propagate(since) {
		for i < len(c.sequence) && c.early[c.sequence[i]] == c.late[c.sequence[i]] {
			i++
		}
		if i == len(c.sequence) {
			c.record()
			return
		}
		node, before := c.sequence[i], c.mark()
		start := c.early[node]
		if c.notAfter(node, start) {
			c.fix(i+1, before.windows)
		}
		c.rollback(before)
		since = before.windows
		if !c.notBefore(node, start+c.tick) {
			return
		}
	}
}

func (c *labeler) earliestSum() (sum float64, peak Time) {
	peak = ago
	for lot := range c.jobs {
		job, end := &c.jobs[lot], c.early[c.node(lot, c.baths)]+c.move[c.baths]
		sum, peak = sum+job.Sum(c.early[c.node(lot, 0)], end), max(peak, end-job.PeakFrom)
	}
	return sum, peak
}

func (c *labeler) earliestValue() float64 { return c.value(c.earliestSum()) }

// propagate applies the objective's limit, and then the resources to every
// window that has changed. It reports whether the search can go on.
func (c *labeler) propagate(since int) bool {
	sum, _ := c.earliestSum()
	limit := c.peakLimit(c.limit(), sum)
	for lot := 0; lot < len(c.jobs) && limit < never; lot++ {
		if !c.notAfter(c.node(lot, c.baths), limit-1+c.jobs[lot].PeakFrom-c.move[c.baths]) {
			return false
		}
	}
	clear(c.seen)
	for i := since; ; i++ {
		c.gaveUp = c.gaveUp || !c.charge(c.meter)
		if c.gaveUp {
			return false
		}
		if i == len(c.windows) {
			return onetool.Below(c.earliestValue(), c.limit())
		}
		// A window often changes many times in a row; one look at it will do.
		node := c.windows[i].node
		c.steps += 10
		if c.seen[node] > i {
			continue
		}
		c.seen[node] = len(c.windows)
		c.steps += 3 * len(c.sequence)
		if !c.shareBaths(node) || !c.shareRobot(node) {
			return false
		}
	}
}

// impose is require, for a constraint that is checked again whenever its windows change.
func (c *labeler) impose(from, to int32, lag Time) bool {
	return c.early[from]+lag <= c.early[to] && c.late[from]+lag <= c.late[to] || c.require(from, to, lag)
}

// handover is the least time from the start of one lot's transfer out of a
// bath to the start of a later lot's transfer in.
func (c *labeler) handover(ahead, behind, bath int) (out, in int32, lag Time) {
	out, in = c.node(ahead, bath+1), c.node(behind, bath)
	return out, in, c.entry(bath, c.robot[in], Transfer{Robot: c.robot[out]})
}

// shareBaths orders a transfer's lot against each other lot, as far as the
// baths on either side of the transfer tell. No lot can pass another, so their
// order then holds for every bath.
func (c *labeler) shareBaths(node int32) bool {
	lot, k := int(node)/(c.baths+1), int(node)%(c.baths+1)
	cannotLead := func(ahead, behind int) bool {
		for b := max(0, k-1); b <= min(k, c.baths-1); b++ {
			if out, in, lag := c.handover(ahead, behind, b); c.early[out]+lag > c.late[in] {
				return true
			}
		}
		return false
	}
	for other := range c.jobs {
		if other == lot {
			continue
		}
		if cannotLead(lot, other) && !c.lead(other, lot) || cannotLead(other, lot) && !c.lead(lot, other) {
			return false
		}
	}
	return true
}

func (c *labeler) lead(ahead, behind int) bool {
	c.steps += 5 * c.baths
	for b := range c.baths {
		if !c.impose(c.handover(ahead, behind, b)) {
			return false
		}
	}
	return true
}

// shareRobot orders a transfer against the others of its robot.
func (c *labeler) shareRobot(a int32) bool {
	length := c.move[int(a)%(c.baths+1)]
	for lot := range c.jobs {
		for k, other := range c.move {
			b := c.node(lot, k)
			if b == a || c.robot[b] != c.robot[a] {
				continue
			}
			if c.early[a]+length > c.late[b] && !c.impose(b, a, other) ||
				c.early[b]+other > c.late[a] && !c.impose(a, b, length) {
				return false
			}
		}
	}
	return true
}

func (c *labeler) record() {
	// A lot that leads another is at no transfer later than it.
	order := c.lotsBy(func(lot int) float64 {
		var sum Time
		for k := range c.move {
			sum += c.early[c.node(lot, k)]
		}
		return float64(sum)
	})
	var transfers []Transfer
	for _, lot := range order {
		for k := range c.move {
			transfers = append(transfers, Transfer{Start: c.early[c.node(lot, k)], Robot: c.robot[c.node(lot, k)]})
		}
	}
	c.best = c.newTiming(order, transfers)
}
