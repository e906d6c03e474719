// Package document is the tree that every scenario reader builds: maps, lists
// and text, each with its place in the user's file. One decoder turns the tree
// into a scenario, so overrides and validation serve every format alike.
//
// The tree has the shape of the YAML format. A scalar is only text: its key
// decides whether it is a name, a number or a time, so a lot called 007 or
// "no" keeps its name.
package document

import (
	"slices"
	"strconv"
)

// Kind is the shape of a node.
type Kind uint8

// The shapes.
const (
	Null Kind = iota // a key with nothing after it
	Scalar
	List
	Map
)

// Node is one value. A node may appear only once in a tree, because overrides
// change it in place; use [Node.Clone] to repeat one.
type Node struct {
	Kind   Kind
	Bare   bool  // for writers: the Text is a number, true or false, and takes no quotes
	Column int32 // of the first character of each line of Text, from 1; 0 if that is not known
	At     Position
	Text   string  // of a Scalar
	Items  []*Node // of a List
	Fields []Field // of a Map, in the order written
}

// Field is one entry of a map.
type Field struct {
	Key   string
	At    Position // of the key
	Value *Node
}

// Document is what a reader makes of its input.
type Document struct {
	Root     *Node
	Warnings []string // what the reader ignored or assumed
}

// Text makes a scalar.
func Text(at Position, text string) *Node {
	return &Node{Kind: Scalar, At: at, Text: text}
}

// Int makes a scalar of a whole number.
func Int(at Position, n int) *Node { return Text(at, strconv.Itoa(n)) }

// Number makes a scalar of a number.
func Number(at Position, x float64) *Node {
	return Text(at, strconv.FormatFloat(x, 'f', -1, 64))
}

// NewList makes a list.
func NewList(at Position, items ...*Node) *Node {
	return &Node{Kind: List, At: at, Items: items}
}

// NewMap makes an empty map.
func NewMap(at Position) *Node { return &Node{Kind: Map, At: at} }

// Append adds items to a list and returns it.
func (n *Node) Append(items ...*Node) *Node {
	n.Items = append(n.Items, items...)
	return n
}

// Get is the value of a key, or nil. It may be called on nil.
func (n *Node) Get(key string) *Node {
	if n == nil {
		return nil
	}
	for i := range n.Fields {
		if n.Fields[i].Key == key {
			return n.Fields[i].Value
		}
	}
	return nil
}

// Add appends an entry to a map and returns the map. Unlike Set it keeps a
// repeated key, which the decoder then reports.
func (n *Node) Add(key string, value *Node) *Node {
	n.Fields = append(n.Fields, Field{Key: key, At: value.At, Value: value})
	return n
}

// Set adds or replaces an entry of a map and returns the map.
func (n *Node) Set(key string, value *Node) *Node {
	for i := range n.Fields {
		if n.Fields[i].Key == key {
			n.Fields[i] = Field{Key: key, At: value.At, Value: value}
			return n
		}
	}
	return n.Add(key, value)
}

// SetText sets a scalar at the map's own position and returns the map.
func (n *Node) SetText(key, text string) *Node { return n.Set(key, Text(n.At, text)) }

// SetInt sets a whole number at the map's own position and returns the map.
func (n *Node) SetInt(key string, value int) *Node { return n.Set(key, Int(n.At, value)) }

// SetNumber sets a number at the map's own position and returns the map.
func (n *Node) SetNumber(key string, value float64) *Node { return n.Set(key, Number(n.At, value)) }

// Delete removes a key from a map.
func (n *Node) Delete(key string) {
	n.Fields = slices.DeleteFunc(n.Fields, func(f Field) bool { return f.Key == key })
}

// Elements are the items of a list. It may be called on nil.
func (n *Node) Elements() []*Node {
	if n == nil {
		return nil
	}
	return n.Items
}

// String is the text of a scalar, and empty for anything else, nil included.
func (n *Node) String() string {
	if n == nil {
		return ""
	}
	return n.Text
}

// Clone copies a node and everything under it.
func (n *Node) Clone() *Node {
	clone := *n
	clone.Items = slices.Clone(n.Items)
	for i, item := range n.Items {
		clone.Items[i] = item.Clone()
	}
	clone.Fields = slices.Clone(n.Fields)
	for i, field := range n.Fields {
		clone.Fields[i].Value = field.Value.Clone()
	}
	return &clone
}

// Compact reports whether a writer should try to keep a node on one line: it
// holds no list of maps but a short one, and no steps.
func (n *Node) Compact() bool {
	if len(n.Items) > 2 && n.Items[0].Kind == Map || n.Get("steps") != nil {
		return false
	}
	return !slices.ContainsFunc(n.Items, func(item *Node) bool { return !item.Compact() }) &&
		!slices.ContainsFunc(n.Fields, func(field Field) bool { return !field.Value.Compact() })
}

// Walk visits a node and everything under it, parents first.
func (n *Node) Walk(visit func(*Node)) {
	visit(n)
	for _, item := range n.Items {
		item.Walk(visit)
	}
	for _, field := range n.Fields {
		field.Value.Walk(visit)
	}
}
