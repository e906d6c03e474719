// Package jsonfile reads and writes a scenario's tree as JSON.
package jsonfile

import (
	"encoding/json"
	"errors"
	"io"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/format"
)

// Read builds the tree of a JSON text. The name is for messages.
func Read(name, text string) (*document.Node, error) {
	if countValues(text) > format.MaxValues {
		return nil, document.Errorf(document.Position{File: name}, "the file holds more than the limit of %d values",
			format.MaxValues)
	}
	r := reader{name: name, text: text, line: 1, tokens: json.NewDecoder(strings.NewReader(text))}
	r.tokens.UseNumber()
	root, err := r.value(1)
	if err != nil {
		return nil, err
	}
	if _, err := r.tokens.Token(); !errors.Is(err, io.EOF) {
		return nil, document.Errorf(r.here(), "more text follows the scenario's closing brace; remove it")
	}
	return root, nil
}

// countValues sizes up a text before any memory is spent on its tree.
func countValues(text string) int {
	count, quoted := 0, false
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '"':
			quoted = !quoted
		case quoted && c == '\\':
			i++
		case !quoted && (c == ',' || c == ']' || c == '}'):
			count++
		}
	}
	return count
}

type reader struct {
	name, text   string
	tokens       *json.Decoder
	offset, line int // how far lines have been counted
}

func (r *reader) here() document.Position {
	end := min(int(r.tokens.InputOffset()), len(r.text))
	r.line += strings.Count(r.text[r.offset:end], "\n")
	r.offset = end
	return document.Position{File: r.name, Line: r.line}
}

// column is that of a string just read, or 0 if it has escapes or its line is too long to be read by eye.
func (r *reader) column(text string) int32 {
	const longest = 1000
	before, plain := strings.CutSuffix(r.text[max(0, r.offset-longest):r.offset], text+`"`)
	start := strings.LastIndexByte(before, '\n') + 1
	if !plain || start == 0 && r.offset > longest {
		return 0
	}
	return int32(utf8.RuneCountInString(before[start:]) + 1)
}

func (r *reader) next() (json.Token, error) {
	token, err := r.tokens.Token()
	switch {
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return nil, document.Errorf(r.here(), "the JSON ends too soon; a closing bracket, brace or quote is missing")
	case err != nil:
		return nil, document.Errorf(r.here(), "this is not valid JSON: %v", err)
	}
	return token, nil
}

func (r *reader) value(depth int) (*document.Node, error) {
	token, err := r.next()
	if err != nil {
		return nil, err
	}
	at := r.here()
	switch token := token.(type) {
	case string:
		node := document.Text(at, token)
		node.Column = r.column(token)
		return node, nil
	case json.Number:
		return document.Text(at, token.String()), nil
	case bool:
		return document.Text(at, strconv.FormatBool(token)), nil
	case json.Delim:
		if depth > format.MaxDepth {
			return nil, document.Errorf(at, "values are nested deeper than the limit of %d levels", format.MaxDepth)
		}
		if token == '[' {
			return r.list(at, depth)
		}
		return r.object(at, depth)
	default:
		return &document.Node{At: at}, nil
	}
}

func (r *reader) list(at document.Position, depth int) (*document.Node, error) {
	list := document.NewList(at)
	for r.tokens.More() {
		item, err := r.value(depth + 1)
		if err != nil {
			return nil, err
		}
		list.Append(item)
	}
	_, err := r.next()
	return list, err
}

func (r *reader) object(at document.Position, depth int) (*document.Node, error) {
	object := document.NewMap(at)
	for r.tokens.More() {
		token, err := r.next()
		if err != nil {
			return nil, err
		}
		key, _ := token.(string) // the decoder allows nothing else here
		field := document.Field{Key: key, At: r.here()}
		if field.Value, err = r.value(depth + 1); err != nil {
			return nil, err
		}
		object.Fields = append(object.Fields, field)
	}
	_, err := r.next()
	return object, err
}
