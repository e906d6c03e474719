package scenarios

import (
	"fmt"
	"regexp"
	"strings"
	"time"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/format"
)

// What is legal but most often a misread: a date taken for a number, a wrong
// unit or a wrong year. Each gets one warning for a key, however many rows have it.
const (
	year = 365 * Day
	// longestTime is beyond the longest studies, which run for six years or so.
	longestTime = 10 * year
	// farthestDate is beyond any lot's stay in a fab, and any order book.
	farthestDate = 3 * year
)

// doubt is a kind of implausible value.
type doubt struct {
	key    *format.Key
	reason string
}

// firstDoubt reports whether a kind of doubt has not been raised yet.
func (d *decoder) firstDoubt(key *format.Key, reason string) bool {
	if d.doubts == nil {
		d.doubts = map[doubt]bool{}
	}
	first := !d.doubts[doubt{key, reason}]
	d.doubts[doubt{key, reason}] = true
	return first
}

func inYears(t Time) float64 { return float64(max(t, -t)) / float64(year) }

// checkPlausible warns of a time of decades, and of a date years from time zero.
func (v value) checkPlausible(text string, t Time, dated bool) {
	const others = "; others here may be like it"
	switch size := max(t, -t); {
	case dated && size > farthestDate && v.d.firstDoubt(v.key, "date"):
		v.d.warn(v.node.At, v.path(),
			"%s is %.0f years from time zero, %s; check the year and the order of the numbers"+others,
			text, inYears(t), v.d.calendar.zero.Format(time.DateOnly))
	case !dated && size > longestTime && v.d.firstDoubt(v.key, "time"):
		mend := "check its unit"
		if v.key.Type == format.Instant {
			mend += ", or write a date as 2026-03-04"
		}
		v.d.warn(v.node.At, v.path(), "%s is read as %.0f years; %s"+others, document.Shorten(text), inYears(t), mend)
	}
}

// checkDue warns of a lot that is due before it is released. A due date may
// name just the day, and a lot in the fab with no release may simply be late.
func (d *decoder) checkDue(e entry, lot *Lot) {
	early, allowed := lot.Release-lot.Due, Time(0)
	switch {
	case !e.has("release") || lot.Release <= 0 && e.node.Get("release").Text == "0":
		allowed = year / 2
	case d.calendar.known:
		allowed = Day
	}
	if lot.Due != Never && early > allowed && d.firstDoubt(e.spec.Key("due"), "early") {
		e.warn("due", "the lot is due %s before its release; check both; other lots may be like it",
			d.s.Unit.roughly(early))
	}
}

// roughly is a time for a message, in days if it is long.
func (u Unit) roughly(t Time) string {
	if t < 2*Day {
		return u.show(t)
	}
	return fmt.Sprintf("%.0f days", Days.Number(t))
}

var eightDigits = regexp.MustCompile(`^(19|20)\d{6}$`)

// spellOutDate reads 20260304 as a date in a scenario that has dates, where as a number it would be decades.
func (v value) spellOutDate(text string) string {
	if v.key.Type != format.Instant || !v.d.calendar.known || v.d.s.Unit == Seconds {
		return text
	}
	return withDashes(text)
}

func withDashes(text string) string {
	if len(text) != len("20260304") || !eightDigits.MatchString(text) {
		return text
	}
	if date, err := time.Parse("20060102", text); err == nil {
		return date.Format(time.DateOnly)
	}
	return text
}

// splitAtComma recognises what is left of 1,5h between braces, where YAML ends a value at the comma.
func splitAtComma(before, field document.Field) bool {
	const digits = "0123456789"
	number := before.Value.String()
	return field.Value.Kind == document.Null && strings.IndexAny(field.Key, digits) == 0 &&
		number != "" && strings.Trim(number, digits+"-.") == ""
}
