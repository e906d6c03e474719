package timetable

// journal is a slice whose edits can be taken back.
type journal[T any] struct {
	items []T
	log   []entry[T]
}

type entry[T any] struct {
	index int32
	old   T
}

func (j *journal[T]) edit(index int32) *T {
	item := &j.items[index]
	j.log = append(j.log, entry[T]{index, *item})
	return item
}

func (j *journal[T]) undo(length int) {
	for i := len(j.log) - 1; i >= length; i-- {
		j.items[j.log[i].index] = j.log[i].old
	}
	j.log = j.log[:length]
}

// Mark is a settled state to return to. It is good until the next Commit.
type Mark struct {
	jobs, places, ends, waits int
	totals                    totals
}

// Mark notes the present state.
func (t *Table) Mark() Mark {
	return Mark{len(t.jobs.log), len(t.places.log), len(t.ends.log), len(t.waits.log), t.totals}
}

// Undo takes back everything since the mark.
func (t *Table) Undo(m *Mark) {
	t.jobs.undo(m.jobs)
	t.places.undo(m.places)
	t.ends.undo(m.ends)
	t.waits.undo(m.waits)
	t.totals = m.totals
	t.pending.clear()
}

// Commit makes all edits final.
func (t *Table) Commit() {
	t.jobs.log = t.jobs.log[:0]
	t.places.log = t.places.log[:0]
	t.ends.log = t.ends.log[:0]
	for _, changed := range t.waits.log {
		t.wasMissed[changed.index] = t.waits.items[changed.index].over > 0
	}
	t.waits.log = t.waits.log[:0]
	t.moved.clear()
	t.unchecked.clear()
}

// Snapshot is a copy of a table's jobs, which only that table can restore.
type Snapshot struct {
	jobs   []Job
	places []placement
	totals totals
}

// Save copies the table into a snapshot, whose memory it uses again.
func (t *Table) Save(to *Snapshot) {
	to.jobs = append(to.jobs[:0], t.jobs.items[:t.totals.unused]...)
	to.places = append(to.places[:0], t.places.items...)
	to.totals = t.totals
	t.Work += int64(len(to.jobs) / opsPerWork)
}

// Restore returns to a snapshot, and commits.
func (t *Table) Restore(from *Snapshot) {
	copy(t.jobs.items, from.jobs)
	copy(t.places.items, from.places)
	t.totals = from.totals
	t.Work += int64(len(from.jobs) / opsPerWork)
	t.Complete()
}

// set is a set of small numbers that is quick to list and to empty.
type set[T ~int32] struct {
	members []T
	has     []bool
}

func newSet[T ~int32](size int) set[T] { return set[T]{has: make([]bool, size)} }

func (s *set[T]) add(member T) {
	if !s.has[member] {
		s.has[member] = true
		s.members = append(s.members, member)
	}
}

func (s *set[T]) clear() {
	for _, member := range s.members {
		s.has[member] = false
	}
	s.members = s.members[:0]
}
