package scenarios

import (
	"regexp"
	"time"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/format"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/timeunit"
)

var dateLike = regexp.MustCompile(`\d[/.-]\d+[/.-]\d|[A-Za-z]{3}.* \d{4}`)

// calendar ties dates to the scenario's clock.
type calendar struct {
	known bool
	zero  time.Time
	zoned bool // its dates name their zone
}

// setCalendar puts time zero at the start if that is a date, and otherwise at
// the earliest release that is one.
func (d *decoder) setCalendar(root *document.Node) {
	start := root.Get("start").String()
	if d.s.Unit != Seconds {
		start = withDashes(start)
	}
	if date, zoned, ok := timeunit.ParseDate(start); ok {
		d.calendar = calendar{known: true, zero: date, zoned: zoned}
		return
	}
	var earliest *document.Node
	for _, lot := range root.Get("lots").Elements() {
		release := lot.Get("release")
		if date, zoned, ok := timeunit.ParseDate(release.String()); ok &&
			(earliest == nil || date.Before(d.calendar.zero)) {
			d.calendar, earliest = calendar{known: true, zero: date, zoned: zoned}, release
		}
	}
	if earliest != nil {
		d.warn(earliest.At, "", "time zero is the earliest release, %s; to choose another, give start as a date",
			earliest.Text)
	}
}

// date converts text that is a date to the scenario's clock.
func (v value) date(text string) (t Time, isDate bool) {
	date, zoned, ok := timeunit.ParseDate(text)
	if !ok {
		return 0, false
	}
	calendar := v.d.calendar
	t = Time(date.UnixMicro() - calendar.zero.UnixMicro())
	switch {
	case v.key.Type != format.Instant:
		v.fail("%s is a date, where a length of time belongs; write one such as 90s, 1.5h or 2d", text)
	case !calendar.known:
		v.fail("%s is a date, but no date marks time zero; give start as a date, such as start: %s", text,
			date.Format("2006-01-02 15:04"))
	case zoned != calendar.zoned:
		v.fail("only one of %s and time zero names a time zone; give all dates with a zone, or all without", text)
	case t > maxTime || t < -maxTime:
		v.fail("%s is more than the limit of %d years from time zero", text, format.MaxYears)
	default:
		return t, true
	}
	return 1, true // not 0, which some keys would report again
}
