package wetbench

import "github.com/fabhorizon/fabhorizon/optimizer/internal/onetool"

// state is a one-robot bench after some list of the robot's moves. The list
// does not settle their times, since a later move can hold up the exit from a
// chemical bath and with it the entry. So the state keeps a matrix of longest
// paths: a cell is the least time from its row's event to its column's.
//
// The columns are the next transfer of the lot in each bath, then the extra
// columns below. Row 0 starts at time zero, so it holds the earliest times.
// Every other row starts at the exit from a chemical bath that is in use, as
// only those events can push on the past.
type state struct {
	lotIn []int32 // by bath: its lot, or vacant
	cells []Time
	*tally
}

// tally is the part of a state that is not by bath.
type tally struct {
	rest   *waiting // the lots that have not entered
	key    uint64   // of those lots and those in the baths
	missed int
	sum    float64 // the summed cost so far, at the times known then
	work   Time    // the robot's busy time
}

const vacant = -1

// The extra columns, counted from the number of baths.
const (
	robotColumn = iota // the robot is free
	peakColumn         // the peak of the lots that are out
	lateColumn         // the most by which a start is past its deadline; never above 0
	extraColumns
)

// A move is the number of a lot that enters, or is below 0 and empties a bath.
func moveFrom(bath int) int32 { return int32(-1 - bath) }

func bathOf(move int32) int { return int(-1 - move) }

// mover applies moves to states.
type mover struct {
	*relaxation
	columns int
	rowOf   []int // by bath: where its row starts in the cells, if it is chemical
	size    int   // cells in a state

	work    int    // steps not yet charged
	fronts  []Time // a profile for each row
	pending []int  // the baths in use, after the last move
	rows    []int  // the rows in use
	start   []Time // by index in rows: the move's start
	push    []Time // by column: the least time from the robot being free
}

func (v *mover) reset(r *relaxation) {
	v.relaxation, v.columns = r, r.baths+extraColumns
	v.rowOf, v.size = v.rowOf[:0], v.columns
	for _, chemical := range r.chemical {
		v.rowOf = append(v.rowOf, v.size)
		if chemical {
			v.size += v.columns
		}
	}
	v.push = append(v.push[:0], make([]Time, v.columns)...)
}

func (v *mover) row(s state, at int) []Time { return s.cells[at:][:v.columns] }

// clear makes s the state before any move.
func (v *mover) clear(s state, rest *waiting) {
	for b := range s.lotIn {
		s.lotIn[b] = vacant
	}
	fill(v.row(s, 0), ago)
	*s.tally = tally{rest: rest, key: rest.key}
}

func fill(times []Time, t Time) {
	for i := range times {
		times[i] = t
	}
}

// apply writes to s the state after a move, but for the waiting lots and the
// key, and reports whether the bench can go on from there.
func (v *mover) apply(s, from state, move int32) bool {
	robot := v.baths + robotColumn
	// Transfer k of a lot leaves from a column, no earlier than a release.
	lot, k, column, release, deadline := int(move), 0, robot, ago, never
	if move >= 0 {
		release, deadline = v.jobs[lot].Release, v.jobs[lot].Deadline
	} else {
		column = bathOf(move)
		lot, k = int(from.lotIn[column]), column+1
	}
	length := v.move[k]

	v.pending, v.rows = v.pending[:0], append(v.rows[:0], 0)
	v.start = append(v.start[:0], max(from.cells[column], release))
	for b, other := range from.lotIn {
		if other == vacant || b == column {
			continue
		}
		v.pending = append(v.pending, b)
		if v.chemical[b] {
			start := from.cells[v.rowOf[b]+column]
			if start+length > 0 {
				return false // the move would outlast this bath's time
			}
			v.rows, v.start = append(v.rows, v.rowOf[b]), append(v.start, start)
		}
	}
	*s.tally = *from.tally
	copy(s.lotIn, from.lotIn)
	for _, at := range v.rows {
		copy(v.row(s, at), from.cells[at:])
	}
	s.work += length
	if k == 0 {
		s.sum += v.jobs[lot].StartWeight * float64(v.start[0])
		if v.start[0] > deadline {
			s.missed, deadline = s.missed+1, never
		}
	}

	lands := k < v.baths
	if lands {
		s.lotIn[k], v.pending = int32(lot), append(v.pending, k)
		if v.chemical[k] {
			v.openRow(s, from, k, v.lag[lot][k])
		}
	}
	for i, at := range v.rows {
		row, start := v.row(s, at), v.start[i]
		row[column] = ago
		row[robot] = start + length
		if lands {
			row[k] = start + v.lag[lot][k]
		}
		if deadline < never {
			row[v.baths+lateColumn] = max(row[v.baths+lateColumn], start-deadline)
		}
		if k == v.baths && v.peak && !v.onePeak {
			row[v.baths+peakColumn] = max(row[v.baths+peakColumn], start+length-v.jobs[lot].PeakFrom)
		}
	}
	if k > 0 {
		s.lotIn[column] = vacant
	}
	if k == v.baths {
		s.sum += v.jobs[lot].Weight * float64(max(0, v.start[0]+length-v.jobs[lot].Due))
	}

	v.waitForRobot(s)
	return v.settlePairs(s) && v.waitForBaths(s) && s.cells[v.baths+lateColumn] <= 0
}

// openRow adds the row of a chemical bath that a lot enters, lag before its exit.
func (v *mover) openRow(s, from state, bath int, lag Time) {
	row := v.row(s, v.rowOf[bath])
	fill(row, ago)
	if bath > 0 && v.chemical[bath-1] {
		extend(row, v.row(from, v.rowOf[bath-1]), -lag)
	}
	v.rows, v.start = append(v.rows, v.rowOf[bath]), append(v.start, -lag)
}

// extend lengthens a row's paths with those that take so long to reach the
// start of another row.
func extend(row, through []Time, lead Time) {
	through = through[:len(row)]
	for i, t := range through {
		if t > ago {
			row[i] = max(row[i], lead+t)
		}
	}
}

// waitForRobot puts the next transfer of every lot inside after the last move.
func (v *mover) waitForRobot(s state) {
	fill(v.push, ago)
	for _, b := range v.pending {
		v.push[b] = 0
	}
	for _, at := range v.rows[1:] {
		for i, t := range v.row(s, at) {
			v.push[i] = max(v.push[i], t)
		}
	}
	for _, at := range v.rows {
		row := v.row(s, at)
		extend(row, v.push, row[v.baths+robotColumn])
	}
}

// waitForBaths keeps every lot in its bath until it can go on without stopping
// in a chemical one, however the lots ahead move. It follows them through the
// relaxation, from the start of each row. Without this, a beam fills with
// states that look good because they have entered a chemical bath too soon.
func (v *mover) waitForBaths(s state) bool {
	width := v.baths + 1
	v.fronts = onetool.Resize(v.fronts, len(v.rows)*width)
	fill(v.fronts, ago)
	for b := v.baths - 1; b >= 0; b-- {
		lot := int(s.lotIn[b])
		if lot == vacant {
			continue
		}
		for i, at := range v.rows {
			row, f := v.row(s, at), v.fronts[i*width:][:width]
			v.advanceFrom(f, f, lot, b+1, row[b])
			if t := f[b] - v.leave[b]; t > row[b] {
				row[b] = t
				if !v.chemical[b] {
					continue
				}
				if at == v.rowOf[b] {
					return false
				}
				extend(row, v.row(s, v.rowOf[b]), t)
			}
		}
		v.work += len(v.rows) * (10 + 3*(v.baths-b))
	}
	return true
}

// settlePairs orders the exit from a chemical bath and another transfer where
// only one order is left.
func (v *mover) settlePairs(s state) bool {
	for _, c := range v.pending {
		if !v.chemical[c] {
			continue
		}
		row := v.row(s, v.rowOf[c])
		// The lot in the next bath, if any, has to leave before this one.
		blocker := c + 1
		if blocker == v.baths || s.lotIn[blocker] == vacant {
			blocker = -1
		}
		for _, b := range v.pending {
			switch length := v.move[b+1]; {
			case b == c || b == blocker:
			case row[b]+length > 0:
				if row[b] < v.move[c+1] && !v.follow(s, c, b, v.move[c+1]) {
					return false
				}
			case blocker >= 0 && row[b]+length+v.move[blocker+1] > 0:
				if !v.follow(s, blocker, b, v.move[blocker+1]) {
					return false
				}
			}
		}
	}
	return true
}

// follow makes the transfer out of the second bath start at least lag after
// that out of the first, and reports whether it can.
func (v *mover) follow(s state, first, second int, lag Time) bool {
	if v.chemical[second] && s.cells[v.rowOf[second]+first]+lag > 0 {
		return false
	}
	for _, at := range v.rows {
		row := v.row(s, at)
		if t := row[first] + lag; t > row[second] {
			row[second] = t
			if v.chemical[second] {
				extend(row, v.row(s, v.rowOf[second]), t)
			}
		}
	}
	return true
}

// dominates reports whether a is at least as good as b, whatever comes next.
// They hold the same lots in the same baths, and b came from the last move.
func (v *mover) dominates(a, b state) bool {
	if a.missed > b.missed || a.sum > b.sum {
		return false
	}
	for _, at := range v.rows {
		other := v.row(b, at)
		for i, t := range v.row(a, at) {
			if t > other[i] {
				return false
			}
		}
	}
	return true
}
