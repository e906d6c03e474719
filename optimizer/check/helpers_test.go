package check_test

import (
	"errors"
	"strconv"
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/optimizer/check"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

func parse(t testing.TB, text string, sets ...string) *scenarios.Scenario {
	t.Helper()
	s, err := scenarios.Parse("test.yaml", []byte("version: 1\ntime_unit: min\n"+text), sets...)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func minutes(t *testing.T, text string) scenarios.Time {
	t.Helper()
	number, err := strconv.ParseFloat(text, 64)
	if err != nil {
		t.Fatal(err)
	}
	return scenarios.Minutes.Time(number)
}

// transcribe reads a record with one of these to a line, and "-" for no name:
//
//	KIND LOT STEP TOOL RESOURCE START END [cut]
//	lot ID FATE END
//	miss LOT FROM TO LIMIT AT OUTCOME
//	end TIME
func transcribe(t *testing.T, s *scenarios.Scenario, text string) *schedule.Trace {
	t.Helper()
	trace := &schedule.Trace{}
	for line := range strings.Lines(text) {
		f := strings.Fields(line)
		for i := range f {
			if f[i] == "-" {
				f[i] = ""
			}
		}
		switch {
		case len(f) == 0:
		case f[0] == "end":
			trace.End = minutes(t, f[1])
		case f[0] == "lot":
			lot := schedule.Lot{ID: f[1], Fate: schedule.Fate(f[2]), End: minutes(t, f[3])}
			for _, l := range s.Lots {
				if l.ID == lot.ID {
					lot.Route, lot.Wafers, lot.Weight, lot.Release, lot.Due = l.Route, l.Wafers, l.Weight, l.Release,
						l.Due
				}
			}
			trace.Lots = append(trace.Lots, lot)
		case f[0] == "miss":
			trace.Misses = append(trace.Misses, schedule.Miss{
				Lot: f[1], From: f[2], To: f[3], Limit: minutes(t, f[4]), At: minutes(t, f[5]),
				Outcome: scenarios.OnMiss(f[6]),
			})
		default:
			trace.Activities = append(trace.Activities, schedule.Activity{
				Kind: schedule.Kind(f[0]), Lot: f[1], Step: f[2], Tool: f[3], Resource: f[4], Start: minutes(t, f[5]),
				End: minutes(t, f[6]), Cut: len(f) > 7,
			})
		}
	}
	return trace
}

// fault spoils a good record, or its scenario, in one way.
type fault struct {
	name  string
	rule  check.Rule
	says  string
	edits []string // pairs of old and new text, or one PATH=VALUE
}

func spoil(name string, rule check.Rule, says string, edits ...string) fault {
	return fault{name, rule, says, edits}
}

// rejects checks that a record passes as it is, and fails with each fault.
func rejects(t *testing.T, scenario, record string, verify func(*scenarios.Scenario, *schedule.Trace) error,
	faults ...fault) {
	t.Helper()
	s := parse(t, scenario)
	if err := verify(s, transcribe(t, s, record)); err != nil {
		t.Fatalf("the good record is rejected: %v", err)
	}
	for _, f := range faults {
		t.Run(f.name, func(t *testing.T) {
			s, spoilt := s, record
			if len(f.edits) == 1 {
				s = parse(t, scenario, f.edits[0])
			} else if spoilt = strings.NewReplacer(f.edits...).Replace(record); spoilt == record {
				t.Fatal("the edit changes nothing")
			}
			err := verify(s, transcribe(t, s, spoilt))
			if v, ok := errors.AsType[*check.Violation](err); !ok || v.Rule != f.rule ||
				!strings.Contains(v.Detail, f.says) {
				t.Errorf("got %v\nwant the %s rule, and %q", err, f.rule, f.says)
			}
		})
	}
}

func asSchedule(s *scenarios.Scenario, trace *schedule.Trace) error {
	_, err := check.Schedule(s, trace.Activities)
	return err
}
