package area

import (
	"math"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/risk"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

const never = scenarios.Never

// model is what does not change while a fab runs.
type model struct {
	*scenarios.Scenario
	settings  Settings
	exact     bool // benches are timed move by move, and links are hard
	transport Time
	groups    []group
	tools     []*group // by tool
	routes    []route
	repairs   []*risk.Repair // by group
	quals     int            // recipes of all tools with qual-runs

	goal      solver.Goal // of the listed lots, when there are no others
	closed    bool
	ordered   bool    // some furnace has a fixed order
	stepTime  Time    // of a typical step
	lotWeight float64 // the cost of a tick's delay to a typical lot
	scrapCost float64
}

type group struct {
	*scenarios.ToolGroup
	id      scenarios.GroupID
	physics physics
	first   int32 // its first tool
	recipes []string
	numbers map[string]int32
	setups  [][]Time // by recipe before and after, filled as needed
	quals   int      // where its tools' counters begin
	// price is what a tick of one tool's time costs the lots that have not arrived yet.
	price float64
}

type physics uint8

const (
	plain physics = iota
	bench
	furnace
)

type route struct {
	steps []step
	links []routeLink
}

type step struct {
	*scenarios.Step
	options []option
	offsets []Time // on a bench: each transfer's start after the first, with no waiting
	covered bool   // the wait before it is inside a link
	leads   bool   // so is the wait after it
	tail    Time   // from its end to the route's end, with no waiting
	time    Time
}

type option struct {
	*group
	recipe int32
	def    scenarios.Option
}

type routeLink struct {
	scenarios.Timelink
	risk      *risk.Link
	least     Time // the wait of a lot alone in the fab
	scaled    Time
	cost      float64
	tolerated []Time // by the tools up at its last step; -1 until needed
}

func newModel(s *scenarios.Scenario, settings Settings, exact bool) *model {
	m := &model{
		Scenario: s, settings: settings, exact: exact, transport: s.Transport.Expected(),
		closed: len(s.Arrivals) == 0, goal: solver.NewGoal(s), stepTime: StepTime(s),
		groups: make([]group, len(s.Groups)), routes: make([]route, len(s.Routes)),
	}
	for id := range m.groups {
		g := &m.groups[id]
		*g = group{ToolGroup: &s.Groups[id], id: scenarios.GroupID(id), first: int32(len(m.tools)), numbers: map[string]int32{}}
		switch g.Kind {
		case scenarios.WetBench:
			g.physics = bench
		case scenarios.Furnace:
			g.physics = furnace
		}
		if g.FixedOrder {
			// A lot's turn can depend on any step that another has left.
			m.ordered, m.settings.Horizon = true, never
		}
		for range g.Count {
			m.tools = append(m.tools, g)
		}
		m.repairs = append(m.repairs, risk.NewRepair(g.Failures.MTTR))
	}
	m.weigh()
	wafers := typicalWafers(s)
	for id := range m.routes {
		m.compileRoute(&s.Routes[id], &m.routes[id], wafers[id])
	}
	for id := range m.groups {
		if g := &m.groups[id]; g.QualRun.After > 0 {
			g.quals, m.quals = m.quals, m.quals+g.Count*len(g.recipes)
		}
	}
	m.priceTools()
	return m
}

// StepTime is the mean time of a step, over the routes that lots take. It is
// the scale of the planner's defaults.
func StepTime(s *scenarios.Scenario) Time {
	var sum, steps float64
	for id, wafers := range typicalWafers(s) {
		for i := range s.Routes[id].Steps {
			if step := &s.Routes[id].Steps[i]; wafers > 0 {
				sum += float64(risk.Describe(s, step, wafers, make([]*risk.Repair, len(s.Groups))).Time)
				steps++
			}
		}
	}
	return max(Time(sum/max(steps, 1)), scenarios.Second)
}

// typicalWafers is the largest lot on each route, or 0 for a route not in use.
func typicalWafers(s *scenarios.Scenario) []int {
	wafers := make([]int, len(s.Routes))
	for _, a := range s.Arrivals {
		wafers[a.Route] = max(wafers[a.Route], a.Wafers)
	}
	for _, l := range s.Lots {
		wafers[l.Route] = max(wafers[l.Route], l.Wafers)
	}
	return wafers
}

func (m *model) weigh() {
	var sum, lots float64
	if m.closed {
		for _, term := range m.goal.Terms {
			sum, lots = sum+term.Weight, lots+1
		}
	}
	for _, a := range m.Arrivals {
		rate := float64(a.Lots) / float64(max(a.Every.Expected(), 1))
		sum, lots = sum+a.Weight*rate, lots+rate
	}
	if lots > 0 {
		m.lotWeight = sum / lots
	}
	if m.closed && m.goal.Peak {
		// Only some lots' delays reach the last lot out.
		m.lotWeight += 1 / math.Sqrt(max(lots, 1))
	}
	if m.lotWeight == 0 {
		m.lotWeight = 1
	}
	m.scrapCost = m.lotWeight * float64(m.settings.ScrapCost)
}

func (m *model) compileRoute(def *scenarios.Route, r *route, wafers int) {
	r.steps = make([]step, len(def.Steps))
	described := make([]risk.Step, len(def.Steps))
	for i := len(r.steps) - 1; i >= 0; i-- {
		st := &r.steps[i]
		described[i] = risk.Describe(m.Scenario, &def.Steps[i], max(wafers, 1), m.repairs)
		st.Step, st.time = &def.Steps[i], described[i].Time
		if i+1 < len(r.steps) {
			st.tail = m.transport + r.steps[i+1].time + r.steps[i+1].tail
		}
		for _, o := range st.Options {
			g := &m.groups[o.Group]
			st.options = append(st.options, option{g, g.number(st.Recipe), o})
		}
	}
	for _, link := range def.Timelinks {
		l := routeLink{Timelink: link, least: m.transport, scaled: link.Limit, cost: m.scrapCost}
		for i := link.From + 1; i <= link.To; i++ {
			r.steps[i].covered, r.steps[i-1].leads = true, true
			if i < link.To {
				l.least += r.steps[i].time + m.transport
			}
		}
		if m.settings.Survival == scenarios.SurvivalStatic {
			l.scaled = m.StaticLimit(def, link)
		}
		if link.OnMiss != scenarios.ScrapLot {
			l.cost *= lesserMiss
		}
		l.risk = risk.NewLink(link.Limit, described[link.From:link.To+1], m.Transport.Spread())
		for range described[link.To].Tools + 1 {
			l.tolerated = append(l.tolerated, -1)
		}
		r.links = append(r.links, l)
	}
}

// tolerance is the waiting inside a link that is not worth holding a lot back
// for: a held lot leaves its tool idle now, and loses time if the plan slips.
func (m *model) tolerance(l *routeLink, up int) Time {
	if l.tolerated[up] < 0 {
		wait := l.scaled
		if m.settings.Risk && l.cost > 0 {
			wait = min(wait, l.risk.Tolerated(up, l.least, holdPrice*m.lotWeight/l.cost, bufferPrice*m.lotWeight/l.cost))
		}
		l.tolerated[up] = max(0, wait-l.least) / Time(l.To-l.From)
	}
	return l.tolerated[up]
}

func (g *group) number(recipe string) int32 {
	n, known := g.numbers[recipe]
	if !known {
		n = int32(len(g.recipes))
		g.numbers[recipe], g.recipes, g.setups = n, append(g.recipes, recipe), append(g.setups, nil)
	}
	return n
}

// noRecipe is a tool that has run nothing yet.
const noRecipe = -1

func (g *group) setup(from, to int32) Time {
	if len(g.Setups) == 0 || from == noRecipe {
		return 0
	}
	row := g.setups[from]
	if row == nil {
		row = make([]Time, len(g.recipes))
		for i, recipe := range g.recipes {
			row[i] = g.SetupTime(g.recipes[from], recipe)
		}
		g.setups[from] = row
	}
	return row[to]
}

// priceTools stands in for the lots that no plan can see yet. Work added to a
// tool delays every lot until the tool next runs empty, and a queue at load ρ
// serves about ρ/(1-ρ) lots in that time.
func (m *model) priceTools() {
	if m.closed {
		return
	}
	loads, _ := m.Loads()
	for id, load := range loads {
		g := &m.groups[id]
		busy := load.Load / max(load.Availability, 0.01)
		if g.Capacity > 1 {
			// That is the load at full batches. Smaller ones fill the time, and
			// each then delays several lots.
			busy = 1 - (1-min(busy, 1))/float64(g.Capacity)
		}
		busy = min(busy, 0.9)
		g.price = toolPrice * m.lotWeight * busy / (1 - busy)
		g.price *= math.Sqrt(float64(g.Capacity))
	}
}

// benchOffsets gives each transfer's start after the first, for a lot that never waits.
func (st *step) benchOffsets(g *group) []Time {
	if st.offsets == nil {
		st.offsets = make([]Time, len(st.Baths)+1)
		for b, stay := range st.Baths {
			st.offsets[b+1] = st.offsets[b] + g.Transfers[b] + stay
		}
	}
	return st.offsets
}

// benchLag is how long after one lot the next can enter a bench and never wait.
// It leaves out clashes between transfers to different baths, which cost little.
func benchLag(g *group, ahead, behind []Time) Time {
	var lag Time
	for b := range g.Baths {
		vacated := ahead[b+1] + g.Transfers[b+1]
		if g.Robots > 1 {
			vacated = ahead[b+1] - g.Transfers[b]
		}
		lag = max(lag, vacated-behind[b])
	}
	return lag
}
