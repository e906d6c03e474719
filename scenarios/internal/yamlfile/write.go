package yamlfile

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
)

// width is the longest line that Write keeps whole.
const width = 110

// Write lays a tree out as YAML, with short entries on one line each.
func Write(root *document.Node) []byte {
	var out strings.Builder
	spaced := false
	for _, field := range root.Fields {
		isSection := field.Value.Kind != document.Scalar && field.Key != "transport"
		if isSection || spaced {
			out.WriteByte('\n')
		}
		spaced = isSection
		writeField(&out, field, "")
	}
	return []byte(out.String())
}

func writeField(out *strings.Builder, field document.Field, indent string) {
	value := field.Value
	out.WriteString(quote(field.Key) + ":")
	isTable := len(value.Items) > 0 && value.Items[0].Kind == document.Map &&
		(indent == "" || field.Key == "steps" || field.Key == "timelinks")
	if line, ok := oneLine(value, len(indent)+len(field.Key)); ok && !isTable {
		out.WriteString(" " + line + "\n")
		return
	}
	out.WriteByte('\n')
	indent += "  "
	for _, item := range value.Items {
		out.WriteString(indent + "- ")
		if line, ok := oneLine(item, len(indent)); ok {
			out.WriteString(line + "\n")
		} else {
			writeFields(out, item, indent+"  ")
		}
	}
	if value.Kind == document.Map {
		out.WriteString(indent)
		writeFields(out, value, indent)
	}
}

// writeFields starts on a line that is indented already.
func writeFields(out *strings.Builder, n *document.Node, indent string) {
	for i, field := range n.Fields {
		if i > 0 {
			out.WriteString(indent)
		}
		writeField(out, field, indent)
	}
}

func oneLine(n *document.Node, used int) (string, bool) {
	if !n.Compact() {
		return "", false
	}
	line := Flow(n)
	hasMaps := n.Kind == document.Map || len(n.Items) > 0 && n.Items[0].Kind == document.Map
	return line, !hasMaps || used+2+len(line) <= width
}

// Flow writes a node on one line.
func Flow(n *document.Node) string {
	var parts []string
	switch n.Kind {
	case document.List:
		for _, item := range n.Items {
			parts = append(parts, Flow(item))
		}
		return "[" + strings.Join(parts, ", ") + "]"
	case document.Map:
		for _, field := range n.Fields {
			parts = append(parts, quote(field.Key)+": "+Flow(field.Value))
		}
		return "{" + strings.Join(parts, ", ") + "}"
	case document.Null:
		return "null"
	}
	if n.Bare {
		return n.Text
	}
	return quote(n.Text)
}

var (
	plainWord = regexp.MustCompile(`^([A-Za-z][\w./-]*|-?[\d.]+(s|min|h))$`)
	reserved  = regexp.MustCompile(`(?i)^(true|false|null|yes|no|on|off|y|n)$`)
)

// quote keeps a name text for every YAML reader, not only this one.
func quote(text string) string {
	if plainWord.MatchString(text) && !reserved.MatchString(text) {
		return text
	}
	return strconv.Quote(text)
}
