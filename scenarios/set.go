package scenarios

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/format"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/spelling"
)

// override is one PATH=VALUE being applied to a tree.
type override struct {
	at   document.Position
	text string // the value
	root *document.Node
}

// target is a value that a path leads to. It need not exist yet.
type target struct {
	key  *format.Key
	node *document.Node // nil when absent
	put  func(*document.Node)
	// inner is set inside a list or a map of names, where one value of the
	// key's type stands.
	inner bool
	// orphan is set when the section that would hold the value is absent too.
	orphan bool
	// unsuited is set when the item's kind of tool has no such key.
	unsuited bool
	// mean is set for the mean of the distribution at node.
	mean bool
}

var wholeScenario = &format.Key{Type: format.Nested, Section: format.Scenario}

// applySets applies overrides in order, and reports all that are mistaken. It
// calls needLots before one that reaches into the list of lots.
func applySets(root *document.Node, sets []string, needLots func() error) error {
	if root.Kind != document.Map {
		return nil // the decoder says that this is no scenario
	}
	var problems document.Problems
	for _, set := range sets {
		path, text, ok := strings.Cut(set, "=")
		path = strings.TrimSpace(path)
		if strings.HasPrefix(strings.ToLower(path), "lots.") {
			if err := needLots(); err != nil {
				return err
			}
		}
		o := override{at: document.Position{File: "--set " + document.Shorten(set)}, text: strings.TrimSpace(text),
			root: root}
		if !ok || path == "" || o.text == "" {
			problems = append(problems,
				document.Problem{At: o.at, Message: "write PATH=VALUE, such as tools.cvd.count=4"})
		} else if err := o.apply(path); err != nil {
			problems = append(problems, document.Problem{At: o.at, Message: err.Error()})
		}
		respell(root, format.Scenario)
	}
	if len(problems) > 0 {
		return problems
	}
	return nil
}

func (o override) apply(path string) error {
	targets, err := o.find(target{key: wholeScenario, node: o.root}, "."+path)
	if err != nil {
		if inside, ok := strings.CutPrefix(path, "routes."); ok && len(o.root.Get("routes").Elements()) == 0 {
			return fmt.Errorf("%w; for lots with steps of their own, use lots.%s", err, inside)
		}
		return err
	}
	// A wildcard passes over the items that have no use for the value, unless
	// that is all of them.
	targets = preferring(targets, func(t target) bool { return !t.unsuited })
	targets = preferring(targets, func(t target) bool { return !t.orphan })
	return o.assign(targets)
}

func preferring(targets []target, keep func(target) bool) []target {
	if !slices.ContainsFunc(targets, keep) {
		return targets
	}
	return slices.DeleteFunc(targets, func(t target) bool { return !keep(t) })
}

// errBlankPart guards against an unset shell variable: "tools.$NAME=null" must not remove all tools.
var errBlankPart = errors.New("a part of the path is blank; put a key or a name on both sides of each dot")

// cutPart splits the first part off a path. The rest keeps its dot, which tells a blank last part from none.
func cutPart(path string) (part, rest string) {
	part, _, _ = strings.Cut(path, ".")
	return part, path[len(part):]
}

func startsBlank(path string) bool {
	part, _ := cutPart(path)
	return strings.TrimSpace(part) == ""
}

// find follows the rest of a path, which is empty or starts with a dot, down from a value.
// It fails if that leads nowhere.
func (o override) find(from target, rest string) ([]target, error) {
	path, goesOn := strings.CutPrefix(rest, ".")
	switch {
	case !goesOn:
		return []target{from}, nil
	case !from.mean && from.key.Shape != format.One && !from.inner:
		return o.findItems(from, path)
	case startsBlank(path):
		return nil, errBlankPart
	case from.mean:
	case from.key.Type == format.Nested:
		return o.findKey(from, from.key.Section, path)
	case from.key.Type == format.Dist:
		if part, under := cutPart(path); strings.EqualFold(part, "mean") {
			from.mean = true
			return o.find(from, under)
		}
		return o.findKey(from, format.Distribution, path)
	}
	return nil, fmt.Errorf("%s is a single value, with no %s under it", from.key.Name, document.Quote(path))
}

func (o override) findKey(from target, section *format.Section, path string) ([]target, error) {
	name, rest := cutPart(path)
	key := keyCalled(section, name)
	if key == nil {
		return nil, fmt.Errorf("unknown key %s; %s", document.Quote(name), unknownKeyHint(name, section))
	}
	name = key.Name
	next := target{
		key:      key,
		node:     from.node.Get(name),
		orphan:   from.node == nil || section == format.Distribution && from.node.Get(name) == nil,
		unsuited: from.unsuited || !o.suits(section, from.node, key),
	}
	next.put = func(value *document.Node) {
		if from.node == nil && value == nil {
			return
		}
		// Naming another family replaces the distribution.
		if from.node == nil || from.node.Kind != document.Map ||
			section == format.Distribution && from.node.Get(name) == nil {
			from.node = document.NewMap(o.at)
			from.put(from.node)
		}
		if value == nil {
			from.node.Delete(name)
		} else {
			from.node.Set(name, value)
		}
	}
	if section == format.Step && name == "time" && next.node == nil {
		// The times of a step with several tools stand beside their names.
		tools := target{key: section.Key("tools"), node: from.node.Get("tools")}
		times, err := o.findItems(tools, "*"+rest)
		if err == nil && tools.node.Kind == document.Map && !next.unsuited {
			return times, nil
		}
	}
	return o.find(next, rest)
}

// suits reports whether a tool, or a step's tools, have a key.
func (o override) suits(section *format.Section, item *document.Node, key *format.Key) bool {
	switch {
	case section == format.Tool:
		return key.Suits(kindOf(item))
	case section == format.Step && key.Name == "time":
		return item.Get("baths") == nil
	case section == format.Step && len(key.Kinds) > 0:
		name := item.Get("tool").String()
		if tools := item.Get("tools"); tools != nil && len(tools.Fields) > 0 {
			name = tools.Fields[0].Key
		} else if len(tools.Elements()) > 0 {
			name = tools.Items[0].Text
		}
		return slices.ContainsFunc(o.root.Get("tools").Elements(), func(tool *document.Node) bool {
			return tool.Get("name").String() == name && key.Suits(kindOf(tool))
		})
	case section == format.Maintenance && key.Name != "name" && key.Name != "time":
		return strings.HasSuffix(key.Name, "wafers") == (item.Get("wafers") != nil)
	}
	return true
}

func kindOf(tool *document.Node) string {
	if kind := tool.Get("kind").String(); kind != "" {
		return strings.ToLower(kind)
	}
	return string(Single)
}

// member is an item of a list, or an entry of a map of names.
type member struct {
	labels []string
	target target
}

func members(from target) []member {
	if from.node == nil {
		return nil
	}
	var all []member
	for i, item := range from.node.Items {
		m := member{target: target{key: from.key, node: item, inner: true, unsuited: from.unsuited}}
		m.target.put = func(value *document.Node) {
			if i = slices.Index(from.node.Items, item); value == nil {
				from.node.Items = slices.Delete(from.node.Items, i, i+1)
			} else {
				from.node.Items[i] = value
			}
		}
		if section := from.key.Section; section != nil {
			for _, key := range section.Labels {
				if label := item.Get(key).String(); label != "" {
					m.labels = append(m.labels, label)
				}
			}
		}
		all = append(all, m)
	}
	for _, field := range from.node.Fields {
		all = append(all, member{labels: []string{field.Key}, target: namedTarget(from, field.Key)})
	}
	return all
}

func namedTarget(from target, name string) target {
	return target{key: from.key, node: from.node.Get(name), inner: true, put: func(value *document.Node) {
		switch {
		case value == nil && from.node != nil:
			from.node.Delete(name)
		case value == nil:
		case from.node == nil || from.node.Kind != document.Map:
			from.put(document.NewMap(value.At).Add(name, value))
		default:
			from.node.Set(name, value)
		}
	}}
}

// findItems picks items by name, by pattern or by their place from 1.
func (o override) findItems(from target, path string) ([]target, error) {
	all := members(from)
	picked, rest := pick(all, path)
	if len(picked) == 0 && startsBlank(path) { // a name itself may start with a dot
		return nil, errBlankPart
	}
	name, afterName := cutPart(path)
	if len(picked) == 0 && from.key.Shape == format.ByName && !strings.Contains(name, "*") &&
		len(from.node.Elements()) == 0 {
		added := namedTarget(from, name) // the decoder checks the name
		added.orphan = true
		return o.find(added, afterName)
	}
	if len(picked) == 0 {
		return nil, noSuchItem(from.key, name, all)
	}
	var found []target
	var firstErr error
	for _, item := range picked {
		targets, err := o.find(item, rest)
		if firstErr == nil {
			firstErr = err
		}
		found = append(found, targets...)
	}
	if len(found) == 0 {
		return nil, firstErr
	}
	return found, nil
}

func pick(all []member, path string) (picked []target, rest string) {
	matching := func(match func(label string) bool) {
		for _, m := range all {
			if slices.ContainsFunc(m.labels, match) {
				picked = append(picked, m.target)
			}
		}
	}
	// A name may hold dots, so the longest that fits wins.
	for end := len(path); end > 0; end = strings.LastIndexByte(path[:end], '.') {
		if matching(func(label string) bool { return label == path[:end] }); len(picked) > 0 {
			return picked, path[end:]
		}
	}
	name, rest := cutPart(path)
	switch place, err := strconv.Atoi(name); {
	case name == "*":
		for _, m := range all {
			picked = append(picked, m.target)
		}
	case strings.Contains(name, "*"):
		matching(func(label string) bool { return matchesPattern(name, label) })
	case err == nil && place >= 1 && place <= len(all):
		picked = append(picked, all[place-1].target)
	}
	return picked, rest
}

// matchesPattern lets each * stand for any text, and nothing else be special.
func matchesPattern(pattern, text string) bool {
	parts := strings.Split(pattern, "*")
	text, ok := strings.CutPrefix(text, parts[0])
	for _, part := range parts[1 : len(parts)-1] {
		if ok {
			_, text, ok = strings.Cut(text, part)
		}
	}
	return ok && strings.HasSuffix(text, parts[len(parts)-1])
}

func noSuchItem(key *format.Key, name string, all []member) error {
	if len(all) == 0 {
		return fmt.Errorf("the path matches nothing: there are no %s there", key.Name)
	}
	var labels []string
	seen := map[string]bool{}
	for _, m := range all {
		for _, label := range m.labels {
			if !seen[label] {
				seen[label] = true
				labels = append(labels, label)
			}
		}
	}
	if _, err := strconv.Atoi(name); err == nil || len(labels) == 0 {
		return fmt.Errorf("nothing in %s matches %s; give a place from 1 to %d, or *", key.Name, document.Quote(name),
			len(all))
	}
	if key.Section != nil && key.Section.Key(name) != nil {
		return fmt.Errorf("say which of the %[1]s is meant: %[1]s.%[2]s.%[3]s, or %[1]s.*.%[3]s for all", key.Name,
			labels[0], name)
	}
	return fmt.Errorf("nothing in %s matches %s; %s", key.Name, document.Quote(name), spelling.Hint(name, labels))
}
