package tables

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/timeunit"
)

var (
	numericDate = regexp.MustCompile(`^(\d{1,4})([/.-]) ?(\d{1,2})[/.-] ?(\d{4}|\d{1,2})(?:[ T,]+(.+))?$`)
	namedDate   = regexp.MustCompile(`^(?:[A-Za-z]{3,9}, )?(\d{1,2}[ -][A-Za-z]{3,9}[ -](?:\d{4}|\d\d)|[A-Za-z]{3,9} \d{1,2},? \d{4})(?:[ ,:]+(.+))?$`)
	oddSpaces   = strings.NewReplacer("\u00a0", " ", "\u202f", " ")
)

// dateStyle is the evidence in a table of whether day or month comes first.
type dateStyle struct {
	any                  bool
	dayFirst, monthFirst string // a date that can be read only that way
}

// observe reports whether text has the look of a date.
func (s *dateStyle) observe(text string) bool {
	text = oddSpaces.Replace(text)
	parts := numericDate.FindStringSubmatch(text)
	if parts == nil && !namedDate.MatchString(text) || parts != nil && len(parts[1]) == 3 {
		return false
	}
	s.any = true
	if parts != nil && len(parts[1]) <= 2 {
		first, _ := strconv.Atoi(parts[1])
		second, _ := strconv.Atoi(parts[3])
		if first > 12 && second <= 12 {
			s.dayFirst = text
		} else if second > 12 && first <= 12 {
			s.monthFirst = text
		}
	}
	return true
}

// normalize rewrites a date as ISO 8601. The note is the header's, which may
// give the order as dd/mm/yyyy. If the reading rests on a guess from other
// cells, the assumption says so.
func (s dateStyle) normalize(text, note string) (iso, assumption string, err error) {
	text = oddSpaces.Replace(text)
	if _, _, ok := timeunit.ParseDate(text); ok {
		return text, "", nil
	}
	var day, clock string
	var layouts []string
	if parts := namedDate.FindStringSubmatch(text); parts != nil {
		day, clock = strings.NewReplacer("-", " ", ",", "").Replace(parts[1]), parts[2]
		layouts = []string{"2 Jan 2006", "2 January 2006", "2 Jan 06", "Jan 2 2006", "January 2 2006"}
	} else {
		parts := numericDate.FindStringSubmatch(text)
		day, clock = parts[1]+" "+parts[3]+" "+parts[4], parts[5]
		if layouts, assumption, err = s.order(parts, note); err != nil {
			return "", "", err
		}
	}
	for _, layout := range layouts {
		for _, clockLayout := range []string{"", " 15:04", " 15:04:05", " 3:04PM", " 3:04:05PM"} {
			spelt := strings.TrimSpace(day + " " + strings.ToUpper(strings.ReplaceAll(clock, " ", "")))
			if date, err := time.Parse(layout+clockLayout, spelt); err == nil {
				return date.Format(timeunit.DateLayout), assumption, nil
			}
		}
	}
	return "", "", fmt.Errorf("%s is not a date and time of day; write it as 2026-03-04 14:30", document.Quote(text))
}

// order gives the layouts for a date that is all numbers.
func (s dateStyle) order(parts []string, note string) (layouts []string, assumption string, err error) {
	dayFirst, monthFirst := []string{"2 1 2006", "2 1 06"}, []string{"1 2 2006", "1 2 06"}
	dotted := parts[2] == "." // 4.3.2026 is day first wherever it is used
	switch {
	case len(parts[1]) == 4 || strings.HasPrefix(note, "yy"):
		return []string{"2006 1 2", "06 1 2"}, "", nil
	case strings.HasPrefix(note, "dd"), strings.HasPrefix(note, "d/"), note == "dmy":
		return dayFirst, "", nil
	case strings.HasPrefix(note, "mm"), strings.HasPrefix(note, "m/"), note == "mdy":
		return monthFirst, "", nil
	case s.dayFirst != "" && s.monthFirst != "":
		return nil, "", fmt.Errorf("%s is unclear, because the table has both %s and %s; write dates as 2026-03-04", document.Quote(parts[0]), s.dayFirst, s.monthFirst)
	case s.monthFirst != "":
		return monthFirst, "dates are read as month/day/year, the only order that fits " + s.monthFirst, nil
	case dotted, strings.TrimLeft(parts[1], "0") == strings.TrimLeft(parts[3], "0") && len(parts[4]) == 4:
		return dayFirst, "", nil
	case s.dayFirst != "":
		return dayFirst, "dates are read as day/month/year, to fit " + s.dayFirst, nil
	}
	return nil, "", fmt.Errorf("%s is ambiguous: the day or the month could come first; write dates as 2026-03-04, or add (dd/mm/yyyy) or (mm/dd/yyyy) to the header", document.Quote(parts[0]))
}

// likeSerial reports whether a number could be a date of this century as
// spreadsheets store it, in days since 1900.
func likeSerial(text string) bool {
	days, err := strconv.ParseFloat(text, 64)
	return err == nil && days >= 36526 && days <= 73050
}
