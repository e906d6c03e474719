package format

import (
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/spelling"
)

// The readers, the writers and the schema all rely on these.
func TestEveryKeyIsWellFormed(t *testing.T) {
	var check func(section *Section)
	check = func(section *Section) {
		names := section.Names()
		for i, key := range section.Keys {
			fail := func(why string) { t.Errorf("%s.%s %s", section.Name, key.Name, why) }
			number, err := strconv.ParseFloat(key.Default, 64)
			switch {
			case spelling.Same(key.Name, names[:i]) != "":
				fail("cannot be told from another key in every spelling")
			case !strings.ContainsAny(key.Help, ".?"):
				fail("has no sentence of help")
			case (key.Type == Nested) != (key.Section != nil), (key.Type == Choice) != (key.Choices != nil):
				fail("does not have what its type needs")
			case key.Shape == Many && key.Most == 0:
				fail("is a list with no limit")
			case key.Default == "":
			case key.Type == Choice && !slices.Contains(key.Choices, key.Default),
				(key.Type == Whole || key.Type == Number) && (err != nil || number < key.Min || number > key.Max):
				fail("has a default that it would refuse")
			}
			if key.Section != nil {
				check(key.Section)
			}
		}
		for _, label := range section.Labels {
			if section.Key(label) == nil {
				t.Errorf("%s is labelled by %s, which it lacks", section.Name, label)
			}
		}
	}
	check(Scenario)
	check(Distribution)
}
