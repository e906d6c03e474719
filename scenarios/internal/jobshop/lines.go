package jobshop

import (
	"math"
	"strconv"
	"strings"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
)

// line is the unread fields of one line.
type line struct {
	at     document.Position
	fields []string
}

// reader hands out lines and fields. After its first error it returns zeros.
type reader struct {
	lines []line
	line
	err      error
	warnings []string

	fieldsRead         int // before the first error
	jobsRead, fullJobs int // the second have as many operations as there are machines
}

// content is a line's fields, without a comment.
func content(text string) []string {
	text, _, _ = strings.Cut(text, "#")
	return strings.Fields(text)
}

func newReader(name, text string) *reader {
	r := &reader{}
	number := 0
	for text := range strings.Lines(text) {
		number++
		if fields := content(text); len(fields) > 0 {
			r.lines = append(r.lines, line{document.Position{File: name, Line: number}, fields})
		}
	}
	r.at = document.Position{File: name}
	return r
}

func (r *reader) fail(format string, args ...any) {
	if r.err == nil {
		r.err = document.Errorf(r.at, format, args...)
	}
}

func (r *reader) warnAt(at document.Position, message string) {
	const most = 20
	if len(r.warnings) < most {
		r.warnings = append(r.warnings, document.Problem{At: at, Message: message}.String())
	}
}

// next moves to the line that holds what, and reports whether all is well.
func (r *reader) next(what string) bool {
	r.endLine()
	if len(r.lines) == 0 {
		r.fail("the file ends here, before %s", what)
	}
	if r.err != nil {
		return false
	}
	r.line, r.lines = r.lines[0], r.lines[1:]
	return true
}

func (r *reader) endLine() {
	if len(r.fields) > 0 {
		r.fail("the line goes on with %s, after all that its counts announce", document.Quote(r.fields[0]))
	}
}

func (r *reader) endFile() {
	r.endLine()
	if r.err == nil && len(r.lines) > 0 {
		r.at = r.lines[0].at
		r.fail("this line is more than the counts on the first line announce")
	}
}

func (r *reader) word(what string) string {
	if len(r.fields) == 0 {
		r.fail("the line ends before %s", what)
	}
	if r.err != nil {
		return ""
	}
	word := r.fields[0]
	r.fields = r.fields[1:]
	r.fieldsRead++
	return word
}

func (r *reader) whole(what string, low, high int) int {
	word := r.word(what)
	n, err := strconv.Atoi(word)
	if err != nil || n < low || n > high {
		r.fail("%s is %s; want a whole number from %d to %d", what, document.Quote(word), low, high)
	}
	if r.err != nil {
		return 0
	}
	return n
}

func (r *reader) number(what string) float64 {
	word := r.word(what)
	x, err := strconv.ParseFloat(word, 64)
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
		r.fail("%s is %s; want a number", what, document.Quote(word))
		return 0
	}
	return x
}

func (r *reader) time(what string) float64 {
	x := r.number(what)
	if x < 0 {
		r.fail("%s is %v; it cannot be negative", what, x)
	}
	return x
}
