// Package yamlfile reads and writes a scenario's tree as YAML.
package yamlfile

import (
	"errors"

	"github.com/goccy/go-yaml"
	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/lexer"
	"github.com/goccy/go-yaml/parser"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/format"
)

// Read builds the tree of a YAML text, with aliases and merge keys expanded.
// The name is for messages.
func Read(name, text string) (root *document.Node, err error) {
	r := reader{name: name, anchors: map[string]anchor{}}
	whole := document.Position{File: name}
	defer func() {
		// The parser panics on some malformed text.
		if recover() != nil {
			root = nil
			err = document.Errorf(whole, "this is not valid YAML; check its brackets, quotes and indentation")
		}
	}()
	if err := checkText(name, text); err != nil {
		return nil, err
	}
	tokens := lexer.Tokenize(text)
	if err := checkTokens(name, tokens); err != nil {
		return nil, err
	}
	file, err := parser.Parse(tokens, 0, parser.AllowDuplicateMapKey())
	if err != nil {
		return nil, syntaxError(whole, err)
	}
	for _, doc := range file.Docs {
		if doc.Body == nil || doc.Body.Type() == ast.DirectiveType {
			continue
		}
		if root != nil {
			return nil, document.Errorf(r.at(doc.Body),
				"a second YAML document starts here; keep one scenario to a file")
		}
		if root, err = r.value(doc.Body, 1); err != nil {
			return nil, err
		}
	}
	if root == nil {
		return &document.Node{At: whole}, nil
	}
	if r.aliased > 0 {
		root = root.Clone() // until now, aliases shared their anchor's node
	}
	return root, nil
}

func syntaxError(at document.Position, err error) error {
	message := err.Error()
	if syntax, ok := errors.AsType[yaml.Error](err); ok {
		message = syntax.GetMessage()
		if token := syntax.GetToken(); token != nil {
			at.Line = token.Position.Line
		}
	}
	return document.Errorf(at, "this is not valid YAML: %s; check the brackets, quotes and indentation (spaces, not "+
		"tabs) here and just above", message)
}

// anchor is a named node, with what it adds to a tree at each use.
type anchor struct {
	node           *document.Node
	values, height int
}

type reader struct {
	name    string
	anchors map[string]anchor
	values  int // so far, aliases expanded
	aliased int // of those, from aliases
	deepest int
}

func (r *reader) at(n ast.Node) document.Position {
	at := document.Position{File: r.name}
	if token := n.GetToken(); token != nil && token.Position != nil {
		at.Line = token.Position.Line
	}
	return at
}

func (r *reader) value(n ast.Node, depth int) (*document.Node, error) {
	at := r.at(n)
	r.values++
	r.deepest = max(r.deepest, depth)
	if depth > format.MaxDepth {
		return nil, tooDeep(at)
	}
	switch n := n.(type) {
	case *ast.MappingNode:
		return r.mapping(at, n.Values, depth)
	case *ast.MappingValueNode:
		return r.mapping(at, []*ast.MappingValueNode{n}, depth)
	case *ast.SequenceNode:
		list := document.NewList(at)
		for _, value := range n.Values {
			item, err := r.value(value, depth+1)
			if err != nil {
				return nil, err
			}
			list.Append(item)
		}
		return list, nil
	case *ast.AnchorNode:
		return r.anchor(n, depth)
	case *ast.AliasNode:
		return r.alias(at, n.Value.GetToken().Value, depth)
	case *ast.TagNode:
		if n.Start.Value != "!!str" {
			return nil, document.Errorf(at, "scenarios do not use the YAML tag %s; "+
				"remove it, or put the text in quotes", document.Quote(n.Start.Value))
		}
		return r.value(n.Value, depth)
	case *ast.MappingKeyNode:
		return r.value(n.Value, depth)
	case *ast.LiteralNode:
		return block(at, n), nil
	case *ast.NullNode:
		return &document.Node{At: at}, nil
	default:
		return scalar(at, n.GetToken()), nil
	}
}

func (r *reader) anchor(n *ast.AnchorNode, depth int) (*document.Node, error) {
	before, deepest := r.values, r.deepest
	r.deepest = depth
	node, err := r.value(n.Value, depth)
	r.anchors[n.Name.GetToken().Value] = anchor{node: node, values: r.values - before, height: r.deepest - depth}
	r.deepest = max(r.deepest, deepest)
	return node, err
}

func (r *reader) alias(at document.Position, name string, depth int) (*document.Node, error) {
	target, ok := r.anchors[name]
	if !ok {
		return nil, document.Errorf(at, "the alias *%[1]s has no anchor &%[1]s above it", document.Shorten(name))
	}
	r.values += target.values
	r.aliased += target.values
	r.deepest = max(r.deepest, depth+target.height)
	switch {
	case r.aliased > maxAliased:
		return nil, document.Errorf(at, "aliases expand to more than the limit of %d values", maxAliased)
	case r.deepest > format.MaxDepth:
		return nil, tooDeep(at)
	}
	return target.node, nil
}

func (r *reader) mapping(at document.Position, entries []*ast.MappingValueNode, depth int) (*document.Node, error) {
	node := document.NewMap(at)
	var merged []*document.Node
	for _, entry := range entries {
		value, err := r.value(entry.Value, depth+1)
		if err != nil {
			return nil, err
		}
		if entry.Key.IsMergeKey() {
			if value.Kind == document.List {
				merged = append(merged, value.Items...)
			} else {
				merged = append(merged, value)
			}
			continue
		}
		key, err := r.value(entry.Key, depth+1)
		if err != nil {
			return nil, err
		}
		if key.Kind != document.Scalar {
			return nil, document.Errorf(key.At, "a key must be a plain word; put it in quotes")
		}
		if value.Kind == document.Null {
			value = &document.Node{At: key.At}
		}
		node.Fields = append(node.Fields, document.Field{Key: key.Text, At: key.At, Value: value})
	}
	return node, merge(node, merged)
}

// merge gives a map the entries of other maps, except for keys that it has.
func merge(node *document.Node, sources []*document.Node) error {
	if len(sources) == 0 {
		return nil
	}
	has := map[string]bool{}
	for _, field := range node.Fields {
		has[field.Key] = true
	}
	for _, source := range sources {
		if source.Kind != document.Map {
			return document.Errorf(node.At, "<< merges a map or a list of maps, such as <<: *defaults")
		}
		for _, field := range source.Fields {
			if !has[field.Key] {
				has[field.Key] = true
				node.Fields = append(node.Fields, field)
			}
		}
	}
	return nil
}
