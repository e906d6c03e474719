package station

import (
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// scripted is a visit in an adopted schedule.
type scripted struct {
	name       listedVisit
	tool       scenarios.ToolID
	running    bool // it is under way at the start, and has only the rows that are left
	start, end Time
	rows       []schedule.Activity // in order
}

// listedVisit names a visit of a listed lot, as a schedule does.
type listedVisit struct {
	listed int
	step   string
}

func (j *Job) listedVisit() listedVisit { return listedVisit{j.Listed, j.Step.Name} }

// readScript finds the visits to the window's tools in a schedule, in order of start.
func (d *desk) readScript(activities []schedule.Activity) []scripted {
	tools, lots := map[string]scenarios.ToolID{}, map[string]int{}
	for id, tool := range d.scenario.Tools() {
		if slices.Contains(d.groups, tool.Group) {
			tools[tool.Name] = scenarios.ToolID(id)
		}
	}
	for listed := range d.scenario.Lots {
		lots[d.scenario.Lots[listed].ID] = listed
	}
	rows := slices.DeleteFunc(slices.Clone(activities), func(a schedule.Activity) bool {
		_, here := tools[a.Tool]
		_, listed := lots[a.Lot]
		return !here || !listed
	})
	schedule.Sort(rows)
	var visits []scripted
	index := map[listedVisit]int{}
	for _, row := range rows {
		name := listedVisit{lots[row.Lot], row.Step}
		if _, known := index[name]; !known {
			lot := &d.scenario.Lots[name.listed]
			running := lot.Running != nil && d.scenario.Routes[lot.Route].Steps[lot.AtStep].Name == row.Step
			index[name] = len(visits)
			visits = append(visits, scripted{name: name, tool: tools[row.Tool], running: running, start: row.Start})
		}
		v := &visits[index[name]]
		v.rows, v.end = append(v.rows, row), max(v.end, row.End)
	}
	return visits
}

// script is what is left of an adopted schedule.
type script struct {
	all  map[listedVisit]*scripted
	left map[listedVisit]*scripted // the visits that have not started
	jobs map[listedVisit]int       // those of the present request
}

func (s *script) reset(visits []scripted) {
	s.left, s.jobs = map[listedVisit]*scripted{}, map[listedVisit]int{}
	s.all = map[listedVisit]*scripted{}
	for i := range visits {
		s.all[visits[i].name] = &visits[i]
		if !visits[i].running {
			s.left[visits[i].name] = &visits[i]
		}
	}
}

// holds indexes the request's jobs, and reports whether the schedule still
// serves them: every lot that waits is in it, in time for its link.
func (s *script) holds(d *desk) bool {
	clear(s.jobs)
	holds := true
	for job := range d.Jobs {
		j := &d.Jobs[job]
		s.jobs[j.listedVisit()] = job
		if v := s.left[j.listedVisit()]; j.Waiting && !j.Inside {
			holds = holds && v != nil && (j.MissCost == 0 || j.StartBy < d.Now || v.start <= j.StartBy)
		}
	}
	return holds
}

// startable gives the job of a visit if it can start now on a tool.
func (s *script) startable(d *desk, name listedVisit, t *site) (job int, ok bool) {
	job, known := s.jobs[name]
	if !known {
		return 0, false
	}
	j := &d.Jobs[job]
	return job, t.Idle && !j.Inside && j.from(d.Now) == d.Now && j.option(t) != nil
}

// report gives the jobs their scheduled times.
func (s *script) report(d *desk) {
	for name, job := range s.jobs {
		if v := s.all[name]; v != nil && (s.left[name] != nil || d.Jobs[job].Inside) {
			d.answer.Start[job], d.answer.End[job] = max(v.start, d.Now), v.end
		}
	}
}
