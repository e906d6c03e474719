package tables

import (
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/timeunit"
)

// compactForm is a way to write a date with digits alone, where it looks like a number.
type compactForm struct {
	pattern *regexp.Regexp
	spelt   string // the same date with its marks, as a template
	// telling says that the form alone gives a date away: as minutes it would be decades.
	telling bool
}

var (
	compactForms = []compactForm{
		{regexp.MustCompile(`^((?:19|20)\d\d)(\d\d)(\d\d)(\d{4}|\d{6}|\d{9})?$`), "$1-$2-$3 $4", true},
		{regexp.MustCompile(`^(\d\d?)(\d\d)(20\d\d)( .+)?$`), "$1/$2/$3$4", false},
		{regexp.MustCompile(`^(1[0-4]\d)(\d\d)(\d\d)( .+)?$`), "$1/$2/$3$4", false}, // Taiwan's years
		{regexp.MustCompile(`^(\d\d)(\d\d)(\d\d)( .+)?$`), "$1/$2/$3$4", false},
	}
	allDigits = regexp.MustCompile(`^0*[1-9]\d*( \d\d:?\d\d.*)?$`)
)

// spellOutDates rewrites a column of dates such as 20260304. It takes the
// numbers for dates only if all of them are, in one form, and something else
// says so too: the form, the header, or the scenario's start lying near.
func (r *reader) spellOutDates(h heading, rows []row) {
	var numbers []*cell
	for _, row := range rows {
		if allDigits.MatchString(digitsOf(row.cell(h.index))) {
			numbers = append(numbers, &row.cells[h.index])
		}
	}
	if h.unit() != "" || len(numbers) == 0 {
		return
	}
	_, stated := statedOrder(h.note)
	for _, form := range compactForms {
		if spelt := form.spell(numbers, r.fab, h.dated || stated); spelt != nil {
			for i, c := range numbers {
				c.text = spelt[i]
			}
			return
		}
	}
}

// digitsOf drops the .0 that a column of whole numbers gets in pandas once it has a blank.
func digitsOf(c cell) string { return strings.TrimSuffix(timeunit.Narrow(c.text), ".0") }

// spell gives the numbers as dates, or nil if they are not.
func (f compactForm) spell(numbers []*cell, fab fab, calledDates bool) []string {
	var spelt []string
	dates, near := 0, 0
	for _, c := range numbers {
		if !f.pattern.MatchString(digitsOf(*c)) {
			return nil
		}
		text := strings.TrimSpace(f.pattern.ReplaceAllString(digitsOf(*c), f.spelt))
		written, _ := timeunit.Split(text)
		if len(readings(written)) > 0 {
			dates++
		}
		if slices.ContainsFunc(written.Orders, func(order timeunit.Order) bool {
			const year = 366 * 24 * time.Hour
			date, ok := written.In(order)
			return ok && date.Sub(fab.start).Abs() < year
		}) {
			near++
		}
		spelt = append(spelt, text)
	}
	// A mistyped date among sound ones is then reported, not taken for a number.
	mostly := dates > 0 && 2*dates >= len(numbers)
	inSeconds := fab.unit == "s" && len(digitsOf(*numbers[0])) <= len("20260304")
	if mostly && calledDates || mostly && f.telling && !inSeconds || near == len(numbers) && (f.telling || !inSeconds) {
		return spelt
	}
	return nil
}

// joinClock adds to a column of days the column with their times of day, as
// some exports part them. It reports false if the two are not such a pair.
func (t *table) joinClock(days, clocks heading) bool {
	joined := map[int]string{}
	for i, row := range t.body {
		day, clock := row.cell(days.index), row.cell(clocks.index)
		if clock.empty() {
			continue
		}
		text := clock.text
		if clock.timeOfDay != "" {
			text = clock.timeOfDay
		} else if clock.exact && len(text) <= len("143000") { // a number, which has lost its leading zeros
			return false
		}
		joined[i] = strings.TrimSuffix(day.text, " 00:00:00") + " " + text
		if written, _ := timeunit.Split(joined[i]); len(readings(written)) == 0 {
			return false
		}
	}
	for i, text := range joined {
		t.body[i].cells[days.index].text = text
	}
	return len(joined) > 0
}
