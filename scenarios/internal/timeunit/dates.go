package timeunit

import (
	"regexp"
	"strconv"
	"strings"
	"time"
)

// DateLayout is how readers hand a date without a zone to the decoder.
const DateLayout = "2006-01-02 15:04:05.999999"

// ParseDate reads a date that can be read in only one way: ISO 8601, or any
// form that [Split] knows and that has just one reading. One that names no
// zone is taken as it reads, with no daylight saving.
func ParseDate(text string) (date time.Time, zoned, ok bool) {
	if date, zoned, ok := parseISO(text); ok {
		return date, zoned, true
	}
	written, ok := Split(text)
	if !ok || !written.Certain() {
		return time.Time{}, false, false
	}
	date, ok = written.In(written.Orders[0])
	return date, written.Zoned(), ok
}

func parseISO(text string) (date time.Time, zoned, ok bool) {
	if len(text) < len(time.DateOnly) || text[4] != '-' {
		return time.Time{}, false, false
	}
	text = strings.Replace(text, "T", " ", 1)
	for _, zone := range []string{"", "Z07:00", "Z0700", " Z07:00", " Z0700", "Z07", " UTC"} {
		for _, layout := range []string{time.DateTime, "2006-01-02 15:04", time.DateOnly} {
			if date, err := time.Parse(layout+zone, text); err == nil {
				return date, zone != "", true
			}
		}
	}
	return time.Time{}, false, false
}

// Order is the order of the three numbers in a date.
type Order uint8

// The orders.
const (
	YearFirst Order = iota
	DayFirst
	MonthFirst
)

func (o Order) String() string {
	return [...]string{"year/month/day", "day/month/year", "month/day/year"}[o]
}

// Written is text with the look of a date. It need not be a day of the calendar.
type Written struct {
	Orders    []Order // that its form allows
	ShortYear bool    // the year has no century
	Named     bool    // the month is a word
	Dotted    bool
	numbers   [3]int
	clock     string
}

// Certain reports that the form leaves no choice of order.
func (w Written) Certain() bool { return len(w.Orders) == 1 }

// Zoned reports that the time of day names its zone.
func (w Written) Zoned() bool {
	_, zone, _ := parseClock(w.clock)
	return zone != nil
}

// In reads the date in one order. It fails if there is no such day or time of day.
func (w Written) In(order Order) (time.Time, bool) {
	year, month, day := w.numbers[0], w.numbers[1], w.numbers[2]
	switch order {
	case YearFirst:
	case DayFirst:
		year, day = day, year
	case MonthFirst:
		year, month, day = day, year, month
	}
	if w.ShortYear {
		const firstOfLastCentury = 69 // as in POSIX
		year += 2000
		if year >= 2000+firstOfLastCentury {
			year -= 100
		}
	}
	clock, zone, ok := parseClock(w.clock)
	if zone == nil {
		zone = time.UTC
	}
	date := time.Date(year, time.Month(month), day, 0, 0, 0, 0, zone)
	return date.Add(clock), ok && date.Day() == day && int(date.Month()) == month
}

// The years before year 1 of the calendars of Taiwan and of Japan's eras.
const (
	minguo = 1911
	heisei = 1988
	reiwa  = 2018
)

var eras = map[string]int{
	"民國": minguo, "民国": minguo, "中華民國": minguo, "令和": reiwa, "r": reiwa, "平成": heisei, "h": heisei, "西元": 0,
}

const (
	era       = `(民國|民国|中華民國|西元|令和|平成|r|h)? ?`
	thenClock = `(?:[ t,:_-]+(.+)|([^\x00-\x7f].*))?$`
)

var (
	weekday = regexp.MustCompile(`^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? | (mon|tue|wed|thu|fri|sat|sun)[a-z]*\b|` +
		`\((mon|tue|wed|thu|fri|sat|sun|[月火水木金土日월화수목금토일一二三四五六])\)|` +
		`\(?((星期|週|周)[一二三四五六日天]|[月火水木金土日]曜日?|[월화수목금토일]요일)\)?`)
	worded  = regexp.MustCompile(`^` + era + `(\d{1,4}) ?[年년] ?(\d\d?) ?[月월] ?(\d\d?) ?[日일号號]? ?(.*)$`)
	numeric = regexp.MustCompile(`^` + era + `(\d{1,4})([/.-]) ?(\d\d?)[/.-] ?(\d{4}|\d\d?)\.?` + thenClock)
	// compact is a date only with a clock beside it; alone it may be a number.
	compact    = regexp.MustCompile(`^((?:19|20)\d\d)(\d\d)(\d\d)[ t_-]+(\d.*|[^\x00-\x7f].*)$`)
	monthAmid  = regexp.MustCompile(`^(\d{4}|\d\d?)\.?[ /-]?([a-z]{3,9})\.?[ /-]?(\d{4}|\d\d?)` + thenClock)
	monthAhead = regexp.MustCompile(`^([a-z]{3,9})\.?[ /-](\d\d?)(?:st|nd|rd|th)?,?[ /-](\d{4})` + thenClock)
	oddSpaces  = strings.NewReplacer("\u00a0", " ", "\u202f", " ")
)

func atoi(digits string) int {
	n, _ := strconv.Atoi(digits) // the patterns let through only a few digits
	return n
}

// Split takes apart text with the look of a date, in the forms of Europe, America and East Asia.
func Split(text string) (Written, bool) {
	const shortest, longest = len("1.1.1"), 80
	if len(text) < shortest || len(text) > longest || isNumberOrSpan(text) {
		return Written{}, false
	}
	// A long export has hundreds of thousands of dates, most often in this form.
	if date, zoned, ok := parseISO(text); ok && !zoned {
		numbers := [3]int{date.Year(), int(date.Month()), date.Day()}
		clock := strings.TrimLeft(text[len(time.DateOnly):], "T ")
		return Written{Orders: []Order{YearFirst}, numbers: numbers, clock: clock}, true
	}
	text = weekday.ReplaceAllString(strings.ToLower(oddSpaces.Replace(Narrow(text))), " ")
	text = strings.Join(strings.Fields(strings.Replace(text, "元年", "1年", 1)), " ")
	if parts := worded.FindStringSubmatch(text); parts != nil {
		return yearFirst(parts[1], parts[2], parts[3], parts[4], parts[5]), true
	}
	if parts := compact.FindStringSubmatch(text); parts != nil {
		return yearFirst("", parts[1], parts[2], parts[3], parts[4]), true
	}
	if parts := numeric.FindStringSubmatch(text); parts != nil {
		return splitNumeric(parts[1], parts[2], parts[3], parts[4], parts[5], parts[6]+parts[7])
	}
	if parts := monthAmid.FindStringSubmatch(text); parts != nil {
		return splitNamed(parts[1], parts[2], parts[3], parts[4]+parts[5])
	}
	if parts := monthAhead.FindStringSubmatch(text); parts != nil {
		return splitNamed(parts[2], parts[1], parts[3], parts[4]+parts[5])
	}
	return Written{}, false
}

// isNumberOrSpan spares the patterns most of a scenario's times, such as 12.345 and 90min.
func isNumberOrSpan(text string) bool {
	return strings.Count(text, ".") < 2 && strings.Trim(strings.TrimRight(text, "dhmins"), "0123456789.") == ""
}

func yearFirst(era, year, month, day, clock string) Written {
	w := Written{Orders: []Order{YearFirst}, numbers: [3]int{atoi(year), atoi(month), atoi(day)}, clock: clock}
	switch {
	case era != "":
		w.numbers[0] += eras[era]
	case len(year) == 3:
		w.numbers[0] += minguo
	default:
		w.ShortYear = len(year) <= 2
	}
	return w
}

func splitNumeric(era, first, mark, second, third, clock string) (Written, bool) {
	switch {
	case len(first) == 3 && (first[0] != '1' || len(third) == 4):
		return Written{}, false
	case era != "" || len(first) > 2:
		return yearFirst(era, first, second, third, clock), true
	}
	w := Written{
		Orders: []Order{DayFirst, MonthFirst}, ShortYear: len(third) <= 2, Dotted: mark == ".",
		numbers: [3]int{atoi(first), atoi(second), atoi(third)}, clock: clock,
	}
	switch {
	case len(third) == 1:
		w.Orders = []Order{YearFirst} // no year has one digit
		return w, len(first) == 2
	case len(third) == 2 && len(first) == 2:
		w.Orders = append(w.Orders, YearFirst)
	}
	return w, true
}

func splitNamed(first, name, third, clock string) (Written, bool) {
	for month := time.January; month <= time.December; month++ {
		if !strings.HasPrefix(strings.ToLower(month.String()), name) {
			continue
		}
		w := Written{Orders: []Order{DayFirst}, Named: true, clock: clock}
		w.numbers = [3]int{atoi(first), int(month), atoi(third)}
		switch {
		case len(first) == 4:
			w.Orders = []Order{YearFirst}
		case len(third) == 2:
			w.ShortYear = true
			w.Orders = append(w.Orders, YearFirst)
		case len(third) == 1:
			return Written{}, false
		}
		return w, true
	}
	return Written{}, false
}
