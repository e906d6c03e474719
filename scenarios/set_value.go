package scenarios

import (
	"cmp"
	"errors"
	"fmt"
	"math/big"
	"strings"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/format"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/yamlfile"
)

// assign gives each target the override's value, or scales it.
func (o override) assign(targets []target) error {
	first := targets[0]
	if digits, ok := strings.CutPrefix(o.text, "x"); ok && first.key.Type != format.Name {
		if factor, ok := parseDecimal(digits); ok {
			return o.scaleAll(targets, factor)
		}
	}
	if first.mean {
		return o.setMeans(targets)
	}
	value, err := o.value(first)
	if err != nil {
		return err
	}
	for _, t := range targets {
		if value == nil {
			t.put(nil)
		} else {
			t.put(value.Clone())
		}
	}
	return nil
}

// value reads the override's text as YAML where it has to be. It is nil for
// null, which removes the target.
func (o override) value(t target) (*document.Node, error) {
	text := o.text
	isList := t.key.Shape == format.Many && !t.inner
	switch {
	case text == "null":
		return nil, nil
	case isList && !t.key.Formula && t.key.Type != format.Nested && text[0] != '[':
		text = "[" + text + "]"
	case t.key.Type == format.Name && !isList && !strings.ContainsAny(text[:1], `"'`),
		!strings.ContainsAny(text[:1], `[{"'`):
		return document.Text(o.at, text), nil
	}
	node, err := yamlfile.Read("", text)
	if err != nil {
		return nil, errors.New("the value is not valid YAML; check its brackets and quotes")
	}
	node.Walk(func(n *document.Node) {
		n.At, n.Column = o.at, 0
		for i := range n.Fields {
			n.Fields[i].At = o.at
		}
	})
	return node, nil
}

func (o override) unit() Unit {
	return Unit(strings.ToLower(cmp.Or(o.root.Get("time_unit").String(), string(Minutes))))
}

func (o override) scaleAll(targets []target, factor *big.Rat) error {
	scaled := false
	for _, t := range targets {
		node := t.node
		if node == nil && t.key.Default != "" && !t.unsuited {
			node = document.Text(o.at, t.key.Default)
		}
		if node == nil {
			continue
		}
		if !t.key.Timed() && t.key.Type != format.Whole && t.key.Type != format.Number {
			return fmt.Errorf("%s is not a number or a time, so it cannot be scaled; name a value that is", t.key.Name)
		}
		if err := o.scale(node, t.key, factor); err != nil {
			return err
		}
		if t.node == nil {
			t.put(node)
		}
		scaled = true
	}
	if !scaled {
		return fmt.Errorf("the path matches nothing: no %s is given there to scale; set a value instead",
			targets[0].key.Name)
	}
	return nil
}

// scale multiplies a value in place. In a distribution it scales the times and
// leaves the cv and the shape, so the whole distribution stretches.
func (o override) scale(node *document.Node, key *format.Key, factor *big.Rat) error {
	for _, item := range node.Items {
		if err := o.scale(item, key, factor); err != nil {
			return err
		}
	}
	for _, field := range node.Fields {
		if field.Value.Kind == document.Scalar && (field.Key == "cv" || field.Key == "shape") &&
			len(node.Fields) == 2 && node.Get("mean") != nil {
			continue
		}
		if err := o.scale(field.Value, key, factor); err != nil {
			return err
		}
	}
	if node.Kind != document.Scalar {
		return nil
	}
	number, ok := parseNumber(node.Text, key)
	if key.Timed() {
		t, err := parseSignedTime(node.Text, o.unit())
		number, ok = big.NewRat(int64(t), int64(o.unit().Length())), err == nil
	}
	if !ok {
		return fmt.Errorf("%s at %s cannot be scaled", document.Quote(node.Text), node.At)
	}
	number.Mul(number, factor)
	node.At, node.Text = o.at, number.FloatString(0)
	if key.Type != format.Whole {
		node.Text = strings.TrimSuffix(strings.TrimRight(number.FloatString(18), "0"), ".")
	}
	return nil
}

// setMeans stretches distributions to a new mean, whatever their family.
func (o override) setMeans(targets []target) error {
	mean, err := ParseTime(o.text, o.unit())
	if err != nil {
		return err
	}
	for _, t := range targets {
		if t.node == nil || t.node.Kind != document.Map {
			t.put(document.Text(o.at, o.text))
			continue
		}
		d := &decoder{s: &Scenario{Unit: o.unit()}}
		old := value{d: d, node: t.node, key: t.key}.dist().Expected()
		if old == 0 {
			return fmt.Errorf("the distribution at %s has no mean to change; set all of it instead", t.node.At)
		}
		if err := o.scale(t.node, t.key, big.NewRat(int64(mean), int64(old))); err != nil {
			return err
		}
	}
	return nil
}
