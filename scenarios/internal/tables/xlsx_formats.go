package tables

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/timeunit"
)

// numberFormat is what a cell's format says of its number's meaning.
type numberFormat struct {
	date, clock bool
	padded      bool   // it shows 7 as 007
	unit        string // it shows 1.5 as 1.5 h, or 0.1 as 10%
}

var (
	literals   = regexp.MustCompile(`"[^"]*"|(\\.)+`)
	directives = regexp.MustCompile(`\[[^\]hms][^\]]*\]|\[magenta\]|[_*].|general|am/pm`)
)

func (w *workbook) numberFormat(id int) numberFormat {
	f, known := w.formats[id]
	if known {
		return f
	}
	style, err := w.GetStyle(id)
	switch {
	case err != nil: // no style, so a plain number
	case style.CustomNumFmt != nil:
		code := strings.ToLower(*style.CustomNumFmt)
		if word := trim(strings.NewReplacer(`"`, "", `\`, "").Replace(literals.FindString(code))); word != "" {
			if _, isUnit := timeunit.Length(word); isUnit {
				f.unit = word
			}
		}
		code = directives.ReplaceAllString(literals.ReplaceAllString(code, ""), "")
		f.date, f.clock, f.padded = strings.ContainsAny(code, "yd"), strings.ContainsAny(code, "hms"), strings.HasPrefix(code, "00")
		if strings.Contains(code, "%") {
			f.unit = "%"
		}
	default:
		n := style.NumFmt // the built-in formats of ECMA-376, with the East Asian ones
		f.clock = n >= 18 && n <= 21 || n >= 45 && n <= 47 || n >= 32 && n <= 35
		f.date = !f.clock && (n >= 14 && n <= 22 || n >= 27 && n <= 36 || n >= 50 && n <= 58)
		if n == 9 || n == 10 {
			f.unit = "%"
		}
	}
	w.formats[id] = f
	return f
}

// spell writes a number as the format makes it read. Dates and clock times are
// stored in days.
func (f numberFormat) spell(number float64, epoch time.Time) string {
	const msPerDay, lastDay = 86_400_000, 2_958_465 // the end of the year 9999
	switch {
	case f.date && math.Abs(number) <= lastDay:
		return time.UnixMilli(epoch.UnixMilli() + int64(math.Round(number*msPerDay))).UTC().Format(timeunit.DateLayout)
	case f.clock:
		return strconv.FormatFloat(math.Round(number*msPerDay)/1000, 'f', -1, 64) + "s"
	case f.unit == "%":
		number *= 100
	}
	// A spreadsheet keeps 15 digits, and shows 0.1+0.2 as 0.3.
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(number, 'e', 14, 64), 64)
	return strconv.FormatFloat(rounded, 'f', -1, 64) + f.unit
}
