package document

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
)

// Position is a place in the user's input. Parts that are unknown stay zero.
type Position struct {
	File   string
	Sheet  string // in a workbook
	Line   int    // or row, from 1
	Column string // in a table, the column's letter or header
}

// String gives "fab.yaml:12", or "fab.xlsx, sheet lots, row 3, column D".
func (p Position) String() string {
	if p.Sheet == "" && p.Column == "" {
		if p.Line == 0 {
			return p.File
		}
		return p.File + ":" + strconv.Itoa(p.Line)
	}
	place := p.File
	if p.Sheet != "" {
		place += ", sheet " + p.Sheet
	}
	if p.Line > 0 {
		place += ", row " + strconv.Itoa(p.Line)
	}
	if p.Column != "" {
		place += ", column " + p.Column
	}
	return place
}

// Problem is one mistake in the input.
type Problem struct {
	At      Position
	Field   string // the path of the value, as --set writes it; may be empty
	Message string // what is wrong, and how to mend it
}

// Errorf makes the error with which a reader stops at a place.
func Errorf(at Position, format string, args ...any) error {
	return Problems{{At: at, Message: fmt.Sprintf(format, args...)}}
}

// String is the problem on one line, safe to print on a terminal.
func (p Problem) String() string {
	var parts []string
	for _, part := range []string{p.At.String(), p.Field, p.Message} {
		if part != "" {
			parts = append(parts, part)
		}
	}
	return Printable(strings.Join(parts, ": "))
}

// Problems is the error of a reader that found one mistake or more.
type Problems []Problem

func (ps Problems) Error() string {
	lines := make([]string, len(ps))
	for i, p := range ps {
		lines[i] = p.String()
	}
	return strings.Join(lines, "\n")
}

// Printable spells out control characters, so that text from a file cannot
// drive the terminal that shows it.
func Printable(text string) string {
	var out strings.Builder
	for _, r := range text {
		if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) {
			out.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}

// Quote puts a value from the input in a message, cut short if it is long.
func Quote(text string) string {
	return strconv.Quote(Shorten(text))
}

// Shorten cuts text that is too long for a message.
func Shorten(text string) string {
	const longest = 60
	runes := 0
	for i := range text {
		if runes++; runes > longest {
			return text[:i] + "…"
		}
	}
	return text
}
