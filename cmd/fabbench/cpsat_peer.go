package main

import (
	"context"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"time"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

//go:embed cpsat.py
var peerScript string

// peer is a Python process that solves one problem after another with CP-SAT.
type peer struct {
	cmd     *exec.Cmd
	asks    io.WriteCloser
	answers *json.Decoder
}

func startPeer(ctx context.Context, python string) (*peer, error) {
	p := &peer{cmd: exec.CommandContext(ctx, python, "-c", peerScript)}
	p.cmd.Stderr = os.Stderr
	var err error
	p.asks, err = p.cmd.StdinPipe()
	if err != nil {
		return nil, err
	}
	out, err := p.cmd.StdoutPipe()
	if err != nil {
		return nil, err
	}
	p.answers = json.NewDecoder(out)
	return p, p.cmd.Start()
}

func (p *peer) close() {
	// Whatever went wrong in the process has been reported by solve.
	_ = p.asks.Close()
	_ = p.cmd.Wait()
}

// peerProblem is a shop of single tools, or one wet bench, with times in whole steps of its grid.
type peerProblem struct {
	Seconds   float64   `json:"seconds"`
	Workers   int       `json:"workers"`
	Seed      uint64    `json:"seed"`
	Horizon   int64     `json:"horizon"`
	Lots      []peerLot `json:"lots"`
	Tools     int       `json:"tools"`
	Transport int64     `json:"transport"`
	Robots    int       `json:"robots"` // 0 for a shop
	Transfers []int64   `json:"transfers"`
	Chemical  []bool    `json:"chemical"`

	scenario *scenarios.Scenario
	grid     scenarios.Time
}

// peerLot has the steps that are still to do, numbered from 0.
type peerLot struct {
	Ready      int64          `json:"ready"`
	PeakFrom   int64          `json:"peak_from"`
	Weight     float64        `json:"weight"`
	LinkWeight float64        `json:"link_weight"`
	Steps      [][]peerChoice `json:"steps"`
	Links      []peerLink     `json:"links"`
	Deadlines  []peerDeadline `json:"deadlines"`
	Baths      []int64        `json:"baths"`
}

type peerChoice struct {
	Tool int   `json:"tool"`
	Time int64 `json:"time"`
}

type peerLink struct {
	From  scenarios.StepID `json:"from"`
	To    scenarios.StepID `json:"to"`
	Limit int64            `json:"limit"`
}

// peerDeadline is a link that a lot has already entered.
type peerDeadline struct {
	To      scenarios.StepID `json:"to"`
	StartBy int64            `json:"start_by"`
}

// peerTask is a step on a tool, or a transfer by a robot.
type peerTask struct {
	On    int   `json:"on"`
	Start int64 `json:"start"`
}

// solve gives CP-SAT's schedule, or nil if it has none, and when it found it.
func (p *peer) solve(problem *peerProblem) ([]schedule.Activity, time.Duration, error) {
	var answer struct {
		Tasks      []peerTask `json:"tasks"`
		FoundAfter float64    `json:"found_after"`
	}
	err := json.NewEncoder(p.asks).Encode(problem)
	if err == nil {
		err = p.answers.Decode(&answer)
	}
	if err != nil {
		return nil, 0, fmt.Errorf(
			"CP-SAT gave no answer (%w); --python must have the packages ortools and pyjobshop",
			err,
		)
	}
	if answer.Tasks == nil {
		return nil, 0, nil
	}
	return problem.activities(answer.Tasks), time.Duration(answer.FoundAfter * float64(time.Second)), nil
}

func newPeerProblem(s *scenarios.Scenario) (*peerProblem, error) {
	p := &peerProblem{scenario: s, grid: gridOf(s), Tools: len(s.Tools())}
	p.Transport = p.steps(s.Transport.Expected())
	for _, use := range s.FeaturesInUse() {
		g := &s.Groups[0]
		if use.Feature != scenarios.FeatureWetBenches || p.Tools > 1 || s.Optimizer.Objective != scenarios.Makespan {
			return nil, fmt.Errorf("the CP-SAT models do not take a scenario with %s", use)
		}
		p.Robots, p.Transfers = g.Robots, p.eachInSteps(g.Transfers)
		for _, bath := range g.Baths {
			p.Chemical = append(p.Chemical, bath == scenarios.Chemical)
		}
	}
	for i := range s.Lots {
		if err := p.addLot(&s.Lots[i]); err != nil {
			return nil, err
		}
	}
	return p, nil
}

// gridOf is the largest time that divides the unit and every time that shapes a schedule.
func gridOf(s *scenarios.Scenario) scenarios.Time {
	grid := s.Unit.Length()
	include := func(times ...scenarios.Time) {
		for _, t := range times {
			for t != 0 {
				grid, t = t, grid%t
			}
		}
	}
	include(s.Start, s.Transport.Expected())
	for _, lot := range s.Lots {
		include(lot.Release)
		for _, step := range s.Routes[lot.Route].Steps {
			include(step.Baths...)
			for _, option := range step.Options {
				include(s.StepTime(&step, option, lot.Wafers))
				include(s.Groups[option.Group].Transfers...)
			}
		}
	}
	return grid
}

func (p *peerProblem) steps(t scenarios.Time) int64 { return int64(t / p.grid) }

func (p *peerProblem) eachInSteps(times []scenarios.Time) []int64 {
	steps := make([]int64, len(times))
	for i, t := range times {
		steps[i] = p.steps(t)
	}
	return steps
}

func (p *peerProblem) addLot(source *scenarios.Lot) error {
	s := p.scenario
	route, tools := &s.Routes[source.Route], s.Tools()
	if s.Optimizer.Survival == scenarios.SurvivalDynamic {
		return errors.New("the CP-SAT models do not take dynamic scaling")
	}
	lot := peerLot{Ready: p.steps(s.Ready(source)), Baths: p.eachInSteps(route.Steps[0].Baths)}
	share := source.Weight / float64(source.Wafers)
	switch s.Optimizer.Objective {
	case scenarios.Makespan:
	case scenarios.MaxCycleTime:
		lot.PeakFrom = p.steps(source.Release)
	case scenarios.NWS:
		lot.Weight = share / float64(len(route.Steps))
	case scenarios.BNWS:
		lot.Weight, lot.LinkWeight = share/float64(len(route.Steps)), share/float64(max(1, len(route.Timelinks)))
	default:
		return fmt.Errorf("the CP-SAT models do not take the objective %s", s.Optimizer.Objective)
	}
	p.Horizon += lot.Ready
	for _, step := range route.Steps[source.AtStep:] {
		var choices []peerChoice
		var slowest int64
		for id, tool := range tools {
			if n := slices.IndexFunc(
				step.Options,
				func(o scenarios.Option) bool { return o.Group == tool.Group },
			); n >= 0 {
				time := p.steps(s.StepTime(&step, step.Options[n], source.Wafers))
				choices, slowest = append(choices, peerChoice{id, time}), max(slowest, time)
			}
		}
		lot.Steps = append(lot.Steps, choices)
		p.Horizon += slowest + p.Transport
	}
	lot.Links, lot.Deadlines = p.linksOf(source)
	p.Lots = append(p.Lots, lot)
	return nil
}

// linksOf gives the links that lie ahead of a lot, and those that it is in. Neither is nil, which JSON makes null.
func (p *peerProblem) linksOf(lot *scenarios.Lot) ([]peerLink, []peerDeadline) {
	s := p.scenario
	route, ahead, entered := &s.Routes[lot.Route], []peerLink{}, []peerDeadline{}
	for _, link := range route.Timelinks {
		from, to := link.From-lot.AtStep, link.To-lot.AtStep
		switch {
		case from >= 0 && s.Optimizer.Survival == scenarios.SurvivalStatic:
			ahead = append(ahead, peerLink{from, to, p.steps(s.StaticLimit(route, link))})
		case from >= 0:
			ahead = append(ahead, peerLink{from, to, p.steps(link.Limit)})
		case to >= 0:
			entered = append(entered, peerDeadline{to, p.steps(lot.Finished[link.From] + link.Limit)})
		}
	}
	return ahead, entered
}

// activities writes out the tasks, which are in order of lot and then of step or transfer.
func (p *peerProblem) activities(tasks []peerTask) []schedule.Activity {
	s, tools := p.scenario, p.scenario.Tools()
	var rows []schedule.Activity
	for i, lot := range p.Lots {
		steps := s.Routes[s.Lots[i].Route].Steps[s.Lots[i].AtStep:]
		add := func(step, tool int, kind schedule.Kind, resource string, start, end int64) {
			rows = append(rows, schedule.Activity{
				Lot: s.Lots[i].ID, Step: steps[step].Name, Tool: tools[tool].Name, Kind: kind, Resource: resource,
				Start: scenarios.Time(start) * p.grid, End: scenarios.Time(end) * p.grid,
			})
		}
		if p.Robots == 0 {
			for k, choices := range lot.Steps {
				task := tasks[k]
				choice := choices[slices.IndexFunc(choices, func(c peerChoice) bool { return c.Tool == task.On })]
				add(k, task.On, schedule.Process, "", task.Start, task.Start+choice.Time)
			}
			tasks = tasks[len(lot.Steps):]
			continue
		}
		for k, carry := range p.Transfers {
			add(0, 0, schedule.Transfer, schedule.Robot(tasks[k].On), tasks[k].Start, tasks[k].Start+carry)
			if k < len(p.Chemical) {
				add(0, 0, schedule.Bath, schedule.BathName(k), tasks[k].Start+carry, tasks[k+1].Start)
			}
		}
		tasks = tasks[len(p.Transfers):]
	}
	return rows
}
