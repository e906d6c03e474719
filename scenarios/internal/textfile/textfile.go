// Package textfile reads text as people's programs save it: UTF-8 or UTF-16,
// with or without a byte-order mark, or Windows-1252, with any line ending.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
)

// MaxBytes is the size of the largest input file.
const MaxBytes = 64 << 20

// Read returns a file's text as [Decode] gives it.
func Read(path string) (string, error) {
	data, err := ReadBytes(path)
	if err != nil {
		return "", err
	}
	return Decode(path, data)
}

// ReadBytes returns the bytes of a file of at most MaxBytes.
func ReadBytes(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, Unreadable(path, err)
	}
	defer file.Close()
	if info, err := file.Stat(); err == nil && info.Size() > MaxBytes {
		return nil, tooLarge(path)
	}
	// A pipe has no size to check beforehand.
	data, err := io.ReadAll(io.LimitReader(file, MaxBytes+1))
	if err != nil {
		return nil, Unreadable(path, err)
	}
	if len(data) > MaxBytes {
		return nil, tooLarge(path)
	}
	return data, nil
}

// Unreadable words a failure of the file system as a problem with the input.
func Unreadable(path string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return document.Errorf(document.Position{File: path}, "cannot be read: %v", err)
}

func tooLarge(name string) error {
	return document.Errorf(document.Position{File: name}, "the file is larger than the limit of %d MiB", MaxBytes>>20)
}

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

// Decode returns the text in data as UTF-8, with "\n" line ends and no
// byte-order mark. The name is for messages.
func Decode(name string, data []byte) (string, error) {
	if len(data) > MaxBytes {
		return "", tooLarge(name)
	}
	at := document.Position{File: name}
	if wide := wideEncoding(data); wide != nil {
		decoded, err := wide.NewDecoder().Bytes(data)
		if err != nil {
			return "", document.Errorf(at, "the text cannot be decoded: %v", err)
		}
		data = decoded
	} else if !utf8.Valid(data) {
		if line := mixedLine(data); line > 0 {
			at.Line = line
			return "", document.Errorf(at, "this line is not UTF-8, though other text in the file is; save the file again as UTF-8")
		}
		decoded, err := charmap.Windows1252.NewDecoder().Bytes(data)
		if err != nil {
			return "", document.Errorf(at, "the text cannot be decoded: %v", err)
		}
		data = decoded
	}
	if before, _, found := bytes.Cut(data, []byte{0}); found {
		at.Line = 1 + bytes.Count(before, []byte("\n"))
		return "", document.Errorf(at, "there is a NUL byte here, so this is not a text file; save it again as plain text")
	}
	text := strings.TrimLeft(string(data), "\uFEFF")
	text = strings.TrimSuffix(text, "\x1a") // the end-of-file mark of DOS programs
	return lineEnds.Replace(text), nil
}

// Warning says so when data is read as Windows-1252, which is a guess: no
// file names its code page. It is empty otherwise.
func Warning(name string, data []byte) string {
	if wideEncoding(data) != nil || utf8.Valid(data) {
		return ""
	}
	return fmt.Sprintf("%s is not UTF-8 and was read as Windows-1252; if names look wrong, save it as UTF-8", name)
}

// wideEncoding recognises UTF-16 and UTF-32 by their mark, and unmarked
// UTF-16 by the zero bytes in its Latin letters.
func wideEncoding(data []byte) encoding.Encoding {
	switch {
	case bytes.HasPrefix(data, []byte("\xff\xfe\x00\x00")):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case bytes.HasPrefix(data, []byte("\x00\x00\xfe\xff")):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case bytes.HasPrefix(data, []byte("\xff\xfe")):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case bytes.HasPrefix(data, []byte("\xfe\xff")):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	head := data[:min(len(data), 512)]
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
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

// mixedLine is the first line that is not UTF-8 in a file where another line
// clearly is, or 0. Reading such a file in either encoding would spoil names.
func mixedLine(data []byte) int {
	firstInvalid, number, multibyte := 0, 0, bytes.HasPrefix(data, []byte("\uFEFF"))
	for line := range bytes.Lines(data) {
		number++
		switch {
		case utf8.Valid(line):
			multibyte = multibyte || utf8.RuneCount(line) < len(line)
		case firstInvalid == 0:
			firstInvalid = number
		}
	}
	if !multibyte {
		return 0
	}
	return firstInvalid
}
