package table

import (
	"strings"
	"unicode"

	"github.com/fabhorizon/fabhorizon/reports/internal/plain"
)

// Markdown renders the table in the GitHub dialect.
func (d Display) Markdown() string {
	var b strings.Builder
	if d.Title != "" {
		b.WriteString("## " + EscapeMarkdown(d.Title) + "\n\n")
	}
	rule := "|"
	for _, column := range d.Columns {
		b.WriteString("| " + EscapeMarkdown(column.Heading()) + " ")
		if column.Figures {
			rule += "---:|"
		} else {
			rule += "---|"
		}
	}
	b.WriteString("|\n" + rule + "\n")
	for _, row := range d.Rows {
		for _, entry := range row {
			b.WriteString("| " + EscapeMarkdown(entry.Text) + " ")
		}
		b.WriteString("|\n")
	}
	return b.String()
}

// EscapeMarkdown keeps text from being read as Markdown or as HTML.
func EscapeMarkdown(text string) string {
	runes := []rune(plain.Text(text))
	inWord := func(i int) bool {
		return i >= 0 && i < len(runes) && (unicode.IsLetter(runes[i]) || unicode.IsDigit(runes[i]))
	}
	var b strings.Builder
	for i, r := range runes {
		switch {
		case r == '<':
			b.WriteString("&lt;")
		case r == '>':
			b.WriteString("&gt;")
		case r == '&':
			b.WriteString("&amp;")
		case strings.ContainsRune("\\|*`[]~$", r), (r == '_' || r == '#') && (!inWord(i-1) || !inWord(i+1)):
			b.WriteString(`\` + string(r))
		default:
			b.WriteRune(r)
		}
	}
	return b.String()
}
