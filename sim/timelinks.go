package sim

import (
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// OpenLink is a timelink that a lot is inside.
type OpenLink struct {
	*scenarios.Timelink
	Index    int  // in its route's Timelinks
	Deadline Time // the last moment at which step To may start
}

func (f *Fab) openLink(l *lot, index int32, opened Time) {
	link := &l.route.Timelinks[index]
	if len(l.links) == 0 {
		l.waited = causeTimes{}
	}
	open := OpenLink{Timelink: link, Index: int(index), Deadline: opened + link.Limit}
	l.setLinks(append(l.links, open))
	if link.OnMiss != scenarios.CountMiss && open.Deadline >= f.now {
		f.schedule(open.Deadline, evDeadline, int32(l.id))
	}
}

// closeLinks closes the links that end at the step now starting. Only one that
// is merely counted can be late here.
func (f *Fab) closeLinks(l *lot) {
	l.setLinks(slices.DeleteFunc(l.links, func(open OpenLink) bool {
		switch {
		case open.To != l.at:
			return false
		case f.now > open.Deadline:
			f.miss(l, open)
		default:
			f.countMet(l, open)
		}
		return true
	}))
}

// deadline needs no stamp: whichever lot has the record now, a link of its
// that runs out at this moment is missed.
func (f *Fab) deadline(l *lot) {
	if l.place != InProcess {
		f.enforceLinks(l, f.now)
	}
}

// enforceLinks scraps or reworks a lot with a link that ran out by the given
// time, and reports whether it did. Scrap goes before rework, and the rework
// that goes furthest back before others.
func (f *Fab) enforceLinks(l *lot, by Time) bool {
	worst := -1
	for i, open := range l.links {
		if open.Deadline <= by && open.OnMiss != scenarios.CountMiss && (worst < 0 || worse(open, l.links[worst])) {
			worst = i
		}
	}
	if worst < 0 {
		return false
	}
	missed := l.links[worst]
	f.withdraw(l)
	f.miss(l, missed)
	l.setLinks(slices.Delete(l.links, worst, worst+1))
	if missed.OnMiss == scenarios.ScrapLot {
		f.leave(l, schedule.Scrapped)
	} else {
		f.sendBack(l, missed.From)
		f.enforceLinks(l, by)
	}
	return true
}

func worse(a, b OpenLink) bool {
	switch {
	case a.OnMiss != b.OnMiss:
		return a.OnMiss == scenarios.ScrapLot
	case a.OnMiss == scenarios.ReworkLot:
		return a.From < b.From
	default:
		return a.Deadline < b.Deadline
	}
}

// whereabouts is the group that a lot is at: its tool's, or else the first qualified.
func (f *Fab) whereabouts(l *lot) *group {
	if l.tool != nil {
		return l.tool.group
	}
	return &f.groups[l.step.options[0].group]
}

func (f *Fab) miss(l *lot, open OpenLink) {
	g, why := f.whereabouts(l), l.waited.longest()
	f.countMiss(l.route.firstLink+open.Index, g, why, open.OnMiss == scenarios.ScrapLot)
	f.recordMiss(l, schedule.Miss{
		From: l.route.Steps[open.From].Name, To: l.route.Steps[open.To].Name, Limit: open.Limit,
		Outcome: open.OnMiss, Cause: why.name(), Group: g.Name,
	})
}

// wreck scraps a lot that was in process when its tool failed.
func (f *Fab) wreck(l *lot) {
	f.countMiss(NoLink, l.tool.group, causeDown, true)
	f.recordMiss(l, schedule.Miss{Outcome: scenarios.ScrapLot, Cause: schedule.CauseDown, Group: l.tool.group.Name})
	f.leave(l, schedule.Scrapped)
}
