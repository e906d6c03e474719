package scenarios

import (
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/format"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/spelling"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/timeunit"
)

// respell gives keys, choices and numbers the format's own spelling, so that
// overrides and the decoder need know no other. The user's names stay as they
// are, and so does whatever is not recognised.
func respell(node *document.Node, section *format.Section) {
	for i := range node.Fields {
		field := &node.Fields[i]
		if key := keyCalled(section, field.Key); key != nil {
			field.Key = key.Name
			respellAll(field.Value, key)
		}
	}
}

// keyCalled finds a key in any case, with or without its underscores.
func keyCalled(section *format.Section, name string) *format.Key {
	if key := section.Key(name); key != nil {
		return key
	}
	return section.Key(spelling.Same(name, section.Names()))
}

func respellAll(node *document.Node, key *format.Key) {
	switch {
	case node.Kind == document.List && key.Shape == format.Many:
		for _, item := range node.Items {
			respellOne(item, key)
		}
	case node.Kind == document.Map && key.Shape == format.ByName:
		for _, field := range node.Fields {
			respellOne(field.Value, key)
		}
	default:
		respellOne(node, key)
	}
}

func respellOne(node *document.Node, key *format.Key) {
	switch {
	case key.Type == format.Name:
	case key.Type == format.Nested:
		respell(node, key.Section)
	case node.Kind == document.Map && key.Type == format.Dist:
		respell(node, format.Distribution)
	case node.Kind == document.Map && key.Name == "exponential":
		respell(node, &format.Section{Keys: []format.Key{{Name: "mean", Type: format.Time}}})
	case node.Kind != document.Scalar:
	case key.Name == "time_unit":
		node.Text = timeunit.Symbol(node.Text)
	case key.Type != format.Choice:
		node.Text = timeunit.Narrow(node.Text)
	case !slices.Contains(key.Choices, node.Text):
		if choice := spelling.Same(node.Text, key.Choices); choice != "" {
			node.Text = choice
		}
	}
}
