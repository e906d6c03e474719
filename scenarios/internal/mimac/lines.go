package mimac

import (
	"math"
	"strconv"
	"strings"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
)

// reader hands out the lines that are not blank or comments. After its first error it returns zeros.
type reader struct {
	lines []string
	at    document.Position // of the last line handed out
	next  int
	err   error
}

func newReader(name, text string) *reader {
	return &reader{lines: strings.Split(text, "\n"), at: document.Position{File: name}}
}

func content(line string) []string {
	line, _, _ = strings.Cut(line, "#")
	return strings.Fields(line)
}

func (r *reader) fail(format string, args ...any) {
	if r.err == nil {
		r.err = document.Errorf(r.at, format, args...)
	}
}

func (r *reader) more() bool {
	for r.next < len(r.lines) && len(content(r.lines[r.next])) == 0 {
		r.next++
	}
	return r.err == nil && r.next < len(r.lines)
}

func (r *reader) line(what string) []string {
	if !r.more() {
		r.fail("the file ends here, before %s", what)
		return nil
	}
	r.next++
	r.at.Line = r.next
	return content(r.lines[r.next-1])
}

// word reads a line with one field.
func (r *reader) word(what string) string { return strings.Join(r.line(what), " ") }

// whole reads a number from 1 to most.
func (r *reader) whole(text, what string, most int) int {
	n, err := strconv.Atoi(text)
	if err != nil || n < 1 || n > most {
		r.fail("%s is %s; want a whole number from 1 to %d", what, document.Quote(text), most)
		return 0
	}
	return n
}

func (r *reader) number(text, what string) *document.Node {
	x, err := strconv.ParseFloat(text, 64)
	if err != nil || x < 0 || math.IsNaN(x) || math.IsInf(x, 0) {
		r.fail("%s is %s; want a number of 0 or more", what, document.Quote(text))
	}
	return document.Number(r.at, x)
}
