package main

import (
	"slices"

	"github.com/fabhorizon/fabhorizon/reports"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim"
	"github.com/fabhorizon/fabhorizon/sim/study"
)

// maxGanttSteps keeps a whole fab's millions of steps out of a comparison's page.
const maxGanttSteps = 50_000

func (s *session) report(result *study.SweepResult) error {
	r := reports.Sweep(result)
	if len(result.Axes) == 0 {
		r = reports.Compare(result.Points[0].Comparison)
		if err := s.addGantts(r, result.Points[0].Comparison); err != nil {
			return err
		}
	}
	warnOfStudy(s.cmd, s.said, result.Axes, result.Points...)
	r.Command = s.plan.Command()
	return s.flags.out.emit(s.cmd, r)
}

// addGantts shows one replication of the baseline and of the last policy on the page.
func (s *session) addGantts(r *reports.Report, c *study.Comparison) error {
	if s.flags.out.html == "" {
		return nil
	}
	point := s.grid.Points[0]
	for i, p := range c.Policies {
		if 0 < i && i < len(c.Policies)-1 || p.Metrics[sim.LotSteps].Mean > maxGanttSteps {
			continue
		}
		at := slices.IndexFunc(point.Policies, func(q study.Policy) bool { return q.Name == p.Name })
		trace, err := s.trace(study.Job{
			Scenario: point.Scenario, Policy: point.Policies[at], Replication: c.Replications[0],
		})
		if err != nil {
			return err
		}
		if trace != nil {
			r.ShowRun(p.Name, c.Replications[0], trace)
		}
	}
	return nil
}

// trace is the stored story of a job, or else a new one where the session may simulate.
func (s *session) trace(job study.Job) (*schedule.Trace, error) {
	if s.folder != nil {
		if trace := s.folder.Trace(job); trace != nil || job.Policy.New == nil {
			return trace, nil
		}
	}
	run, err := sim.Run(s.cmd.Context(), job.Scenario, job.Policy.New(),
		sim.Options{Seed: job.Scenario.Study.Seed, Replication: job.Replication, Trace: true})
	if err != nil {
		return nil, err
	}
	if s.folder != nil {
		err = s.folder.SaveTrace(job, run.Trace)
	}
	return run.Trace, err
}
