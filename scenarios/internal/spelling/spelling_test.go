package spelling

import "testing"

func TestHint(t *testing.T) {
	keys := []string{"count", "capacity", "to", "wafer_move"}
	for word, want := range map[string]string{
		"cuont":     `did you mean "count"?`,
		"COUNT":     `did you mean "count"?`,
		"capacty":   `did you mean "capacity"?`,
		"cap":       `did you mean "capacity"?`,
		"waferMove": `did you mean "wafer_move"?`,
		"id":        "use one of count, capacity, to, wafer_move",
		"colour":    "use one of count, capacity, to, wafer_move",
	} {
		if got := Hint(word, keys); got != want {
			t.Errorf("%s: got %s, want %s", word, got, want)
		}
	}
}
