package scenarios

import (
	"slices"
	"strconv"
	"strings"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/format"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/spelling"
)

// entry is a map being read as one section of the format. Its getters report
// mistakes and fill in defaults. An absent section has a nil node.
type entry struct {
	d    *decoder
	node *document.Node
	spec *format.Section
	path string
}

// entry checks a map's keys. A misspelt key is reported and then read as the
// key that was meant, so that it costs one message.
func (d *decoder) entry(node *document.Node, spec *format.Section, path string) entry {
	e := entry{d: d, spec: spec, path: path}
	if node == nil {
		return e
	}
	if node.Kind != document.Map {
		d.fail(node.At, path, "found %s where keys and values belong, such as {%s: ...}", describe(node),
			spec.Keys[0].Name)
		return e
	}
	e.node = document.NewMap(node.At)
	for i, field := range node.Fields {
		if d.full() {
			break
		}
		switch {
		case i > 0 && splitAtComma(node.Fields[i-1], field):
			before := node.Fields[i-1]
			d.fail(field.At, e.field(before.Key), "between braces, the comma in %s,%s ends the value; "+
				"write a decimal point, as in %[1]s.%[2]s, and no thousands separator",
				document.Shorten(before.Value.Text), document.Shorten(field.Key))
			continue
		case spec.Key(field.Key) == nil:
			d.fail(field.At, path, "unknown key %s; %s", document.Quote(field.Key), unknownKeyHint(field.Key, spec))
			field.Key = spelling.Closest(field.Key, spec.Names())
			if field.Key == "" || node.Get(field.Key) != nil || e.has(field.Key) {
				continue
			}
		case e.has(field.Key):
			d.fail(field.At, e.field(field.Key), "is given twice; remove one")
			continue
		}
		e.node.Fields = append(e.node.Fields, field)
	}
	for i := range spec.Keys {
		if key := &spec.Keys[i]; key.Required && !e.has(key.Name) {
			d.fail(node.At, path, "%s is missing; add it (%s)", key.Name,
				strings.ToLower(key.Help[:1])+strings.TrimSuffix(key.Help[1:], "."))
		}
	}
	return e
}

func unknownKeyHint(key string, spec *format.Section) string {
	if spelling.Closest(key, spec.Names()) == "" {
		for i := range spec.Keys {
			if inner := &spec.Keys[i]; inner.Shape == format.One && inner.Section != nil &&
				inner.Section.Key(key) != nil {
				return "it belongs under " + inner.Name
			}
		}
	}
	return spelling.Hint(key, spec.Names())
}

func (e entry) has(key string) bool { return e.node.Get(key) != nil }

func (e entry) field(key string) string { return joinPath(e.path, key) }

func joinPath(path, key string) string {
	if path == "" || key == "" {
		return path + key
	}
	return path + "." + key
}

// at is the place of a key's value, or of the entry when the key is absent.
func (e entry) at(key string) document.Position {
	if node := e.node.Get(key); node != nil {
		return node.At
	}
	if e.node == nil {
		return document.Position{}
	}
	return e.node.At
}

func (e entry) fail(key, message string, args ...any) {
	e.d.fail(e.at(key), e.field(key), message, args...)
}

func (e entry) warn(key, message string, args ...any) {
	e.d.warn(e.at(key), e.field(key), message, args...)
}

func (e entry) value(key string) value {
	return value{d: e.d, node: e.node.Get(key), key: e.spec.Key(key), parent: e.path, name: key}
}

func (e entry) text(key string) string    { return e.value(key).text() }
func (e entry) choice(key string) string  { return e.value(key).choice() }
func (e entry) flag(key string) bool      { return e.value(key).flag() }
func (e entry) whole(key string) int      { return e.value(key).whole() }
func (e entry) number(key string) float64 { return e.value(key).number() }
func (e entry) time(key string) Time      { return e.value(key).time() }
func (e entry) dist(key string) Dist      { return e.value(key).dist() }

// timeOr is for times whose absence has a meaning of its own.
func (e entry) timeOr(key string, absent Time) Time {
	if !e.has(key) {
		return absent
	}
	return e.time(key)
}

func (e entry) section(key string) entry {
	node := e.node.Get(key)
	if node != nil && node.Kind == document.Null {
		node = nil
	}
	return e.d.entry(node, e.spec.Key(key).Section, e.field(key))
}

// list reads a list of sections. Items that are not maps are reported and left out.
func (e entry) list(key string) []entry {
	spec := e.spec.Key(key).Section
	var entries []entry
	for i, item := range e.value(key).items() {
		if e.d.full() {
			break
		}
		label := strconv.Itoa(i + 1)
		if len(spec.Labels) > 0 && spec.Key(spec.Labels[len(spec.Labels)-1]).Required {
			label = document.Shorten(labelOf(item.node, spec, label))
		}
		if entry := e.d.entry(item.node, spec, joinPath(e.field(key), label)); entry.node != nil {
			entries = append(entries, entry)
		}
	}
	return entries
}

// labelOf is the name by which a path picks a list's item.
func labelOf(item *document.Node, spec *format.Section, otherwise string) string {
	for _, key := range spec.Labels {
		if label := item.Get(key).String(); label != "" {
			return label
		}
	}
	return otherwise
}

// dropUnsuited reports and removes the keys that a kind of tool does not have.
// A key that only restates its default, as a filled-in column does, may stay.
func (e entry) dropUnsuited(suits func(*format.Key) bool, mend string) {
	e.node.Fields = slices.DeleteFunc(e.node.Fields, func(field document.Field) bool {
		key := e.spec.Key(field.Key)
		if suits(key) {
			return false
		}
		if key.Default == "" || !restatesDefault(key, field.Value.Text) {
			e.d.fail(field.At, e.field(field.Key), "only %s tools have this; %s", strings.Join(key.Kinds, " and "),
				mend)
		}
		return true
	})
}

func restatesDefault(key *format.Key, text string) bool {
	if key.Timed() {
		t, err := parseSignedTime(text, Minutes)
		return err == nil && t == 0
	}
	return strings.EqualFold(text, key.Default)
}

// names gives each name in a list its index.
type names struct {
	list   []string
	index  map[string]int
	folded map[string][]int // made when first needed
}

// add records the name of the next item, and reports one that is taken.
func (n *names) add(e entry, key string) string {
	name := e.text(key)
	if n.index == nil {
		n.index = map[string]int{}
	}
	if _, taken := n.index[name]; taken {
		e.fail(key, "another %s is called %s; give each its own %s", e.spec.Name, document.Quote(name), key)
	} else if name != "" {
		n.index[name] = len(n.list)
	}
	n.list = append(n.list, name)
	n.folded = nil
	return name
}

// findFolded finds the one name that differs only in case or width, as an export's often does.
func (n *names) findFolded(name string) (int, bool) {
	if n.folded == nil {
		n.folded = map[string][]int{}
		for known, index := range n.index {
			n.folded[spelling.Fold(known)] = append(n.folded[spelling.Fold(known)], index)
		}
	}
	if found := n.folded[spelling.Fold(name)]; len(found) == 1 {
		return found[0], true
	}
	return 0, false
}

// find is the index of the name that a value gives, if it gives a known one.
func (n *names) find(v value, what string) (int, bool) {
	name := v.text()
	index, ok := n.index[name]
	if !ok {
		index, ok = n.findFolded(name)
	}
	// While an item lacks its name, that is the mistake, and not this one.
	if !ok && name != "" && !v.d.full() && !slices.Contains(n.list, "") {
		v.fail("there is no %s called %s; %s", what, document.Quote(name), spelling.Hint(name, n.list))
	}
	return index, ok
}
