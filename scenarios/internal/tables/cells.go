package tables

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/format"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/timeunit"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/yamlfile"
)

// none stands for a value that is left out on purpose.
const none = "none"

// formulaStarts are the characters with which a spreadsheet takes text for a formula.
const formulaStarts = "=+-@"

var (
	call          = regexp.MustCompile(`^([A-Za-z]+)\s*\((.*)\)$`)
	counted       = regexp.MustCompile(`(?i)^(\d+) ?(?:pcs|wafers?|wfr?s?|ea|片|枚|매|장)$`)
	spreadsheetNA = regexp.MustCompile(`^#(N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|#{3,})$`)
)

// site is a cell being read.
type site struct {
	*reader
	table *table
	heading
	at document.Position
}

// value reads a cell. It is nil for one that is blank, says none, or is mistaken.
func (s site) value(c cell) *document.Node {
	if c.fault == "" && spreadsheetNA.MatchString(c.text) {
		c.fault = "the cell holds the spreadsheet error " + c.text +
			"; mend its formula or widen its column, and save again"
	}
	if c.fault != "" {
		s.fail(s.at, "%s", c.fault)
		return nil
	}
	if c.text == "" || s.key.Type != format.Name && saysNone(c.text) || s.full() {
		return nil
	}
	node, err := s.parse(c)
	if err != nil {
		s.fail(s.at, "%v", err)
	}
	return node
}

func saysNone(text string) bool {
	return slices.Contains([]string{none, "-", "–", "n/a", "na", "null"}, strings.ToLower(text))
}

func (s site) parse(c cell) (*document.Node, error) {
	key := s.key
	if key.Type == format.Name && (key.Shape == format.One || key.Formula && c.text[0] != '[') {
		return document.Text(s.at, unescape(c)), nil
	}
	// Pairs may have the user's names in them.
	if key.Type != format.Name && !strings.ContainsAny(c.text, "={") && !strings.Contains(c.text, ": ") {
		c.text = timeunit.Narrow(c.text)
	}
	s.weighFormat(&c)
	switch {
	case key.Type == format.Bool && s.name == "hold":
		return document.Text(s.at, holdFlag(c.text)), nil
	case c.text[0] == '{' || c.text[0] == '[':
		return s.yaml(c.text)
	case key.Shape == format.Many:
		return s.list(c.text)
	case key.Shape == format.ByName && (strings.Contains(c.text, "=") || strings.Contains(c.text, ": ")):
		return s.pairs(c.text)
	case key.Type == format.Dist && call.MatchString(c.text):
		return s.distribution(c.text)
	}
	numbers := s.table.numbers
	if c.exact {
		numbers = numberStyle{point: true}
	}
	return s.scalar(c.text, key, numbers)
}

// weighFormat keeps a cell's format from giving it a meaning unnoticed.
func (s site) weighFormat(c *cell) {
	column := s.at
	column.Line = 0
	_, isUnit := timeunit.Length(c.label)
	switch {
	case isUnit && !s.key.Timed():
		c.text = strings.TrimSuffix(c.text, c.label)
	case !isUnit && c.label != "" && s.key.Timed():
		s.warnOnce(column, fmt.Sprintf("the cells' format shows %s, which is not a known unit of time, "+
			"so they are read as bare numbers; use s, min, h or d in the format", document.Quote(c.label)))
	case c.timeOfDay != "" && s.key.Type == format.Instant && (s.table.dates.any || !s.fab.start.IsZero()):
		s.warnOnce(column, "a time with no date is read as that long after time zero, not as a time of day; "+
			"add the date, or use the format [h]:mm to confirm it")
	}
}

// unescape undoes what escape does to keep a name text.
func unescape(c cell) string {
	switch {
	case c.shown != "":
		return c.shown
	case len(c.text) > 1 && c.text[0] == '\'' && strings.Contains(formulaStarts, c.text[1:2]):
		return c.text[1:]
	case len(c.text) > 3 && strings.HasPrefix(c.text, `="`) && strings.HasSuffix(c.text, `"`):
		return c.text[2 : len(c.text)-1] // how exports keep the zeros of ="007"
	case c.text[0] == '"':
		if text, err := strconv.Unquote(c.text); err == nil {
			return text
		}
	}
	return c.text
}

func (s site) scalar(text string, key *format.Key, numbers numberStyle) (*document.Node, error) {
	var err error
	switch {
	case key.Type == format.Instant && isDate(text):
		var assumption string
		if text, assumption, err = s.table.dates.normalize(text, s.note); assumption != "" {
			s.warnOnce(s.table.grid.at, assumption)
		}
	case key.Timed():
		if text, err = numbers.normalize(text); err == nil {
			text, err = s.withUnit(text)
		}
	case key.Type == format.Whole || key.Type == format.Number:
		text, err = numbers.normalize(text)
		if key.Name == "wafers" {
			text = counted.ReplaceAllString(text, "$1")
		}
		if percent, ok := strings.CutSuffix(text, "%"); key.Type == format.Number && (ok || s.note == "%") {
			text = percent + "e-2"
		}
	}
	if err != nil {
		return nil, err
	}
	return document.Text(s.at, text), nil
}

func isDate(text string) bool {
	_, ok := timeunit.Split(text)
	return ok
}

// withUnit gives a bare number the unit in its header, and refuses one that
// has no unit anywhere or may be a date that lost its format.
func (s site) withUnit(text string) (string, error) {
	number, err := strconv.ParseFloat(text, 64)
	if err != nil || number == 0 || strings.ContainsAny(text, "nNxX_") {
		return text, nil //nolint:nilerr // it has a unit, needs none, or is for the decoder to report
	}
	switch unit := s.unit(); {
	case unit != "":
		if strings.ContainsAny(text, "eE") {
			text = strconv.FormatFloat(number, 'f', -1, 64)
		}
		return text + unit, nil
	case s.key.Type == format.Instant && (s.table.dates.any || s.dated && likeSerial(text)):
		return "", fmt.Errorf("%s is a bare number where dates are used; "+
			"format it as a date, or give a time since the start with its unit, such as %[1]sh", text)
	case s.note != "":
		return "", fmt.Errorf("%s is a bare number, and %s in the header is not a unit of time; "+
			"use s, min, h or d there", text, document.Quote(s.note))
	case s.fab.unit == "" && s.firstWithoutUnit():
		return "", fmt.Errorf("%s has no unit; write %[1]smin or %[1]sh, "+
			"add the unit to the header as in \"%s (min)\", or set time_unit", text, s.name)
	}
	return text, nil
}

// firstWithoutUnit spares the user a message for every row of a column.
func (s site) firstWithoutUnit() bool {
	column := s.at
	if column.Line = 0; s.unitless[column] {
		return false
	}
	if s.unitless == nil {
		s.unitless = map[document.Position]bool{}
	}
	s.unitless[column] = true
	return true
}

// inner is how numbers are read in a cell that holds several. A spreadsheet
// leaves those as typed, so the rest of the table says nothing about them.
func inner(text string) numberStyle {
	return numberStyle{point: !strings.Contains(text, ","), comma: strings.Contains(text, ",")}
}

// split takes "1.2; 0.6", "1,2 | 0,6", "1.2, 0.6" and "1.2 0.6" apart.
func (s site) split(text string) []string {
	var parts []string
	switch {
	case strings.ContainsAny(text, ";|"):
		parts = strings.Split(strings.ReplaceAll(strings.TrimRight(text, "; "), "|", ";"), ";")
	case strings.Contains(text, ", "):
		parts = strings.Split(text, ", ")
	case strings.Contains(text, " ") && !strings.ContainsAny(text, "=:"):
		for _, word := range strings.Fields(text) {
			if _, isUnit := timeunit.Length(word); isUnit && len(parts) > 0 {
				parts[len(parts)-1] += word
			} else {
				parts = append(parts, word)
			}
		}
	case s.key.Type == format.Name, strings.Count(text, ",") == 1 && !strings.Contains(text, ".") && s.key.Timed() &&
		(s.table.numbers.comma || s.table.separator == ';'):
		parts = []string{text}
	default:
		parts = strings.Split(text, ",")
	}
	for i := range parts {
		parts[i] = trim(parts[i])
	}
	return parts
}

func (s site) list(text string) (*document.Node, error) {
	parts := s.split(text)
	if len(parts) > s.key.Most {
		return nil, fmt.Errorf("the cell has %d items, more than the limit of %d", len(parts), s.key.Most)
	}
	list := document.NewList(s.at)
	for _, part := range parts {
		item, err := s.scalar(part, s.key, inner(part))
		if err != nil {
			return nil, err
		}
		list.Append(item)
	}
	return list, nil
}

func cutPair(text string) (name, value string, ok bool) {
	if name, value, ok = strings.Cut(text, "="); !ok {
		name, value, ok = strings.Cut(text, ": ")
	}
	return trim(name), trim(value), ok
}

// pairs reads "clean=-20; etch=-50".
func (s site) pairs(text string) (*document.Node, error) {
	pairs := document.NewMap(s.at)
	for part := range strings.SplitSeq(strings.TrimRight(text, "; "), ";") {
		name, value, ok := cutPair(part)
		if !ok {
			return nil, fmt.Errorf("%s is not a name and a value; write name=value; name=value", document.Quote(part))
		}
		node, err := s.scalar(value, s.key, inner(value))
		if err != nil {
			return nil, err
		}
		pairs.Add(name, node)
	}
	return pairs, nil
}

// distribution reads "exponential(45)", "gamma(120; 0.7)" or "gamma(mean=120; cv=0.7)".
func (s site) distribution(text string) (*document.Node, error) {
	parts := call.FindStringSubmatch(text)
	name := strings.ToLower(parts[1])
	family := format.Distribution.Key(name)
	if family == nil {
		return nil, fmt.Errorf("%s is not a distribution; use one of %s", document.Quote(parts[1]),
			strings.Join(format.Distribution.Names(), ", "))
	}
	if family.Shape == format.Many {
		s.column = &column{name: s.name, key: family}
		times, err := s.list(trim(parts[2]))
		return document.NewMap(s.at).Add(name, times), err
	}
	keys, arguments := []format.Key{{Name: "mean", Type: format.Time}}, []string{trim(parts[2])}
	if family.Section != nil {
		keys, arguments = family.Section.Keys, s.split(trim(parts[2]))
	}
	if len(arguments) != len(keys) {
		return nil, fmt.Errorf("%s has %d values; write %s(%s)", document.Quote(text), len(arguments), name,
			strings.Join(family.Section.Names(), "; "))
	}
	parameters := document.NewMap(s.at)
	for i, argument := range arguments {
		key := &keys[i]
		if label, value, named := cutPair(argument); named {
			if key = (&format.Section{Keys: keys}).Key(strings.ToLower(label)); key == nil {
				return nil, fmt.Errorf("%s has no parameter %s", name, document.Quote(label))
			}
			argument = value
		}
		numbers := inner(argument)
		if family.Section == nil && numbers.comma {
			numbers = s.table.numbers // exponential(1,234) is as unclear as 1,234
		}
		node, err := s.scalar(argument, key, numbers)
		if err != nil {
			return nil, err
		}
		parameters.Add(key.Name, node)
	}
	if family.Section == nil {
		parameters = parameters.Fields[0].Value
	}
	return document.NewMap(s.at).Add(name, parameters), nil
}

// yaml reads a cell that is written as in a YAML file.
func (s site) yaml(text string) (*document.Node, error) {
	const longest = 32767 // as in a spreadsheet
	if len(text) > longest {
		return nil, fmt.Errorf("the cell is longer than the limit of %d characters", longest)
	}
	node, err := yamlfile.Read("", text)
	if err != nil || strings.Contains(text, "&") && countNodes(node) > len(text) {
		return nil, errors.New("the cell is not plain YAML; check its brackets and quotes")
	}
	var unitErr error
	node.Walk(func(n *document.Node) { n.At, n.Column = s.at, 0 })
	var visit func(n *document.Node)
	visit = func(n *document.Node) {
		if n.Kind == document.Scalar && s.key.Timed() && unitErr == nil {
			n.Text, unitErr = s.withUnit(n.Text)
		}
		for _, item := range n.Items {
			visit(item)
		}
		for i, field := range n.Fields {
			if n.Fields[i].At = s.at; s.key.Type != format.Dist || field.Key != "cv" && field.Key != "shape" {
				visit(field.Value)
			}
		}
	}
	visit(node)
	return node, unitErr
}

func countNodes(root *document.Node) int {
	count := 0
	root.Walk(func(*document.Node) { count++ })
	return count
}
