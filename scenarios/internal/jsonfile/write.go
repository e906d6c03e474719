package jsonfile

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"
	"unicode"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
)

// Write lays a tree out as JSON, one tool, step or lot to a line.
func Write(root *document.Node) []byte {
	var w writer
	w.value(root, 0)
	w.WriteByte('\n')
	return w.Bytes()
}

type writer struct{ bytes.Buffer }

func (w *writer) value(n *document.Node, depth int) {
	brackets, size := "{}", len(n.Fields)
	switch n.Kind {
	case document.Null:
		w.WriteString("null")
		return
	case document.Scalar:
		if n.Bare {
			w.WriteString(n.Text)
		} else {
			w.text(n.Text)
		}
		return
	case document.List:
		brackets, size = "[]", len(n.Items)
	}
	spread := depth == 0 || depth == 1 && len(n.Items) > 0 || !n.Compact()
	w.WriteByte(brackets[0])
	for i := range size {
		if i > 0 {
			w.WriteByte(',')
		}
		if spread {
			w.WriteString("\n" + strings.Repeat("  ", depth+1))
		} else if i > 0 {
			w.WriteByte(' ')
		}
		if n.Kind == document.List {
			w.value(n.Items[i], depth+1)
			continue
		}
		w.text(n.Fields[i].Key)
		w.WriteString(": ")
		w.value(n.Fields[i].Value, depth+1)
	}
	if spread {
		w.WriteString("\n" + strings.Repeat("  ", depth))
	}
	w.WriteByte(brackets[1])
}

func (w *writer) text(text string) {
	quoted, _ := json.Marshal(text) // a string always marshals
	// The library leaves these as they are, though they drive a terminal as those below a space do.
	for _, r := range string(quoted) {
		if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) {
			fmt.Fprintf(w, `\u%04x`, r)
		} else {
			w.WriteRune(r)
		}
	}
}
