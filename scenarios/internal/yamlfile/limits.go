package yamlfile

import (
	"github.com/goccy/go-yaml/token"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/format"
)

// The YAML parser needs far more memory than the text that it reads, so its
// limits are tighter than JSON's and are checked before it runs.
const (
	maxBytes    = 16 << 20
	maxMarks    = 1_000_000 // punctuation marks that may each begin a value
	maxAliased  = 1_000_000 // values that aliases add
	maxKeys     = 1000      // in one map
	maxOddities = 1000
	maxScalar   = 4096      // bytes
	maxPaths    = 100 << 20 // the parser keeps the path of keys to every value
)

func checkText(name, text string) error {
	at := document.Position{File: name}
	if len(text) > maxBytes {
		return document.Errorf(at, "the file is larger than the limit of %d MiB for YAML; "+
			"use JSON, or keep the lots in a CSV file", maxBytes>>20)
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
	if marks > maxMarks {
		return document.Errorf(at, "the file holds more than the limit of %d punctuation marks for YAML; "+
			"use JSON, or keep the lots in a CSV file", maxMarks)
	}
	return nil
}

// level is a map or a list that is open.
type level struct {
	column  int          // 0 inside brackets
	bracket *token.Token // that opened it, if any
	keys    int
	path    int // the length of the keys that lead to its present value
}

// shape follows the nesting of tokens, without building anything.
type shape struct {
	levels     []level
	properties int // anchors and tags in a row
	paths      int
	oddities   int // keys with no value, explicit keys and document markers
}

// checkTokens refuses the shapes on which the parser's time or memory grows
// faster than the text: deep nesting, long keys, maps with very many keys, and
// very many empty values.
func checkTokens(name string, tokens token.Tokens) error {
	s := shape{levels: []level{{column: -1}}}
	for _, t := range tokens {
		if s.follow(t); s.isOdd(t) {
			s.oddities++
		}
		top, at := s.levels[len(s.levels)-1], document.Position{File: name, Line: t.Position.Line}
		switch s.paths += top.path; {
		case top.bracket != nil && (t.Type == token.SequenceEntryType || t.Next == nil):
			// The parser would notice this only lines later.
			at.Line = top.bracket.Position.Line
			return document.Errorf(at, "this is not valid YAML: a %s on this line is never closed; "+
				"check its brackets and quotes", top.bracket.Value)
		case len(s.levels)+s.properties > format.MaxDepth+1:
			return tooDeep(at)
		case len(t.Value) > maxScalar && t.Type != token.CommentType:
			return document.Errorf(at, "a value here is longer than the limit of %d bytes; check for a missing quote",
				maxScalar)
		case top.keys > maxKeys:
			return document.Errorf(at,
				"a map here has more than the limit of %d keys; start each item of a list with a dash", maxKeys)
		case s.oddities > maxOddities:
			return document.Errorf(at, "the file has more than the limit of %d empty values, ? keys and --- lines",
				maxOddities)
		case s.paths > maxPaths:
			return document.Errorf(at, "the keys are too long for a file of this size; use JSON")
		}
	}
	return nil
}

func (s *shape) follow(t *token.Token) {
	inBrackets := s.levels[len(s.levels)-1].column == 0
	switch t.Type {
	case token.AnchorType, token.TagType:
		s.properties++
		return
	case token.SequenceStartType, token.MappingStartType:
		s.open(0)
		s.levels[len(s.levels)-1].bracket = t
	case token.SequenceEndType, token.MappingEndType:
		if inBrackets {
			s.levels = s.levels[:len(s.levels)-1]
		}
	case token.SequenceEntryType, token.MappingKeyType:
		if !inBrackets {
			s.indent(t.Position.Column)
		}
	case token.MappingValueType:
		if t.Prev == nil {
			break
		}
		if !inBrackets {
			s.indent(t.Prev.Position.Column)
		}
		top := &s.levels[len(s.levels)-1]
		top.keys++
		top.path = s.levels[len(s.levels)-2].path + len(t.Prev.Value)
	case token.CollectEntryType:
	default:
		return
	}
	s.properties = 0
}

// isOdd reports a token for which the parser shifts all those after it.
func (s *shape) isOdd(t *token.Token) bool {
	top, next := s.levels[len(s.levels)-1], t.Next
	switch t.Type {
	case token.MappingKeyType, token.DocumentHeaderType, token.DocumentEndType:
		return true
	case token.MappingStartType, token.CollectEntryType:
		return top.bracket != nil && top.bracket.Type == token.MappingStartType && next != nil && next.Next != nil &&
			endsEntry(next.Next)
	case token.MappingValueType, token.SequenceEntryType:
		for next != nil && next.Type == token.CommentType {
			next = next.Next
		}
		if next == nil || endsEntry(next) {
			return true
		}
		startsList := t.Type == token.MappingValueType && next.Type == token.SequenceEntryType &&
			next.Position.Column == top.column
		return next.Position.Line > t.Position.Line && next.Position.Column <= top.column && !startsList
	}
	return false
}

func endsEntry(t *token.Token) bool {
	return t.Type == token.CollectEntryType || t.Type == token.MappingEndType || t.Type == token.SequenceEndType
}

func (s *shape) open(column int) {
	s.levels = append(s.levels, level{column: column, path: s.levels[len(s.levels)-1].path})
}

// indent closes the levels to the right of a column, and opens one there if need be.
func (s *shape) indent(column int) {
	column = max(1, column)
	for s.levels[len(s.levels)-1].column > column {
		s.levels = s.levels[:len(s.levels)-1]
	}
	if s.levels[len(s.levels)-1].column < column {
		s.open(column)
	}
}

func tooDeep(at document.Position) error {
	return document.Errorf(at, "values are nested deeper than the limit of %d levels", format.MaxDepth)
}
