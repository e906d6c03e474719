package textfile

import (
	"fmt"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
)

// codePage is an encoding that a file cannot name for itself.
type codePage struct {
	name string // as --encoding takes it
	encoding.Encoding
	script *script // nil for an alphabet, with a byte to a letter
	// byNames says that only the scenario's names can speak for it, since
	// any text in it is as good a text in Windows-1252.
	byNames bool
}

// codePages are those that are told apart. The first wins a tie.
var codePages = []codePage{
	{name: "windows-1252", Encoding: charmap.Windows1252},
	{name: "big5", Encoding: traditionalchinese.Big5, script: traditional},
	{name: "gbk", Encoding: simplifiedchinese.GB18030, script: simplified},
	{name: "shift_jis", Encoding: japanese.ShiftJIS, script: kanaAndKanji},
	{name: "euc-kr", Encoding: korean.EUCKR, script: hangul},
	{name: "euc-jp", Encoding: japanese.EUCJP, script: kanaAndKanji, byNames: true},
	{name: "windows-1250", Encoding: charmap.Windows1250, byNames: true},
	{name: "windows-1251", Encoding: charmap.Windows1251, byNames: true},
}

// otherNames are what Windows, Java, Python and Oracle call the encodings, without punctuation.
var otherNames = map[string]string{
	"cp950": "big5", "ms950": "big5", "windows950": "big5", "950": "big5", "big5": "big5", "zht16mswin950": "big5",
	"cp936": "gbk", "ms936": "gbk", "windows936": "gbk", "936": "gbk", "zhs16gbk": "gbk", "euccn": "gbk",
	"cp932": "sjis", "ms932": "sjis", "windows932": "sjis", "932": "sjis", "shiftjis": "sjis", "ja16sjis": "sjis",
	"cp949": "euc-kr", "ms949": "euc-kr", "uhc": "euc-kr", "949": "euc-kr", "euckr": "euc-kr",
	"ko16mswin949": "euc-kr", "eucjp": "euc-jp", "utf8sig": "utf-8", "utf8bom": "utf-8", "utf16": "utf-16",
	"utf16le": "utf-16le", "utf16be": "utf-16be", "latin1": "latin1", "latin2": "latin2",
}

// lookUp finds an encoding by any of its usual names.
func lookUp(name string) (codePage, error) {
	label := strings.ToLower(strings.TrimSpace(name))
	if usual, known := otherNames[strings.NewReplacer("-", "", "_", "", " ", "").Replace(label)]; known {
		label = usual
	}
	found, err := htmlindex.Get(label)
	if err != nil {
		found, err = htmlindex.Get(strings.ReplaceAll(label, "_", "-"))
	}
	if err != nil || found == encoding.Replacement {
		return codePage{}, fmt.Errorf("the encoding %s is not known; use one such as big5, gbk, shift_jis, euc-kr, "+
			"windows-1250 or utf-8", document.Quote(name))
	}
	label, _ = htmlindex.Name(found) // it came from the index
	for _, page := range codePages {
		if page.name == label || page.Encoding == found {
			return page, nil
		}
	}
	return codePage{name: label, Encoding: found}, nil
}

// read decodes bytes. Those that mean nothing in the code page become U+FFFD.
func (p codePage) read(data []byte) string {
	text, _ := p.NewDecoder().Bytes(data) // these decoders replace, and never fail
	return string(text)
}

// wideEncoding recognises UTF-16 and UTF-32 by their mark, and unmarked
// UTF-16 by the zero bytes in its Latin letters.
func wideEncoding(data []byte) encoding.Encoding {
	head := string(data[:min(len(data), 512)])
	switch {
	case strings.HasPrefix(head, "\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case strings.HasPrefix(head, "\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case strings.HasPrefix(head, "\xff\xfe"):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case strings.HasPrefix(head, "\xfe\xff"):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	var zeros [2]int
	for i := range len(head) {
		if head[i] == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case zeros[1] > len(head)/4:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case zeros[0] > len(head)/4:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}
