// Package features is the one table of what a policy written outside Go can
// see: each name with its unit, its meaning, and the function that reads it
// from a running fab. Written rules and Python policies share it.
//
// Every value comes from the handles of package sim, so none shows the future.
package features

import (
	"slices"

	"github.com/fabhorizon/fabhorizon/sim"
)

// Feature is one thing that can be known of a waiting lot.
type Feature struct {
	Name  string
	Topic Topic
	Unit  Unit
	Help  string
	Drift Drift

	// Value reads a number, or 1 or 0 for a flag. It is nil for a text.
	Value func(*View) float64
	// Text reads a feature whose unit is Text.
	Text func(*View) string
	// Of reads the feature for any tool group. It is nil unless the topic is Group.
	Of func(*View, sim.GroupID) float64
}

// Topic is what a feature describes.
type Topic string

// The topics, in the order of the table.
const (
	Lot   Topic = "lot"
	Step  Topic = "step"
	Link  Topic = "timelinks"
	Tool  Topic = "tool"
	Group Topic = "group"
	Ahead Topic = "ahead"
	Batch Topic = "batch"
	Fab   Topic = "fab"
)

// Unit is what a feature is measured in.
type Unit string

// The units.
const (
	Time   Unit = "time" // the scenario's time_unit; +Inf stands for never
	Lots   Unit = "lots"
	Wafers Unit = "wafers"
	Tools  Unit = "tools"
	Steps  Unit = "steps"
	Number Unit = "number"
	Flag   Unit = "true/false"
	Text   Unit = "text"
)

// Drift says how a feature can change while its lot waits for a group.
type Drift uint8

// Fixed is no drift at all.
const Fixed Drift = 0

// The ways to drift, which can be joined.
const (
	Stepped Drift = 1 << iota // it jumps when something happens in the fab
	Rises                     // it grows by the time that passes
	Falls                     // it shrinks by the time that passes
	Curves                    // it changes with the time in some other way
)

var table = slices.Concat(
	about(Lot, lotFeatures), about(Step, stepFeatures), about(Link, linkFeatures), about(Tool, toolFeatures),
	about(Group, groupFeatures), about(Ahead, aheadFeatures), about(Batch, batchFeatures), about(Fab, fabFeatures),
)

func about(topic Topic, features []Feature) []Feature {
	for i := range features {
		features[i].Topic = topic
	}
	return features
}

// All lists every feature, by topic.
func All() []Feature { return slices.Clone(table) }

// Numeric lists the features that have a Value: all but the texts.
func Numeric() []Feature {
	return slices.DeleteFunc(All(), func(f Feature) bool { return f.Value == nil })
}

// Names lists the names of all features.
func Names() []string {
	names := make([]string, len(table))
	for i := range table {
		names[i] = table[i].Name
	}
	return names
}

// Find looks a feature up by its name.
func Find(name string) (Feature, bool) {
	at := slices.IndexFunc(table, func(f Feature) bool { return f.Name == name })
	if at < 0 {
		return Feature{}, false
	}
	return table[at], true
}

func number(name string, unit Unit, drift Drift, help string, value func(*View) float64) Feature {
	return Feature{Name: name, Unit: unit, Drift: drift, Help: help, Value: value}
}

func flag(name string, drift Drift, help string, holds func(*View) bool) Feature {
	return number(name, Flag, drift, help, func(v *View) float64 {
		if holds(v) {
			return 1
		}
		return 0
	})
}

func text(name string, drift Drift, help string, value func(*View) string) Feature {
	return Feature{Name: name, Unit: Text, Drift: drift, Help: help, Text: value}
}
