package textfile

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
)

// Decoder reads the text files of one scenario. What it learns from one file
// helps it to tell the encoding of the next. The zero value knows nothing yet.
type Decoder struct {
	stated  *codePage
	names   map[string]bool // the words beyond ASCII that a right reading may have
	others  []byte          // a sample of the scenario's files that are not Unicode
	guesses []string
}

// NewDecoder makes a decoder for files that are in the named encoding unless
// they are Unicode. With no name, it detects each file's encoding.
func NewDecoder(encoding string) (*Decoder, error) {
	if encoding == "" {
		return &Decoder{}, nil
	}
	page, err := lookUp(encoding)
	return &Decoder{stated: &page}, err
}

// Guesses has a sentence for each file whose encoding had to be detected.
func (d *Decoder) Guesses() []string { return d.guesses }

const byteOrderMark = "\uFEFF"

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

// Decode returns the text in data as UTF-8, with "\n" line ends and no
// byte-order mark. The name is for messages.
func (d *Decoder) Decode(name string, data []byte) (string, error) {
	if len(data) > MaxBytes {
		return "", tooLarge(name)
	}
	text, err := d.decode(name, data)
	if err != nil {
		return "", err
	}
	if i := strings.IndexByte(text, 0); i >= 0 {
		return "", document.Errorf(lineAt(name, text, i),
			"there is a NUL byte here, so this is not a text file; save it again as plain text")
	}
	text = strings.TrimLeft(text, byteOrderMark)
	text = strings.TrimSuffix(text, "\x1a") // the end-of-file mark of DOS programs
	return lineEnds.Replace(text), nil
}

func lineAt(name, text string, offset int) document.Position {
	return document.Position{File: name, Line: 1 + strings.Count(lineEnds.Replace(text[:offset]), "\n")}
}

func (d *Decoder) decode(name string, data []byte) (string, error) {
	if wide := wideEncoding(data); wide != nil {
		return codePage{Encoding: wide}.read(data), nil
	}
	if d.isUTF8(data) {
		return string(data), nil
	}
	var ranked []reading
	page := d.stated
	if page == nil {
		ranked = d.rank(sample(data))
		page = &ranked[0].codePage
	}
	if line := mixedLine(data, *page); line > 0 {
		return "", document.Errorf(document.Position{File: name, Line: line},
			"this line is not UTF-8, though other text in the file is; save the file again as UTF-8")
	}
	text := page.read(data)
	flaw := strings.IndexRune(text, utf8.RuneError)
	switch {
	case d.stated != nil && flaw >= 0:
		return "", document.Errorf(lineAt(name, text, flaw),
			"this line is not %s, the encoding that was stated; name another, or none to have it detected", page.name)
	case d.stated != nil:
	case flaw >= 0:
		d.guesses = append(d.guesses, fmt.Sprintf("%s; line %d has bytes that mean nothing in it, shown as %c",
			describe(name, ranked), lineAt(name, text, flaw).Line, utf8.RuneError))
	default:
		d.guesses = append(d.guesses, describe(name, ranked))
	}
	return text, nil
}

// isUTF8 allows for the short Chinese and Korean texts that are valid UTF-8 by
// chance. They read as Greek, Hebrew and the like, never as ideographs.
func (d *Decoder) isUTF8(data []byte) bool {
	if !utf8.Valid(data) {
		return false
	}
	text := sample(data)
	if len(text) == 0 || bytes.ContainsFunc(text, takesThreeBytes) || d.countNames(string(text)) > 0 {
		return true
	}
	if d.stated == nil {
		best := d.rank(text)[0]
		return best.names == 0 && (best.script == nil || !mixesAlphabets(string(text)))
	}
	other := d.stated.read(text)
	return d.stated.script == nil || strings.ContainsRune(other, utf8.RuneError) ||
		d.countNames(other) == 0 && !bytes.ContainsFunc(text, func(r rune) bool { return r > lastLatin })
}

// Unmistakable makes JSON or YAML safe from being taken for another encoding. If the text is in that
// danger, its characters of two bytes become escapes, so they must all stand between double quotes.
func (d *Decoder) Unmistakable(text []byte) []byte {
	if d.isUTF8(text) {
		return text
	}
	escaped := make([]byte, 0, len(text))
	for _, r := range string(text) {
		if utf8.RuneLen(r) == 2 {
			escaped = fmt.Appendf(escaped, `\u%04x`, r)
		} else {
			escaped = utf8.AppendRune(escaped, r)
		}
	}
	return escaped
}

// lastLatin ends the letters of Europe's Latin alphabets.
const lastLatin = 'ɏ'

// mixesAlphabets reports whether a text has neighbouring characters that no language would put together.
func mixesAlphabets(text string) bool {
	alphabets := []*unicode.RangeTable{unicode.Greek, unicode.Cyrillic, unicode.Hebrew, unicode.Arabic,
		unicode.Armenian}
	runes := []rune(norm.NFC.String(text))
	for i := 1; i < len(runes); i++ {
		together := func(table *unicode.RangeTable) bool {
			return unicode.Is(table, runes[i-1]) && unicode.Is(table, runes[i])
		}
		if min(runes[i-1], runes[i]) > lastLatin && !slices.ContainsFunc(alphabets, together) {
			return true
		}
	}
	return false
}

func takesThreeBytes(r rune) bool { return utf8.RuneLen(r) >= 3 }

// mixedLine is the first line that is not UTF-8 in a file where another line
// clearly is, or 0. Reading such a file in either encoding would spoil names.
func mixedLine(data []byte, rest codePage) int {
	firstInvalid, number := 0, 0
	hasUTF8 := bytes.HasPrefix(data, []byte(byteOrderMark))
	for line := range bytes.Lines(data) {
		number++
		switch {
		case utf8.Valid(line):
			hasUTF8 = hasUTF8 || utf8.RuneCount(line) < len(line) && !readsBetterIn(rest, line)
		case firstInvalid == 0:
			firstInvalid = number
		}
	}
	if !hasUTF8 {
		return 0
	}
	return firstInvalid
}

// readsBetterIn reports whether a line is valid UTF-8 only by chance.
func readsBetterIn(page codePage, line []byte) bool {
	if page.script == nil {
		return false
	}
	asUTF8 := page.surprise(string(line))
	for _, other := range codePages {
		asUTF8 = min(asUTF8, other.surprise(string(line)))
	}
	return page.surprise(page.read(line)) < asUTF8+doubt
}
