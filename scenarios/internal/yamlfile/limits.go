package yamlfile

import (
	"github.com/goccy/go-yaml/token"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/format"
)

// The YAML parser needs far more memory than the text that it reads, so its
// limits are tighter than JSON's and are checked before it runs.
const (
	MaxBytes   = 16 << 20
	MaxMarks   = 1_000_000 // punctuation marks that may each begin a value
	MaxAliased = 1_000_000 // values that aliases add
)

func checkText(name, text string) error {
	at := document.Position{File: name}
	if len(text) > MaxBytes {
		return document.Errorf(at, "the file is larger than the limit of %d MiB for YAML; use JSON, or keep the lots in a CSV file", MaxBytes>>20)
	}
	marks := 0
	for i := range len(text) {
		switch text[i] {
		case ',', ':', '[', ']', '{', '}', '&', '*', '!', '?', '#', '|', '>', '"', '\'':
			marks++
		case '-':
			if i+1 == len(text) || text[i+1] <= ' ' {
				marks++
			}
		}
	}
	if marks > MaxMarks {
		return document.Errorf(at, "the file holds more than the limit of %d punctuation marks for YAML; use JSON, or keep the lots in a CSV file", MaxMarks)
	}
	return nil
}

// checkTokens refuses deep nesting, on which the parser's memory is quadratic.
func checkTokens(name string, tokens token.Tokens) error {
	brackets := 0
	var indents []int // the columns of the open block maps and lists
	for _, t := range tokens {
		column := 0
		switch t.Type {
		case token.SequenceStartType, token.MappingStartType:
			brackets++
		case token.SequenceEndType, token.MappingEndType:
			brackets = max(0, brackets-1)
		case token.SequenceEntryType, token.MappingKeyType:
			column = t.Position.Column
		case token.MappingValueType:
			if t.Prev != nil && brackets == 0 {
				column = t.Prev.Position.Column
			}
		}
		if column > 0 {
			for len(indents) > 0 && indents[len(indents)-1] >= column {
				indents = indents[:len(indents)-1]
			}
			indents = append(indents, column)
		}
		if brackets+len(indents) > format.MaxDepth {
			return tooDeep(document.Position{File: name, Line: t.Position.Line})
		}
	}
	return nil
}

func tooDeep(at document.Position) error {
	return document.Errorf(at, "values are nested deeper than the limit of %d levels", format.MaxDepth)
}
