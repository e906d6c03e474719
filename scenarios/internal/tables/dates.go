package tables

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/timeunit"
)

// dateStyle is the evidence in a table of the order of its dates' numbers.
type dateStyle struct {
	any    bool
	anchor time.Time // a date that the others lie near: the start, or one with its century; zero if there is none
	open   []openDate

	// What settle concludes:
	year                 yearPlace
	dayFirst, monthFirst string // a date that can be read only that way
}

// openDate is a date whose form leaves its order open.
type openDate struct {
	timeunit.Written
	text string
}

// yearPlace is where a table's dates have a year of two digits.
type yearPlace uint8

const (
	yearUnclear yearPlace = iota
	yearLeads
	yearTrails
)

// observe reports whether text has the look of a date.
func (s *dateStyle) observe(text string) bool {
	written, ok := timeunit.Split(text)
	if !ok {
		return false
	}
	s.any = true
	if !written.Certain() {
		s.open = append(s.open, openDate{written, text})
	}
	for _, order := range written.Orders {
		if date, ok := written.In(order); ok && s.anchor.IsZero() && (!written.ShortYear || written.Certain()) {
			s.anchor = date
		}
	}
	return true
}

// settle draws the conclusions from all that was observed.
func (s *dateStyle) settle() {
	// Taking the day for the year moves a date by whole years, less the days that it shifts.
	const clearlyNearer = 300
	leading := s.reach(timeunit.YearFirst)
	trailing := min(s.reach(timeunit.DayFirst), s.reach(timeunit.MonthFirst))
	switch {
	case math.IsInf(leading, 1) || trailing+clearlyNearer < leading:
		s.year = yearTrails
	case leading+clearlyNearer < trailing:
		s.year = yearLeads
	}
	for _, date := range s.open {
		if date.Named || date.ShortYear && s.year == yearLeads {
			continue
		}
		_, asDay := date.In(timeunit.DayFirst)
		_, asMonth := date.In(timeunit.MonthFirst)
		if asDay && !asMonth {
			s.dayFirst = date.text
		} else if asMonth && !asDay {
			s.monthFirst = date.text
		}
	}
}

// reach is the days that the anchor and the dates with short years span, if
// those are read in one order. It is infinite if one cannot be.
func (s *dateStyle) reach(order timeunit.Order) float64 {
	var seconds []int64
	if !s.anchor.IsZero() {
		seconds = append(seconds, s.anchor.Unix())
	}
	for _, open := range s.open {
		if !open.ShortYear || len(readings(open.Written)) == 0 {
			continue // a mistaken date is evidence of nothing
		}
		date, ok := open.In(order)
		if !ok || !slices.Contains(open.Orders, order) {
			return math.Inf(1)
		}
		seconds = append(seconds, date.Unix())
	}
	if len(seconds) == 0 {
		return 0
	}
	return float64(slices.Max(seconds)-slices.Min(seconds)) / secondsPerDay
}

const secondsPerDay = 86_400

// readings are the different days that a date could be.
func readings(written timeunit.Written) []string {
	var days []string
	for _, order := range written.Orders {
		date, ok := written.In(order)
		day := date.Format("2 January 2006")
		if ok && !slices.Contains(days, day) && (order != timeunit.MonthFirst || !written.Dotted || len(days) == 0) {
			days = append(days, day)
		}
	}
	return days
}

// normalize rewrites a date as ISO 8601. The note is the header's, which may
// give the order as dd/mm/yyyy. If the reading rests on a guess from other
// cells, the assumption says so.
func (s *dateStyle) normalize(text, note string) (iso, assumption string, err error) {
	written, _ := timeunit.Split(text)
	notDate := fmt.Errorf("%s is not a date and time of day; write it as 2026-03-04 14:30", document.Quote(text))
	if len(readings(written)) == 0 {
		return "", "", notDate
	}
	order, assumption, err := s.order(openDate{written, text}, note)
	if err != nil {
		return "", "", err
	}
	date, ok := written.In(order)
	switch {
	case !ok:
		return "", "", notDate
	case written.Zoned():
		return date.Format(timeunit.DateLayout + "Z07:00"), assumption, nil
	}
	return date.Format(timeunit.DateLayout), assumption, nil
}

// statedOrder reads a header's note such as dd/mm/yyyy.
func statedOrder(note string) (timeunit.Order, bool) {
	switch letters := squeeze(note); {
	case strings.HasPrefix(letters, "yy"), letters == "ymd", letters == "年月日":
		return timeunit.YearFirst, true
	case strings.HasPrefix(letters, "dd"), strings.HasPrefix(letters, "dmy"), strings.HasPrefix(letters, "ttmm"):
		return timeunit.DayFirst, true
	case strings.HasPrefix(letters, "mmd"), strings.HasPrefix(letters, "mdy"):
		return timeunit.MonthFirst, true
	}
	return 0, false
}

func (s *dateStyle) order(date openDate, note string) (order timeunit.Order, assumption string, err error) {
	days := readings(date.Written)
	mayLead := slices.Contains(date.Orders, timeunit.YearFirst)
	stated, isStated := statedOrder(note)
	switch {
	case date.Certain():
		return date.Orders[0], "", nil
	case isStated && slices.Contains(date.Orders, stated):
		return stated, "", nil
	case mayLead && s.year == yearLeads:
		return timeunit.YearFirst, "dates with a year of two digits are read as year/month/day, " +
			"which fits the other dates best; add (yy/mm/dd) to the header to confirm it", nil
	case date.Named: // as in Oracle's 04-MAR-26
		return timeunit.DayFirst, "", nil
	case mayLead && s.year == yearUnclear && len(days) > 1 && date.Dotted && laterAsDayFirst(date.Written):
		// Stored scenarios were read so, and have to stay open. The other reading lies further in the past.
		return timeunit.DayFirst, fmt.Sprintf("%s could be %s, and is read as day.month.year; "+
			"add (yy/mm/dd) or (dd/mm/yy) to the header to say which", document.Quote(date.text),
			strings.Join(days, " or ")), nil
	case mayLead && s.year == yearUnclear && len(days) > 1:
		return 0, "", fmt.Errorf("%s is ambiguous: it could be %s; write dates as 2026-03-04, "+
			"or add (yy/mm/dd), (dd/mm/yy) or (mm/dd/yy) to the header", document.Quote(date.text),
			strings.Join(days, " or "))
	case s.dayFirst != "" && s.monthFirst != "":
		return 0, "", fmt.Errorf("%s is unclear, because the table has both %s and %s; write dates as 2026-03-04",
			document.Quote(date.text), s.dayFirst, s.monthFirst)
	case s.monthFirst != "":
		return timeunit.MonthFirst, "dates are read as month/day/year, the only order that fits " + s.monthFirst, nil
	case date.Dotted: // 4.3.2026 is day first wherever it is used
		return timeunit.DayFirst, "", nil
	case sameEitherWay(date.Written):
		return timeunit.DayFirst, "", nil
	case s.dayFirst != "":
		return timeunit.DayFirst, "dates are read as day/month/year, to fit " + s.dayFirst, nil
	}
	return 0, "", fmt.Errorf("%s is ambiguous: the day or the month could come first; write dates as 2026-03-04, "+
		"or add (dd/mm/yyyy) or (mm/dd/yyyy) to the header", document.Quote(date.text))
}

func laterAsDayFirst(written timeunit.Written) bool {
	asDay, _ := written.In(timeunit.DayFirst)
	asYear, _ := written.In(timeunit.YearFirst)
	return asDay.After(asYear)
}

func sameEitherWay(written timeunit.Written) bool {
	asDay, _ := written.In(timeunit.DayFirst)
	asMonth, _ := written.In(timeunit.MonthFirst)
	return asDay.Equal(asMonth)
}

// The days since 1900 with which spreadsheets store the years 2000 and 2100.
const firstSerial, lastSerial = 36526, 73050

// likeSerial reports whether a number could be a date of this century as spreadsheets store it.
func likeSerial(text string) bool {
	days, err := strconv.ParseFloat(text, 64)
	return err == nil && days >= firstSerial && days <= lastSerial
}
