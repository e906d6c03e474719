package textfile

import (
	"bytes"
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
)

const (
	// sampleBytes of text settle an encoding many times over.
	sampleBytes = 16 << 10
	// doubt is the lead in surprise below which another reading is named: odds of about 150 to 1.
	doubt = 5.0
	// worthOfName is the surprise that a known name takes off a reading. A wrong reading all but never gives one.
	worthOfName = 40.0
)

// Expect notes names that the files to come are likely to use.
func (d *Decoder) Expect(text string) {
	for word := range words(text) {
		if d.names == nil {
			d.names = map[string]bool{}
		}
		d.names[word] = true
	}
}

// Preview shows the decoder a file of the scenario before any is decoded.
func (d *Decoder) Preview(data []byte) {
	switch wide := wideEncoding(data); {
	case wide != nil:
		d.Expect(codePage{Encoding: wide}.read(data))
	case !utf8.Valid(data):
		if len(d.others) < sampleBytes {
			d.others = append(d.others, sample(data)...)
		}
	case d.isUTF8(data) && !mayBeChance(data):
		d.Expect(string(data))
	}
}

// mayBeChance keeps a file from vouching for its own reading.
func mayBeChance(data []byte) bool {
	return !bytes.ContainsFunc(data, takesThreeBytes) &&
		bytes.ContainsFunc(data, func(r rune) bool { return r > lastLatin })
}

func beyondASCII(r rune) bool { return r >= utf8.RuneSelf }

// words gives the runs of letters that have more than ASCII in them.
func words(text string) iter.Seq[string] {
	return func(yield func(string) bool) {
		if !strings.ContainsFunc(text, beyondASCII) {
			return
		}
		notLetter := func(r rune) bool { return !unicode.IsLetter(r) }
		for word := range strings.FieldsFuncSeq(norm.NFC.String(text), notLetter) {
			if strings.ContainsFunc(word, beyondASCII) && !yield(word) {
				return
			}
		}
	}
}

func (d *Decoder) countNames(text string) int {
	found := map[string]bool{}
	for word := range words(text) {
		if d.names[word] {
			found[word] = true
		}
	}
	return len(found)
}

// sample has the first lines that differ between encodings.
func sample(data []byte) []byte {
	var lines []byte
	for line := range bytes.Lines(data) {
		first := bytes.IndexFunc(line, beyondASCII)
		if first < 0 {
			continue
		}
		// A whole file may be one line. No code page has a space inside a character.
		line = line[bytes.LastIndexByte(line[:first], ' ')+1:]
		if len(line) > sampleBytes {
			line = line[:cmp.Or(bytes.LastIndexAny(line[:sampleBytes], " ,\t\r")+1, sampleBytes)]
		}
		if lines = append(append(lines, line...), '\n'); len(lines) >= sampleBytes {
			break
		}
	}
	return lines
}

// reading is a sample as one code page has it.
type reading struct {
	codePage
	text  string
	names int
	cost  float64
}

// rank gives the possible readings of a sample, the likeliest first.
func (d *Decoder) rank(data []byte) []reading {
	var readings []reading
	for _, page := range codePages {
		r := reading{codePage: page, text: page.read(data)}
		r.names = d.countNames(r.text)
		if page.byNames && r.names <= readings[0].names {
			continue
		}
		r.cost = page.surprise(r.text) - worthOfName*float64(r.names)
		if page.byNames && page.script == nil {
			// Its letters are not weighed, so it must not lose to a reading with no name in it.
			r.cost = min(r.cost, readings[0].cost-worthOfName)
		}
		readings = append(readings, r)
	}
	d.favourOthers(readings)
	slices.SortStableFunc(readings, func(a, b reading) int { return cmp.Compare(a.cost, b.cost) })
	return readings
}

// favourOthers leans towards the encoding of the scenario's other files, which most likely came from one computer.
func (d *Decoder) favourOthers(readings []reading) {
	if len(d.others) == 0 {
		return
	}
	surprises := make([]float64, len(readings))
	for i, r := range readings {
		surprises[i] = r.surprise(r.read(d.others))
	}
	least := slices.Min(surprises)
	for i := range readings {
		readings[i].cost += min(surprises[i]-least, 3*doubt)
	}
}

// describe tells the user of a guess, and of the other readings that were possible.
func describe(name string, ranked []reading) string {
	best := ranked[0]
	var rivals []string
	for _, r := range ranked[1:] {
		if r.cost < best.cost+doubt && r.text != best.text {
			rivals = append(rivals, r.example())
		}
	}
	guess := fmt.Sprintf("%s is not UTF-8 and was read as %s", name, best.example())
	switch {
	case len(rivals) > 0:
		return fmt.Sprintf("%s, but it could be %s; state its encoding with --encoding", guess,
			strings.Join(rivals, " or "))
	case best.names > 0:
		return guess + ", which gives names that the scenario has; --encoding " + best.name + " confirms that"
	}
	return guess + "; if names look wrong, state its encoding with --encoding, or save it as UTF-8"
}

// example is the code page's name with the first word as it reads there.
func (r reading) example() string {
	for word := range words(r.text) {
		return fmt.Sprintf("%s (%s)", r.name, document.Quote(word))
	}
	return r.name
}
