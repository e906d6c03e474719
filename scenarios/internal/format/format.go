// Package format lists the keys of the scenario format, with their types,
// defaults and ranges. The decoder, the writers, --set, the table reader and
// the JSON Schema all work from this one list.
package format

import "slices"

// Version is the number of the format.
const Version = 1

// Type is what a key's text means.
type Type uint8

// The types of value.
const (
	Name    Type = iota // any text
	Choice              // one of Choices
	Bool                // true or false
	Whole               // from Min to Max
	Number              // from Min to Max
	Time                // a duration
	Instant             // a time since zero, or a date
	Dist                // a duration or a distribution
	Nested              // the keys of Section
)

// Shape says how many values a key holds.
type Shape uint8

// The shapes.
const (
	One    Shape = iota
	Many         // a list
	ByName       // a map from the user's own names
)

// Key describes one key.
type Key struct {
	Name     string
	Type     Type
	Shape    Shape
	Section  *Section
	Required bool
	Default  string // as a user would write it; empty when absence has its own meaning
	Choices  []string
	Min, Max float64
	Positive bool     // a Time that cannot be zero
	Signed   bool     // an Instant that may lie before zero
	Formula  bool     // a Name that is an expression
	Most     int      // the longest list
	Kinds    []string // the tool kinds that have this key; empty for all
	Help     string
}

// Section describes a map with fixed keys.
type Section struct {
	Name   string   // what one is called in messages
	Labels []string // the keys by which --set picks one from a list
	Keys   []Key
}

// Key finds a key by name, or returns nil.
func (s *Section) Key(name string) *Key {
	for i := range s.Keys {
		if s.Keys[i].Name == name {
			return &s.Keys[i]
		}
	}
	return nil
}

// Names lists the section's keys.
func (s *Section) Names() []string {
	names := make([]string, len(s.Keys))
	for i := range s.Keys {
		names[i] = s.Keys[i].Name
	}
	return names
}

// Suits reports whether a kind of tool has the key.
func (k *Key) Suits(kind string) bool {
	return len(k.Kinds) == 0 || slices.Contains(k.Kinds, kind)
}

// Timed reports whether the key's values are times.
func (k *Key) Timed() bool {
	return k.Type == Time || k.Type == Instant || k.Type == Dist
}
