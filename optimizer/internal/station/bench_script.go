package station

import (
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// benchScript is an adopted schedule of benches.
type benchScript struct {
	script
	queues map[scenarios.ToolID][]scriptedPass // the passes to come, in order
}

type scriptedPass struct {
	name listedVisit
	pass []Transfer
}

func (b *benches) adopt(visits []scripted) {
	s := &b.script
	s.reset(visits)
	s.queues = map[scenarios.ToolID][]scriptedPass{}
	for _, v := range visits {
		if v.running {
			continue
		}
		var pass []Transfer
		for _, row := range v.rows {
			for robot := range b.scenario.Groups[b.groupOf[v.tool]].Robots {
				if row.Kind == schedule.Transfer && row.Resource == schedule.Robot(robot) {
					pass = append(pass, Transfer{Start: row.Start, Robot: robot})
				}
			}
		}
		s.queues[v.tool] = append(s.queues[v.tool], scriptedPass{v.name, pass})
	}
	// Lots that enter at one instant, by transfers of no length, part later on.
	for _, queue := range s.queues {
		slices.SortStableFunc(queue, func(x, y scriptedPass) int {
			return slices.CompareFunc(x.pass, y.pass, func(a, b Transfer) int { return int(a.Start - b.Start) })
		})
	}
}

func (b *benches) follow() bool {
	s := &b.script
	b.recallRiders()
	b.begin(b.lineup)
	holds := s.holds(b.desk)
	for t := range b.sites {
		holds = holds && b.onScript(t)
	}
	if !holds {
		b.leaveScript()
		return false
	}
	s.report(b.desk)
	for tool := range b.sites {
		t, k := &b.sites[tool], &b.lineup[tool].track
		t.tail = k.entry(t.opens(b.Now))
		b.answer.Tools[tool].Next = t.tail
		b.remember(tool, nil)
		queue := s.queues[t.ID]
		if len(queue) > 0 && queue[0].pass[0].Start == b.Now {
			if job, ok := s.startable(b.desk, queue[0].name, t); ok {
				b.enter(tool, job, queue[0].pass)
				b.memories[tool].exit = k.exit(queue[0].pass)
				delete(s.left, queue[0].name)
				queue = queue[1:]
			}
		}
		// A lot that is due and not there may still come in this instant. A tick later it is late.
		s.queues[t.ID] = queue
		if len(queue) > 0 {
			b.review(max(queue[0].pass[0].Start, b.Now+1))
		}
	}
	return true
}

// onScript reports whether a bench's next pass can still be made.
func (b *benches) onScript(tool int) bool {
	t, k := &b.sites[tool], &b.lineup[tool].track
	queue := b.script.queues[t.ID]
	if len(queue) == 0 {
		return true
	}
	pass := queue[0].pass
	return len(pass) == len(t.group.Transfers) && pass[0].Start >= b.Now && k.allows(pass)
}

// leaveScript makes the next passes of the schedule the last plan.
func (b *benches) leaveScript() {
	for tool := range b.sites {
		t, m := &b.sites[tool], &b.memories[tool]
		for _, next := range b.script.queues[t.ID] {
			job, known := b.script.jobs[next.name]
			if known && len(m.entries) < mostPlanned && len(next.pass) == len(t.group.Transfers) {
				m.entries = append(m.entries, pastEntry{visit: b.Jobs[job].visit(), pass: next.pass})
			}
		}
	}
	b.script = benchScript{}
}
