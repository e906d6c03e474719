package yamlfile

import (
	"strings"

	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/token"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
)

// scalar makes the node of a plain or quoted value. One that runs over several lines gets no column.
func scalar(at document.Position, t *token.Token) *document.Node {
	node := document.Text(at, t.Value)
	if t.Position == nil || strings.Contains(strings.TrimSpace(t.Origin), "\n") {
		return node
	}
	node.Column = int32(t.Position.Column)
	if t.Type == token.SingleQuoteType || t.Type == token.DoubleQuoteType {
		node.Column++
	}
	return node
}

// block makes the node of a value under | or >. It gets a column if its lines are those of the file.
func block(at document.Position, n *ast.LiteralNode) *document.Node {
	node := document.Text(at, n.Value.Value)
	written := n.Value.GetToken().Origin
	text := strings.TrimLeft(written, " ")
	sameLines := strings.Count(strings.TrimSpace(text), "\n") == strings.Count(strings.TrimSpace(node.Text), "\n")
	if sameLines && len(text) < len(written) {
		node.At.Line++
		node.Column = int32(len(written) - len(text) + 1)
	}
	return node
}
