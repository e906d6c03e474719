package horizon

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/fabhorizon/fabhorizon/optimizer"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/floor"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/flow"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/window"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// Core makes the planners for all the runs of one scenario. The first plan for
// a list of lots is the same in every run, so they share it.
type Core struct {
	settings Settings
	starts   func(context.Context) [][]schedule.Activity
	solved   sync.Once
	opening  *optimizer.Result
}

// NewCore makes a core that many goroutines may use.
func NewCore(settings Settings) *Core {
	settings.Rule = cmp.Or(settings.Rule, DefaultWeights())
	return &Core{settings: settings}
}

// Planner serves one run.
type Planner struct {
	core      *Core
	floor     *floor.Floor
	rule      *flow.Rule
	stations  []*stationWindow // by group; nil for other kinds
	window    *window.Window
	overruled []Time // by group: since when the search has started nothing where the rule would; or never
	reviews   reviews
	script    script
	opened    bool
	batch     []*floor.Lot

	decision Decision
	keys     []int // backs the commands' Lots
	groups   []*floor.Group
	due      []*stationWindow
	whole    wholeState
}

// NewPlanner makes the planner for one run.
func (c *Core) NewPlanner(s *scenarios.Scenario) *Planner {
	f := floor.New(s, floor.Settings{
		Objective: c.settings.Objective, ScrapCost: c.settings.ScrapCost,
		PriceRisk: c.settings.Risk, Survival: c.settings.Survival,
	})
	p := &Planner{core: c, floor: f, rule: flow.New(f, flow.Weights(c.settings.Rule))}
	p.window = window.New(f, p.rule, c.settings.Horizon)
	p.overruled = make([]Time, len(f.Groups))
	for id := range p.overruled {
		p.overruled[id] = never
	}
	p.openStations()
	return p
}

// Decide says what to do now, given all that the planner has been told. It takes
// it that the commands are carried out. The effort is a multiple of the settings':
// with 0 nothing is searched.
func (p *Planner) Decide(ctx context.Context, effort int) Decision {
	f, d := p.floor, &p.decision
	*d = Decision{Commands: d.Commands[:0], Holds: d.Holds[:0]}
	p.keys = p.keys[:0]
	p.reviews.touchDue(f)
	effort *= p.core.settings.Effort
	if !p.opened && effort > 0 {
		p.opened = true
		p.open(ctx)
	}
	p.settle(effort)
	d.Review = p.reviews.next()
	return *d
}

// settle decides for the touched groups, and for those that their starts touch in turn.
func (p *Planner) settle(effort int) {
	for {
		p.groups = p.floor.Touched(p.groups[:0])
		if len(p.groups) == 0 {
			break
		}
		for _, g := range p.groups {
			switch w := p.stations[g.ID]; {
			case w == nil && p.script.kept:
				p.keepScript(g)
			case w == nil:
				p.decideFor(g, effort)
			case !slices.Contains(p.due, w):
				p.due = append(p.due, w)
			}
		}
	}
	// A station's picture is out of date once it has a command, so each is asked once.
	for _, w := range p.due {
		p.planStation(w, effort)
	}
	p.due = p.due[:0]
	p.decision.Again = p.decision.Again || p.floor.AnyTouched()
}

// decideFor gives work to a group's idle tools.
func (p *Planner) decideFor(g *floor.Group, effort int) {
	for {
		choice := p.rule.Next(g)
		if effort > 0 && len(g.Idle) > 0 {
			choice = p.improve(g, choice, effort)
		}
		if choice.Tool == nil {
			break
		}
		p.commit(p.rule.SetUpFirst(choice))
	}
	p.noteHolds()
	p.reviews.add(g)
}

func (p *Planner) commit(choice flow.Choice) {
	d := &p.decision
	if o := choice.Prepare; o != nil {
		d.Commands = append(d.Commands,
			Command{Action: SetUp, Tool: choice.Tool.ID, Route: o.Step.Route.ID, At: o.Step.At})
		p.floor.Prepare(choice.Tool, o)
		return
	}
	p.overruled[choice.Tool.Group.ID] = never
	first := len(p.keys)
	for _, l := range choice.Lots {
		p.keys = append(p.keys, l.Key)
	}
	d.Commands = append(d.Commands, Command{Action: Start, Tool: choice.Tool.ID, Lots: slices.Clip(p.keys[first:])})
	p.floor.Start(choice.Tool, choice.Lots)
}

func (p *Planner) noteHolds() {
	for _, hold := range p.rule.Holds {
		p.decision.Holds = append(p.decision.Holds, Hold{Lot: hold.Lot.Key, Reason: Reason(hold.Why)})
	}
}
