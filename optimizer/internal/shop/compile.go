package shop

import (
	"math"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// Features are those that the model holds.
var Features = []scenarios.Feature{scenarios.FeatureBatchTools, scenarios.FeatureSetups, scenarios.FeatureQualRuns}

// Fits reports whether the model holds every feature of a scenario.
func Fits(s *scenarios.Scenario) bool {
	_, found := solver.Unsupported(s.FeaturesInUse(), Features)
	return !found
}

type compiler struct {
	*Problem
	firstTool []ToolID            // by group
	recipes   []map[string]Recipe // by group
}

// New restates a scenario. A bench or furnace appears as a tool that takes its
// step's least time, which serves to measure links but not to plan.
func New(s *scenarios.Scenario) *Problem {
	c := compiler{Problem: &Problem{Scenario: s, Goal: solver.NewGoal(s), Transport: s.Transport.Expected()}}
	for id, tool := range s.Tools() {
		group := &s.Groups[tool.Group]
		if int(tool.Group) == len(c.firstTool) {
			c.firstTool = append(c.firstTool, ToolID(id))
			c.recipes = append(c.recipes, map[string]Recipe{})
		}
		t := Tool{
			Name:     tool.Name,
			Group:    tool.Group,
			Capacity: int32(max(1, min(group.Capacity, len(s.Lots)))),
			Qual:     group.QualRun,
		}
		if group.Failures.MTBF > 0 {
			t.Hazard = 1 / float64(group.Failures.MTBF)
			c.Dynamic = s.Optimizer.Survival == scenarios.SurvivalDynamic
		}
		c.Tools = append(c.Tools, t)
	}
	for i := range s.Lots {
		c.addLot(&s.Lots[i])
		c.addLinks(&s.Lots[i], &c.Lots[i])
		c.MeanWeight += (c.Goal.Terms[i].Weight + c.Goal.Terms[i].LinkWeight/2) / float64(len(s.Lots))
	}
	for g := range s.Groups {
		table := setupTable(&s.Groups[g], c.recipes[g])
		for n := range ToolID(s.Groups[g].Count) {
			c.Tools[c.firstTool[g]+n].setups = table
		}
	}
	return c.Problem
}

func (c *compiler) addLot(source *scenarios.Lot) {
	s := c.Scenario
	steps := s.Routes[source.Route].Steps[source.AtStep:]
	lot := Lot{First: OpID(len(c.Ops)), Last: OpID(len(c.Ops) + len(steps) - 1), Ready: max(s.Start, source.Release)}
	for i := range steps {
		id := lot.First + OpID(i)
		op := Op{Lot: LotID(len(c.Lots)), Prev: id - 1, Next: id + 1, Step: &steps[i], Shortest: scenarios.Never}
		for _, option := range op.Step.Options {
			c.addChoices(&op, option, source.Wafers)
		}
		c.Ops = append(c.Ops, op)
	}
	c.Ops[lot.First].Prev, c.Ops[lot.Last].Next = NoOp, NoOp
	for id := lot.Last - 1; id >= lot.First; id-- {
		c.Ops[id].Tail = c.Transport + c.Ops[id+1].Shortest + c.Ops[id+1].Tail
	}
	lot.Work = c.Ops[lot.First].Shortest + c.Ops[lot.First].Tail
	c.Lots = append(c.Lots, lot)
}

func (c *compiler) addChoices(op *Op, option scenarios.Option, wafers int) {
	group, known := &c.Scenario.Groups[option.Group], c.recipes[option.Group]
	recipe, ok := known[op.Step.Recipe]
	if !ok {
		recipe = Recipe(len(known))
		known[op.Step.Recipe] = recipe
	}
	time := c.Scenario.StepTime(op.Step, option, wafers)
	for n := range ToolID(group.Count) {
		op.Choices = append(op.Choices, Choice{Tool: c.firstTool[option.Group] + n, Recipe: recipe, Time: time})
	}
	op.Shortest = min(op.Shortest, time)
	c.Instant = c.Instant || time == 0
	c.Batches = c.Batches || group.Capacity > 1
	c.Changeover = c.Changeover || len(group.Setups) > 0 || group.QualRun.After > 0
}

func (c *compiler) addLinks(source *scenarios.Lot, lot *Lot) {
	route := &c.Scenario.Routes[source.Route]
	for _, timelink := range route.Timelinks {
		if timelink.To < source.AtStep {
			continue
		}
		link := Link{
			From:     NoOp,
			FromStep: route.Steps[timelink.From].Name,
			To:       lot.First + OpID(timelink.To-source.AtStep),
			Limit:    timelink.Limit,
		}
		afterStart := c.Ops[link.To].Shortest + c.Ops[link.To].Tail
		first := link.To
		if timelink.From < source.AtStep {
			link.Opened = source.Finished[timelink.From]
			link.Least = lot.Ready + lot.Work - afterStart - link.Opened
		} else {
			link.From = lot.First + OpID(timelink.From-source.AtStep)
			link.Least = c.Ops[link.From].Tail - afterStart
			first = link.From
			if c.Scenario.Optimizer.Survival == scenarios.SurvivalStatic {
				link.Limit = c.Scenario.StaticLimit(route, timelink)
			}
		}
		link.Hopeless = link.Least > c.widest(lot, &link)
		id := LinkID(len(c.Links))
		for op := first; op <= link.To; op++ {
			c.Ops[op].Links = append(c.Ops[op].Links, id)
		}
		lot.Links = append(lot.Links, id)
		c.Links = append(c.Links, link)
	}
}

// widest is a link's limit at its most, which under dynamic scaling is when its
// steps end as early as they can.
func (c *compiler) widest(lot *Lot, link *Link) Time {
	if !c.Dynamic || link.From == NoOp {
		return link.Limit
	}
	exposure := 0.0
	for _, op := range c.Ops[link.From+1 : link.To+1] {
		least := math.Inf(1)
		for _, choice := range op.Choices {
			least = min(least, c.Exposure(choice.Tool, lot.Ready+lot.Work-op.Tail-op.Shortest+choice.Time))
		}
		exposure += least
	}
	return Shrink(link.Limit, exposure)
}

// setupTable looks up every pair of recipes once. Entries that name both ends
// are set apart, since a full matrix of them would be scanned for each pair.
func setupTable(group *scenarios.ToolGroup, recipes map[string]Recipe) [][]Time {
	if len(group.Setups) == 0 {
		return nil
	}
	var general scenarios.ToolGroup
	named := map[[2]string]Time{}
	for _, setup := range group.Setups {
		if setup.From == "" || setup.To == "" {
			general.Setups = append(general.Setups, setup)
		} else {
			named[[2]string{setup.From, setup.To}] = setup.Time
		}
	}
	table := make([][]Time, len(recipes))
	for from, i := range recipes {
		table[i] = make([]Time, len(recipes))
		for to, j := range recipes {
			time, ok := named[[2]string{from, to}]
			if !ok {
				time = general.SetupTime(from, to)
			}
			table[i][j] = time
		}
	}
	return table
}
