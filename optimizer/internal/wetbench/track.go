package wetbench

// Track times lots through a bench one after another, each as early as it can
// go. It serves a planner that picks the order itself.
type Track struct {
	placer
}

// NewTrack starts an empty track for the problem's lots.
func NewTrack(p *Problem) *Track {
	t := &Track{}
	t.reset(newModel(p))
	return t
}

// Clear takes off all the lots that were added.
func (t *Track) Clear() { t.reset(t.model) }

// Add puts one of the problem's lots behind the others, entering no earlier
// than from. Its transfers hold until the next Clear.
func (t *Track) Add(lot int, from Time) []Transfer {
	t.jobs[lot].Release = from
	t.place(lot)
	return t.pass(t.transfers, len(t.order)-1)
}
