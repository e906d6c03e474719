// Package mimac reads the text format in which the simulator jasima publishes
// the MIMAC fabs, such as fab4r.txt:
//
//	the number of machine groups, and of routes
//	for each route, a line of MACHINE[,MACHINE][;SETUP STATE]
//	for each route, a line of TIME[;BATCH FAMILY;MOST LOTS]
//	for each machine, its number, then machineName, numInGroup and setup with their values
//	optionally "jobs", their number, and for each ROUTE RELEASE DUE WEIGHT
//
// Times are minutes. Routes become A, B, ... and their steps s1, s2, ...
package mimac

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/format"
)

// defaultState is the state in which a machine starts, and which a step with none needs.
const defaultState = "DEF_SETUP"

// lotWafers is the format's default, by which a limit in lots becomes one in wafers.
const lotWafers = 25

// Recognises reports whether text starts with two lines of one whole number each, as no other format does.
func Recognises(text string) bool {
	counts := 0
	for line := range strings.Lines(text) {
		fields := content(line)
		if len(fields) == 0 {
			continue
		}
		if _, err := strconv.Atoi(fields[0]); err != nil || len(fields) > 1 {
			return false
		}
		counts++
		if counts == 2 {
			return true
		}
	}
	return false
}

// machine is a group of tools, with what the routes say of it.
type machine struct {
	node     *document.Node
	capacity int
	hasSetup bool
}

// operation is a step of a route.
type operation struct {
	at            document.Position
	machines      []*machine
	state, family string
	time          *document.Node
	mostLots      int
}

// Read turns a model into the tree of a scenario. The name is for messages.
func Read(name, text string) (*document.Document, error) {
	r := newReader(name, text)
	machines := make([]*machine, r.whole(r.word("the number of machines"), "the number of machines", format.MaxGroups))
	routes := make([][]operation, r.whole(r.word("the number of routes"), "the number of routes", format.MaxRoutes))
	tools := document.NewList(r.at)
	for i := range machines {
		machines[i] = &machine{node: document.NewMap(r.at).SetText("name", "M"+strconv.Itoa(i+1)), capacity: 1}
		tools.Append(machines[i].node)
	}
	for i := range routes {
		routes[i] = r.readMachineOrder(machines)
	}
	for _, route := range routes {
		r.readTimes(route)
	}
	r.readMachines(machines)
	lots := r.readJobs(len(routes))
	if r.err != nil {
		return nil, r.err
	}
	at := document.Position{File: name}
	doc := &document.Document{Root: document.NewMap(at).SetText("time_unit", "min")}
	doc.Root.Set("tools", tools).Set("routes", routeList(at, routes)).Set("lots", lots)
	for _, m := range machines {
		if m.capacity > 1 {
			m.node.SetText("kind", "batch").SetInt("capacity", m.capacity)
		}
	}
	return doc, nil
}

func (r *reader) readMachineOrder(machines []*machine) []operation {
	var route []operation
	for _, field := range r.line("a route's machines") {
		numbers, state, _ := strings.Cut(field, ";")
		op := operation{at: r.at, state: state, mostLots: 1}
		for number := range strings.SplitSeq(numbers, ",") {
			if n := r.whole(number, "a machine", len(machines)); n > 0 {
				op.machines = append(op.machines, machines[n-1])
			}
		}
		route = append(route, op)
	}
	return route
}

func (r *reader) readTimes(route []operation) {
	fields := r.line("a route's times")
	if len(fields) != len(route) {
		r.fail("the line has %d times for a route of %d operations", len(fields), len(route))
		return
	}
	for i, field := range fields {
		op, parts := &route[i], strings.Split(field, ";")
		op.time = r.number(parts[0], "a process time")
		switch len(parts) {
		case 1:
		case 3:
			op.family, op.mostLots = parts[1], r.whole(parts[2], "a batch's size", format.MaxWafers)
		default:
			r.fail("%s is neither a time, nor a time with a batch's family and size, as in 235;A2;8",
				document.Quote(field))
		}
		for _, m := range op.machines {
			m.capacity = max(m.capacity, op.mostLots)
		}
	}
}

func (r *reader) readMachines(machines []*machine) {
	var m *machine
	for r.more() {
		word := r.word("a machine's number")
		switch keyword := strings.ToLower(word); {
		case keyword == "jobs":
			return
		case m == nil || !slices.Contains([]string{"machinename", "numingroup", "setup"}, keyword):
			if n := r.whole(word, "a machine's number, or machineName, numInGroup or setup,", len(machines)); n > 0 {
				m = machines[n-1]
			}
		case keyword == "machinename":
			name := strings.Join(r.line("the machine's name"), " ")
			m.node.Set("name", document.Text(r.at, name))
		case keyword == "numingroup":
			m.node.SetInt("count", r.whole(r.word("the number of tools"), "the number of tools", format.MaxTools))
		default:
			m.hasSetup = true
			m.node.Set("setups", r.readSetups())
		}
	}
}

// readSetups reads a matrix with a row for the state before. The default
// state's row is also the time from any state that the matrix lacks.
func (r *reader) readSetups() *document.Node {
	const mostStates = 500
	rows := make([][]string, r.whole(r.word("the number of setup states"), "the number of setup states", mostStates))
	places := make([]document.Position, len(rows))
	for i := range rows {
		rows[i], places[i] = r.line("a row of setup times"), r.at
		if len(rows[i]) != len(rows)+1 {
			r.fail("a row of setups needs a state and %d times", len(rows))
			return document.NewList(r.at)
		}
	}
	setups := document.NewList(r.at)
	for i, row := range rows {
		r.at = places[i]
		for j, time := range row[1:] {
			if i == j {
				continue
			}
			setup := document.NewMap(r.at).SetText("to", rows[j][0]).Set("time", r.number(time, "a setup time"))
			if row[0] != defaultState {
				setup.SetText("from", row[0])
			}
			setups.Append(setup)
		}
	}
	return setups
}

func (r *reader) readJobs(routes int) *document.Node {
	lots := document.NewList(r.at)
	if !r.more() {
		return lots
	}
	for i := range r.whole(r.word("the number of jobs"), "the number of jobs", format.MaxLots) {
		fields := r.line("a job")
		if len(fields) != 4 {
			r.fail("a job needs a route, a release, a due date and a weight")
			break
		}
		lot := document.NewMap(r.at).SetText("id", "J"+strconv.Itoa(i+1))
		lot.SetText("route", routeName(r.whole(fields[0], "a route", routes)-1))
		for k, key := range []string{"release", "due", "weight"} {
			lot.Set(key, r.number(fields[k+1], "the "+key))
		}
		lots.Append(lot)
	}
	if r.more() {
		r.line("")
		r.fail("this line is more than the number of jobs announces")
	}
	return lots
}

func routeName(index int) string {
	if index >= 0 && index < 26 {
		return string(rune('A' + index))
	}
	return "R" + strconv.Itoa(index+1)
}

func routeList(at document.Position, routes [][]operation) *document.Node {
	list := document.NewList(at)
	for i, route := range routes {
		steps := document.NewList(at)
		for s, op := range route {
			steps.Append(op.step(routeName(i), "s"+strconv.Itoa(s+1)))
		}
		list.Append(document.NewMap(at).SetText("name", routeName(i)).Set("steps", steps))
	}
	return list
}

func (op operation) step(route, name string) *document.Node {
	tools := document.NewMap(op.at)
	capacity, state := 1, op.state
	for _, m := range op.machines {
		tools.Add(m.node.Get("name").Text, op.time.Clone())
		capacity = max(capacity, m.capacity)
		if m.hasSetup {
			state = cmp.Or(state, defaultState)
		}
	}
	step := document.NewMap(op.at).SetText("name", name).Set("tools", tools)
	switch {
	case capacity > 1:
		step.SetText("recipe", cmp.Or(op.family, route+"/"+name))
		if state != "" {
			step.SetText("setup", state)
		}
		if op.mostLots < capacity {
			step.SetInt("max_wafers", op.mostLots*lotWafers)
		}
	case state != "":
		step.SetText("recipe", state)
	}
	return step
}
