// Package plain prepares users' text for any report, and lays out prose for a terminal.
package plain

import (
	"strconv"
	"strings"
	"unicode"

	"github.com/olekukonko/tablewriter/pkg/twwidth"
)

// Columns is the width that everything printed to a terminal fits in.
const Columns = 100

// Text spells out the characters that could steer a terminal, break a line or
// make an XML file invalid.
func Text(text string) string {
	text = strings.ToValidUTF8(text, string(unicode.ReplacementChar))
	if !strings.ContainsFunc(text, unsafe) {
		return text
	}
	var b strings.Builder
	for _, r := range text {
		if unsafe(r) {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

func unsafe(r rune) bool {
	return unicode.IsControl(r) || r > unicode.MaxLatin1 &&
		unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp, unicode.Noncharacter_Code_Point)
}

// Width is the number of terminal columns that text takes.
func Width(text string) int { return twwidth.Width(text) }

// Cut splits text after as many characters as fit in a width.
func Cut(text string, width int) (head, tail string) {
	for i, r := range text {
		if width -= Width(string(r)); width < 0 {
			return text[:i], text[i:]
		}
	}
	return text, ""
}

// Shorten makes text safe and fits it in a width. It drops the middle, since
// names tend to differ at their ends.
func Shorten(text string, width int) string {
	text = Text(text)
	if Width(text) <= width {
		return text
	}
	head, _ := Cut(text, width/2)
	_, tail := Cut(text, Width(text)-(width-Width(head)-1)+1)
	return head + "…" + tail
}

// Wrap makes a paragraph safe and breaks it into lines that fit a terminal.
// The first line starts with lead, and the others are indented to match.
func Wrap(lead, text string) string {
	var b strings.Builder
	indent := strings.Repeat(" ", Width(lead))
	room, line := Columns-len(indent), ""
	flush := func(text string) {
		b.WriteString(lead + text + "\n")
		lead = indent
	}
	for word := range strings.FieldsSeq(Text(text)) {
		if line != "" && Width(line)+1+Width(word) <= room {
			line += " " + word
			continue
		}
		if line != "" {
			flush(line)
		}
		for line = word; Width(line) > room; {
			var head string
			head, line = Cut(line, room)
			flush(head)
		}
	}
	flush(line)
	return b.String()
}
