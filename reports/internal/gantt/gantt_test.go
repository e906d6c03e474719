package gantt

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/reports/internal/chart"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

const minute = scenarios.Minute

var fab = &scenarios.Scenario{Unit: scenarios.Minutes, Groups: []scenarios.ToolGroup{
	{Name: "oven", Kind: scenarios.Batch, Count: 1},
	{Name: "spare", Kind: scenarios.Batch, Count: 1},
	{Name: "tube", Kind: scenarios.Furnace, Count: 1, Reactors: 1, Boats: 2},
}}

func small() Chart {
	return New(fab, []schedule.Activity{
		{Lot: "L2", Step: "bake", Tool: "oven", Kind: schedule.Process, Start: 20 * minute, End: 40 * minute},
		{Tool: "oven", Kind: schedule.Setup, Resource: "hot", End: 20 * minute},
		{Lot: "L1", Step: "bake", Tool: "oven", Kind: schedule.Process, Start: 20 * minute, End: 40 * minute},
		{Lot: "L1", Tool: "tube", Resource: schedule.Boat(0, 1), Kind: schedule.Deposition, End: 10 * minute},
		{Tool: "tube", Kind: schedule.Down, Start: 60 * minute, End: 80 * minute},
	})
}

func TestABatchIsOneBarAndAFailureCrossesEveryLane(t *testing.T) {
	var got []string
	for _, lane := range small().Lanes {
		for _, bar := range lane.Bars {
			got = append(got, fmt.Sprintf("%s: %s %v", lane.Name(), bar.Kind, bar.Lots))
		}
	}
	want := []string{
		"oven: setup []", "oven: process [L2 L1]", "tube door: down []", "tube reactor-1/boat-1: down []",
		"tube reactor-1/boat-2: deposition [L1]", "tube reactor-1/boat-2: down []",
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestATerminalShowsBarsToScale(t *testing.T) {
	text := small().Terminal([]string{"L1", "L2"})
	oven := "|" + strings.Repeat("+", 19) + strings.Repeat("B", 19) + strings.Repeat(".", 38) + "|"
	for _, want := range []string{oven, "80 min", "A=L1 B=L2 '+'=setup '!'=down"} {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in\n%s", want, text)
		}
	}
}

func TestThePayloadNamesEachLotOnce(t *testing.T) {
	c := small()
	c.Misses = []Miss{{At: 5 * minute, Lot: "L1", Text: "late\x1b"}}
	p := c.Payload()
	batch := p.Lanes[0].Bars[1]
	if !reflect.DeepEqual(p.Lots, []string{"L2", "L1"}) || p.Misses[0] != (payloadMiss{5, 1, `late\x1b`}) ||
		batch[0] != 20 || p.Details[int(batch[3])] != "bake" || !reflect.DeepEqual(batch[4:], []float64{0, 1}) {
		t.Errorf("got %+v", p)
	}
}

func TestALongChartOpensAtItsFocus(t *testing.T) {
	var rows []schedule.Activity
	for i := range scenarios.Time(1000) {
		rows = append(rows, schedule.Activity{
			Tool: "oven", Kind: schedule.Setup, Start: i * minute, End: (i + 1) * minute,
		})
	}
	c := New(fab, rows)
	c.Focus = 300 * minute
	spans := c.Picture().Body.(chart.Timeline).Spans
	if c.Payload().View != [2]float64{300, 350} || spans[0].Start != 300 || spans[len(spans)-1].End != 350 {
		t.Errorf("the view is %v, with %d bars", c.Payload().View, len(spans))
	}
}
