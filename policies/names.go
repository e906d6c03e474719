package policies

import (
	"github.com/fabhorizon/fabhorizon/internal/features"
	"github.com/fabhorizon/fabhorizon/policies/internal/formula"
)

// Name is something that the expressions of a written rule can use.
type Name struct {
	Name  string // a function's is an example of its use
	Topic string // what it describes, such as "lot" or "batch"; or "constant", or "function"
	Unit  string // "time" is the scenario's time_unit
	Help  string
}

// Names lists all that expressions can use, by topic.
func Names() []Name {
	var names []Name
	for _, f := range features.All() {
		names = append(names, Name{f.Name, string(f.Topic), string(f.Unit), f.Help})
	}
	for _, c := range formula.Constants() {
		names = append(names, Name{c.Name, "constant", string(c.Unit), c.Help})
	}
	for _, f := range formula.Functions() {
		names = append(names, Name{f.Usage, "function", "", f.Help})
	}
	return names
}
