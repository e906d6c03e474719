package sim_test

import (
	"fmt"
	"reflect"
	"slices"
	"testing"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim"
)

// Whatever is drawn here takes at least 100 minutes, so until then every
// replication has the same past and another future.
const inFlight = `
transport: &long {uniform: {min: 100, max: 200}}
tools:
  - {name: quick}
  - {name: single, failures: {mtbf: 1000d, mttr: 1}}
  - {name: batch, kind: batch, capacity: 2, setups: [{time: 1}], qual_run: {after: 1, time: 1}}
  - {name: track}
  - {name: broken, failures: {mtbf: 1, mttr: *long}}
  - {name: serviced, maintenance: [{every: 1000, first: 10, time: *long}]}
  - {name: restarted, on_failure: restart}
  - {name: furnace, kind: furnace, reactors: 1, boats: 2, wip_slots: 2, door: 1, purge: 2, wafer_move: 3, cooling: 4}
  - {name: bench, kind: wet_bench, baths: [chemical], transfers: [1, 1]}
routes:
  - name: carried
    steps: [{name: s1, tool: quick, time: 1}, {name: s2, tool: quick, time: 1}]
    timelinks: [{from: s1, to: s2, limit: 300}]
  - {name: batched, steps: [{name: s, tool: batch, time: *long}]}
  - {name: cascaded, steps: [{name: s, tool: track, time: *long, cascade: 5}]}
  - {name: deposited, steps: [{name: s, tool: furnace, time: *long}]}
lots:
  - {id: carried, route: carried}
  - {id: single, steps: [{name: s, tool: single, time: *long}]}
  - {id: batched-1, route: batched}
  - {id: batched-2, route: batched}
  - {id: cascaded-1, route: cascaded}
  - {id: cascaded-2, route: cascaded}
  - {id: broken, steps: [{name: s, tool: broken, time: 1}]}
  - {id: serviced, release: 20, steps: [{name: s, tool: serviced, time: 1}]}
  - {id: restarted, steps: [{name: s, tool: restarted, time: *long}]}
  - {id: deposited-1, route: deposited}
  - {id: deposited-2, route: deposited}
  - {id: dipped, steps: [{name: s, tool: bench, baths: [150]}]}
  - {id: announced, route: carried, release: 500}
arrivals: [{route: carried, every: *long}]
outages: [{tool: restarted, at: 10, duration: 20}, {tool: quick, at: 40, duration: 100}]
study: {horizon: 300}`

// A policy that is told the same in replications with different draws is told nothing of the draws.
func TestNoMethodShowsADrawnTimeInFlight(t *testing.T) {
	const (
		replications = 4
		lookEvery    = 15 * scenarios.Minute
		lastLook     = 99 * scenarios.Minute
	)
	var first []string
	ends := map[string][]sim.Time{}
	for replication, runs := 1, 0; runs < replications; replication++ {
		s := area(t, inFlight)
		s.Groups[4].Failures.MTBF = 1 // so that most replications have it fail at the first tick
		s.Outages[1].Duration += sim.Time(replication)
		s.Study.Seed = uint64(replication)
		fifo, viewer := builtIn(t, s, "fifo"), viewer{t: t}
		result, err := sim.Run(t.Context(), s, policyFunc(func(f *sim.Fab) error {
			err := fifo.Decide(f)
			if f.Now() <= lastLook && f.Now()%lookEvery == 0 {
				viewer.look(f)
				f.WakeAt(f.Now()+lookEvery, 0)
			}
			return err
		}), sim.Options{Seed: s.Study.Seed, Replication: replication, Trace: true})
		if err != nil {
			t.Fatal(err)
		}
		if firstActivity(t, result, schedule.Down, "broken").Start != 1 {
			continue
		}
		runs++
		for what, a := range map[string]schedule.Activity{
			"process":     firstActivity(t, result, schedule.Process, "single"),
			"repair":      firstActivity(t, result, schedule.Down, "broken"),
			"maintenance": firstActivity(t, result, schedule.Maintenance, "serviced"),
			"deposition":  firstActivity(t, result, schedule.Deposition, "furnace"),
		} {
			if a.Start > lastLook-lookEvery || a.End <= lastLook || slices.Contains(ends[what], a.End) {
				t.Fatalf("the %s was not in flight with a time of its own: %+v", what, a)
			}
			ends[what] = append(ends[what], a.End)
		}
		if first == nil {
			first = viewer.seen
		}
		for i := range min(len(first), len(viewer.seen)) {
			if first[i] != viewer.seen[i] {
				t.Fatalf("one replication shows\n%s\nand another\n%s", first[i], viewer.seen[i])
			}
		}
		if len(first) != len(viewer.seen) {
			t.Fatalf("%d answers in one replication, and %d in another", len(first), len(viewer.seen))
		}
	}
}

func firstActivity(t *testing.T, r *sim.Result, kind schedule.Kind, tool string) schedule.Activity {
	t.Helper()
	at := slices.IndexFunc(r.Trace.Activities, func(a schedule.Activity) bool {
		return a.Kind == kind &&
			a.Tool == tool
	})
	if at < 0 {
		t.Fatalf("tool %s had no %s", tool, kind)
	}
	return r.Trace.Activities[at]
}

// viewer writes down all that a policy can learn. It finds the methods by
// reflection, so one that is added later is held to the same test.
type viewer struct {
	t    *testing.T
	fab  *sim.Fab
	seen []string
}

func (v *viewer) look(f *sim.Fab) {
	v.fab = f
	v.askAll("Fab", f)
	for l := range f.Lots() {
		v.askAll("lot "+l.Name(), l)
	}
	for id, tool := range f.Scenario().Tools() {
		v.askAll("tool "+tool.Name, f.Tool(sim.ToolID(id)))
	}
}

func (v *viewer) askAll(who string, handle any) {
	for about, method := range reflect.ValueOf(handle).Methods() {
		// Those with no result tell nothing, and would only change the fab.
		if method.Type().NumOut() > 0 {
			v.ask(fmt.Sprintf("at %d, %s: %s", v.fab.Now(), who, about.Name), method, nil)
		}
	}
}

// ask calls a method with every combination of the arguments that it still lacks.
func (v *viewer) ask(question string, method reflect.Value, given []reflect.Value) {
	signature := method.Type()
	if n := len(given); n < signature.NumIn() {
		command := signature.Out(0) == reflect.TypeFor[error]()
		for _, argument := range v.arguments(signature.In(n), command) {
			v.ask(question, method, append(given[:n:n], argument))
		}
		return
	}
	defer func() { _ = recover() }() // a slot of a tool that has none, and the like
	call := method.Call
	if signature.IsVariadic() {
		call = method.CallSlice
	}
	for _, result := range call(given) {
		v.note(question, result)
	}
}

// arguments lists values of a type to try. A command gets only those that it must refuse.
func (v *viewer) arguments(of reflect.Type, command bool) (values []reflect.Value) {
	switch zero := reflect.Zero(of); {
	case zero.CanInt() && command:
		values = append(values, reflect.ValueOf(-1).Convert(of))
	case command || of.Kind() == reflect.Slice:
		values = append(values, zero)
	case of == reflect.TypeFor[sim.Time]():
		for minutes := sim.Time(0); minutes <= 300; minutes += 10 {
			values = append(values, reflect.ValueOf(minutes*scenarios.Minute))
		}
	case zero.CanInt():
		for n := range v.fab.Scenario().Tools() {
			values = append(values, reflect.ValueOf(n).Convert(of))
		}
	case of.Kind() == reflect.String:
		values = append(values, reflect.ValueOf("s").Convert(of))
	case of == reflect.TypeFor[sim.Lot]():
		for l := range v.fab.Lots() {
			values = append(values, reflect.ValueOf(l))
		}
	default:
		v.t.Fatalf("this test needs values of %s to try", of)
	}
	return values
}

// note follows a result through all that is exported.
func (v *viewer) note(question string, result reflect.Value) {
	switch value := result.Interface().(type) {
	case sim.Lot:
		if value != (sim.Lot{}) {
			v.note(question, reflect.ValueOf(value.Serial()))
		}
		return
	case error:
		v.note(question, reflect.ValueOf(value.Error()))
		return
	}
	switch result.Kind() {
	case reflect.Pointer, reflect.Interface:
		if !result.IsNil() {
			v.note(question, result.Elem())
		}
	case reflect.Struct:
		for field, value := range result.Fields() {
			if field.IsExported() {
				v.note(question, value)
			}
		}
	case reflect.Slice, reflect.Array:
		for _, element := range result.Seq2() {
			v.note(question, element)
		}
	case reflect.Func:
		for element := range result.Seq() {
			v.note(question, element)
		}
	default:
		v.seen = append(v.seen, fmt.Sprint(question, " gives ", result))
	}
}
