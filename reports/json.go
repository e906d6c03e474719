package reports

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"iter"
	"math"
	"slices"
	"unicode"
	"unicode/utf8"

	"github.com/fabhorizon/fabhorizon/optimizer"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// formatVersion numbers the JSON formats. New fields do not change it.
const formatVersion = 1

type headJSON struct {
	Version  int            `json:"version"`
	Unit     scenarios.Unit `json:"time_unit"`
	Scenario string         `json:"scenario"`
}

func newHead(s *scenarios.Scenario) headJSON { return headJSON{formatVersion, unitOf(s), s.Name} }

// periodJSON says how long runs last. A horizon of 0 runs until the fab is empty.
type periodJSON struct {
	Horizon float64 `json:"horizon"`
	Warmup  float64 `json:"warmup"`
	Drain   bool    `json:"drain"`
}

func newPeriod(s *scenarios.Scenario) periodJSON {
	return periodJSON{s.Unit.Number(s.Study.Horizon), s.Unit.Number(s.Study.Warmup), s.Study.Drain}
}

// finite gives a number that JSON can hold, or nil for null.
func finite(x float64) *float64 {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return nil
	}
	return &x
}

type activityJSON struct {
	Lot      label         `json:"lot"`
	Step     label         `json:"step"`
	Tool     label         `json:"tool"`
	Resource label         `json:"resource"`
	Kind     schedule.Kind `json:"activity"`
	Start    *float64      `json:"start"`
	End      *float64      `json:"end"`
	Cut      bool          `json:"cut,omitempty"`
}

type lotJSON struct {
	ID      label         `json:"id"`
	Type    string        `json:"type"`
	Route   string        `json:"route"`
	Wafers  int           `json:"wafers"`
	Weight  float64       `json:"weight"`
	Release float64       `json:"release"`
	Due     *float64      `json:"due"`
	Fate    schedule.Fate `json:"fate"`
	End     float64       `json:"end"`
}

type missJSON struct {
	Lot     label            `json:"lot"`
	From    string           `json:"from"`
	To      string           `json:"to"`
	Limit   float64          `json:"limit"`
	At      float64          `json:"at"`
	Outcome scenarios.OnMiss `json:"outcome"`
	Cause   schedule.Cause   `json:"cause"`
	Group   string           `json:"tool_group"`
}

type conflictJSON struct {
	Lot   string   `json:"lot"`
	From  string   `json:"from"`
	To    string   `json:"to"`
	Wait  float64  `json:"wait"`
	Limit float64  `json:"limit"`
	Alone bool     `json:"alone"`
	With  []string `json:"with"`
}

// rowsJSON is a long list, written with one item to a line.
type rowsJSON struct {
	key   string
	items iter.Seq[any]
}

func rowsOf[T, J any](key string, items iter.Seq[T], convert func(T) J) rowsJSON {
	return rowsJSON{key, func(yield func(any) bool) {
		items(func(item T) bool { return yield(convert(item)) })
	}}
}

func activityRows(unit scenarios.Unit, activities iter.Seq[schedule.Activity]) rowsJSON {
	return rowsOf("activities", activities, func(a schedule.Activity) activityJSON {
		return activityJSON{
			label(a.Lot), label(a.Step), label(a.Tool), label(a.Resource), a.Kind,
			finite(unit.Number(a.Start)), finite(unit.Number(a.End)), a.Cut,
		}
	})
}

// writeJSON writes an object, and then its long lists as further fields.
func writeJSON(w io.Writer, object any, lists ...rowsJSON) error {
	w = terminalSafe{w}
	var b bytes.Buffer
	encoder := json.NewEncoder(&b)
	encoder.SetIndent("", "  ")
	if err := encoder.Encode(object); err != nil {
		return err
	}
	b.Truncate(b.Len() - len("\n}\n"))
	encoder.SetIndent("", "")
	for _, rows := range lists {
		fmt.Fprintf(&b, ",\n  %q: [", rows.key)
		opening := "\n    "
		for item := range rows.items {
			b.WriteString(opening)
			opening = ",\n    "
			if err := encoder.Encode(item); err != nil {
				return err
			}
			b.Truncate(b.Len() - len("\n"))
			if _, err := b.WriteTo(w); err != nil {
				return err
			}
		}
		b.WriteString("\n  ]")
	}
	b.WriteString("\n}\n")
	_, err := b.WriteTo(w)
	return err
}

// terminalSafe escapes the characters that JSON allows in a string but that
// could steer a terminal. Each write must be whole characters.
type terminalSafe struct{ w io.Writer }

func (t terminalSafe) Write(data []byte) (int, error) {
	size := len(data)
	for {
		i := bytes.IndexFunc(data, func(r rune) bool {
			return r >= '\x7f' && (unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r))
		})
		if i < 0 {
			_, err := t.w.Write(data)
			return size, err
		}
		r, width := utf8.DecodeRune(data[i:])
		if _, err := fmt.Fprintf(t.w, `%s\u%04x`, data[:i], r); err != nil {
			return 0, err
		}
		data = data[i+width:]
	}
}

func writeSolveJSON(w io.Writer, s *scenarios.Scenario, r *optimizer.Result) error {
	figures := map[string]*float64{}
	for _, f := range r.Figures {
		figures[f.Name] = finite(f.Value)
	}
	return writeJSON(w, struct {
		headJSON
		Objective scenarios.Objective `json:"objective"`
		Value     *float64            `json:"value"`
		Bound     *float64            `json:"bound"`
		Gap       *float64            `json:"gap"`
		Status    optimizer.Status    `json:"status"`
		Method    string              `json:"method"`
		Seed      uint64              `json:"seed"`
		Figures   map[string]*float64 `json:"figures"`
	}{
		newHead(s), r.Objective, finite(r.Value), finite(r.Bound), finite(r.Gap), r.Status, r.Method, r.Seed, figures,
	},
		rowsOf("conflicts", slices.Values(r.Conflicts), func(c optimizer.Conflict) conflictJSON {
			return conflictJSON{
				c.Lot, c.From, c.To, s.Unit.Number(c.Wait), s.Unit.Number(c.Limit),
				c.Alone, append([]string{}, c.With...),
			}
		}),
		activityRows(s.Unit, slices.Values(r.Activities)))
}
