package check_test

import (
	"bytes"
	"encoding/json"
	"math"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"github.com/fabhorizon/fabhorizon/optimizer/check"
	"github.com/fabhorizon/fabhorizon/policies"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/scenariotest"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// askScript puts a list of cases to the reference checker, in one process.
const askScript = `
import json, sys
sys.path.insert(0, sys.argv[1])
import check_schedule as c
def opinion(scenario, rows):
    try:
        values = c.check(scenario, rows, enforce_timelinks=False)
    except c.Broken as broken:
        return {"Broken": str(broken)}
    try:
        c.check(scenario, rows)
        return {"Values": values}
    except c.Broken:
        return {"Values": values, "Missed": True}
json.dump([opinion(case["scenario"], case["rows"]) for case in json.load(sys.stdin)], sys.stdout)
`

type opinion struct {
	Broken string
	Values map[scenarios.Objective]float64
	Missed bool
}

// disturb moves, stretches or drops a row, a lot's step or everything from some time on.
func disturb(random *rand.Rand, rows []schedule.Activity) []schedule.Activity {
	rows = slices.Clone(rows)
	picked, other := random.IntN(len(rows)), rows[random.IntN(len(rows))]
	one, way := rows[picked], random.IntN(6)
	shift := scenarios.Time(random.IntN(13)-6) * scenarios.Minute / 2
	for i := range rows {
		row := &rows[i]
		sameStep := row.Lot == one.Lot && row.Step == one.Step
		switch {
		case way == 0 && i == picked, way == 1 && sameStep, way == 2 && row.Start >= one.Start:
			row.Start, row.End = row.Start+shift, row.End+shift
		case way == 3 && i == picked:
			row.End += shift
		case way == 4 && sameStep:
			row.Tool = other.Tool
		}
	}
	if way == 5 {
		return slices.Delete(rows, picked, picked+1)
	}
	return rows
}

func TestAgreesWithTheReferenceChecker(t *testing.T) {
	script, python := scenariotest.Shared(t, "tools/check_schedule.py"), scenariotest.Program(t, "python3")
	var questions []map[string]any
	var ours []opinion
	random := rand.New(rand.NewPCG(1, 2))
	for seed := range uint64(60) {
		s := scenariotest.Random(seed, scenariotest.Shape{Timelinks: true, Lots: 6})
		s.Groups[0].Failures = scenarios.Failures{MTBF: 5 * scenarios.Hour, MTTR: scenarios.Exactly(scenarios.Hour)}
		s.Optimizer.Survival = []scenarios.Survival{scenarios.SurvivalOff, scenarios.SurvivalStatic,
			scenarios.SurvivalDynamic}[seed%3]
		plan, err := policies.Schedule(t.Context(), s, "fifo")
		if err != nil {
			t.Fatal(err)
		}
		text, err := s.JSON()
		if err != nil {
			t.Fatal(err)
		}
		plan = slices.DeleteFunc(plan,
			func(a schedule.Activity) bool { return a.Lot == "" }) // the reference ignores these
		for variant := range 15 {
			rows := plan
			if variant > 0 {
				rows = disturb(random, plan)
			}
			written := []map[string]any{}
			for _, a := range rows {
				written = append(written, map[string]any{
					"lot": a.Lot, "step": a.Step, "tool": a.Tool, "resource": a.Resource, "activity": a.Kind,
					"start": s.Unit.Number(a.Start), "end": s.Unit.Number(a.End),
				})
			}
			questions = append(questions, map[string]any{"scenario": json.RawMessage(text), "rows": written})
			report, err := check.Schedule(s, rows)
			ours = append(ours, opinion{Values: report.Values, Missed: len(report.Misses) > 0})
			if err != nil {
				ours[len(ours)-1].Broken = err.Error()
			}
		}
	}
	accepted := 0
	for i, theirs := range ask(t, python, script, questions) {
		if (theirs.Broken == "") != (ours[i].Broken == "") || theirs.Missed != ours[i].Missed {
			t.Errorf("case %d: ours is %+v, the reference's %+v", i, ours[i], theirs)
			continue
		}
		for objective, value := range theirs.Values {
			if math.Abs(value-ours[i].Values[objective]) > 1e-6 {
				t.Errorf("case %d: %s is %v, and %v by the reference", i, objective, ours[i].Values[objective], value)
			}
		}
		if theirs.Broken == "" {
			accepted++
		}
	}
	if accepted < len(ours)/10 || accepted > len(ours)*9/10 {
		t.Errorf("%d of %d cases are valid, which tests only one side", accepted, len(ours))
	}
}

func ask(t *testing.T, python, script string, questions []map[string]any) []opinion {
	input, err := json.Marshal(questions)
	if err != nil {
		t.Fatal(err)
	}
	var complaints bytes.Buffer
	command := exec.CommandContext(t.Context(), python, "-B", "-c", askScript, filepath.Dir(script))
	command.Stdin, command.Stderr = bytes.NewReader(input), &complaints
	output, err := command.Output()
	if err != nil {
		t.Fatalf("%v\n%s", err, &complaints)
	}
	var opinions []opinion
	if err := json.Unmarshal(output, &opinions); err != nil || len(opinions) != len(questions) {
		t.Fatalf("%d answers to %d questions: %v", len(opinions), len(questions), err)
	}
	return opinions
}
