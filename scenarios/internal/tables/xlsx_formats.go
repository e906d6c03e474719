package tables

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/timeunit"
)

// numberFormat is what a cell's format says of its number's meaning.
type numberFormat struct {
	date, clock bool
	elapsed     bool // its clock goes on past 24 hours
	yearless    bool // it shows a day, and may mean a count of them
	percent     bool
	padded      bool   // it shows 7 as 007
	label       string // it shows 1.5 as 1.5 h, or as 1.5 shifts
}

var (
	// A literal is quoted, escaped, a currency's sign, or beyond ASCII, which needs no quotes.
	literals   = regexp.MustCompile(`"[^"]*"|(\\.)+|\[\$[^\]]*\]|[^\x00-\x7f]+`)
	directives = regexp.MustCompile(`\[[^\]hms][^\]]*\]|\[magenta\]|[_*].|general|am/pm`)
	// Excel writes the General format in the user's language, and an Asian clock's halves in Chinese.
	localWords = strings.NewReplacer("g/標準", "0", "g/通用格式", "0", "g/표준", "0", "standard", "0", "上午/下午", "")
	elapsed    = regexp.MustCompile(`\[(h+|m+|s+)\]`)
	locale     = regexp.MustCompile(`-[^\]]*\]$`)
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
		f = customFormat(*style.CustomNumFmt)
	default:
		n := style.NumFmt // the built-in formats of ECMA-376, with the East Asian ones
		f.clock = n >= 18 && n <= 21 || n >= 45 && n <= 47 || n >= 32 && n <= 35
		f.date = !f.clock && (n >= 14 && n <= 22 || n >= 27 && n <= 36 || n >= 50 && n <= 58)
		f.elapsed, f.percent = n == 46, n == 9 || n == 10
	}
	w.formats[id] = f
	return f
}

func customFormat(code string) numberFormat {
	var f numberFormat
	code = literals.ReplaceAllStringFunc(localWords.Replace(strings.ToLower(code)), func(literal string) string {
		if strings.HasPrefix(literal, "[$") {
			literal = locale.ReplaceAllString(literal, "")
		}
		word := strings.TrimFunc(strings.ReplaceAll(literal, `\`, ""),
			func(r rune) bool { return !unicode.IsLetter(r) })
		_, isUnit := timeunit.Length(word)
		if _, hasUnit := timeunit.Length(f.label); word != "" && !hasUnit && (isUnit || f.label == "") {
			f.label = word
		}
		return ""
	})
	f.elapsed = elapsed.MatchString(code)
	code = directives.ReplaceAllString(code, "")
	f.clock = strings.ContainsAny(code, "hs") || f.elapsed
	f.date = strings.ContainsAny(code, "yd") || !f.clock && strings.Contains(code, "m")
	beforeClock, _, _ := strings.Cut(code, "h")
	f.yearless = f.clock && !strings.ContainsAny(beforeClock, "yem")
	f.percent, f.padded = strings.Contains(code, "%"), strings.HasPrefix(code, "00")
	if f.date || f.clock {
		f.label = ""
	}
	return f
}

// cell reads a number as the format makes it read. Dates and clock times are stored in days.
func (f numberFormat) cell(number float64, epoch time.Time) cell {
	const msPerDay, lastDay = 86_400_000, 2_958_465 // the end of the year 9999
	ms := math.Round(number * msPerDay)
	// A clock's format hides the day. No span of time lasts the century that a date counts.
	hidesDate := f.clock && number >= firstSerial-daysTo1904
	isSpan := f.yearless && !hidesDate
	switch {
	case (f.date && !isSpan || hidesDate) && math.Abs(number) <= lastDay:
		return cell{text: time.UnixMilli(epoch.UnixMilli() + int64(ms)).UTC().Format(timeunit.DateLayout), exact: true}
	case f.clock:
		c := cell{text: strconv.FormatFloat(ms/1000, 'f', -1, 64) + "s", exact: true}
		if !f.elapsed && number >= 0 && number < 1 {
			c.timeOfDay = time.UnixMilli(int64(ms)).UTC().Format("15:04:05.999")
		}
		return c
	case f.percent:
		return cell{text: plainNumber(100*number) + "%", exact: true}
	}
	c := cell{text: plainNumber(number), exact: true, label: f.label}
	if _, isUnit := timeunit.Length(f.label); isUnit {
		c.text += f.label
	}
	return c
}

// daysTo1904 is how much later the other date system of spreadsheets begins.
const daysTo1904 = 1462

// plainNumber keeps 15 digits, as a spreadsheet does, which shows 0.1+0.2 as 0.3.
func plainNumber(number float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(number, 'e', 14, 64), 64)
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}
