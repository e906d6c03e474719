package main

import (
	"testing"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim/study"
)

func TestHotLotsAreThoseAboveTheLowestPriority(t *testing.T) {
	arrivals := []scenarios.Arrival{
		{Type: "hot", Priority: 20}, {Type: "plain", Priority: 10}, {Type: "top", Priority: 30},
	}
	ended := func(name string, lots, time float64) study.LotType {
		return study.LotType{Name: name, Completed: study.Estimate{Mean: lots}, CycleTime: study.Estimate{Mean: time}}
	}
	types := []study.LotType{ended("hot", 3, 20), ended("plain", 100, 50), ended("top", 1, 12)}
	if got := hotCycleTime(arrivals, types); got != 18 {
		t.Errorf("hot lots take %v, want 18", got)
	}
}
