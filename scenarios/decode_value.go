package scenarios

import (
	"math/big"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/format"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/spelling"
)

// value is a node being read as the type of its key. Its getters report a
// mistake, and give the default for a value that is mistaken or absent.
type value struct {
	d            *decoder
	node         *document.Node // nil when absent
	key          *format.Key
	parent, name string
}

func (v value) path() string { return joinPath(v.parent, v.name) }

func (v value) fail(message string, args ...any) {
	v.d.fail(v.node.At, v.path(), message, args...)
}

func describe(node *document.Node) string {
	switch node.Kind {
	case document.Scalar:
		return document.Quote(node.Text)
	case document.List:
		return "a list"
	case document.Map:
		return "keys and values"
	default:
		return "nothing"
	}
}

// scalar is the text that was given, if any.
func (v value) scalar() (string, bool) {
	switch {
	case v.node == nil:
	case v.node.Kind == document.List || v.node.Kind == document.Map:
		v.fail("found %s where a single value belongs", describe(v.node))
	case strings.TrimSpace(v.node.Text) == "":
		v.fail("is blank; give it a value")
	default:
		return v.node.Text, true
	}
	return "", false
}

func (v value) text() string {
	text, _ := v.scalar()
	text = norm.NFC.String(text) // systems differ in how they store an accent
	switch {
	case utf8.RuneCountInString(text) > format.MaxName:
		v.fail("%s is longer than the limit of %d characters", document.Quote(text), format.MaxName)
	case !utf8.ValidString(text):
		v.fail("%s is not valid UTF-8", document.Quote(text))
	}
	return text
}

func (v value) choice() string {
	text, ok := v.scalar()
	if !ok {
		return v.key.Default
	}
	if choice := strings.ToLower(strings.TrimSpace(text)); slices.Contains(v.key.Choices, choice) {
		return choice
	}
	v.fail("%s is not known; %s", document.Quote(text), spelling.Hint(text, v.key.Choices))
	if closest := spelling.Closest(text, v.key.Choices); closest != "" {
		return closest
	}
	return v.key.Default
}

func (v value) flag() bool {
	text, ok := v.scalar()
	switch strings.ToLower(strings.TrimSpace(text)) {
	case "true", "yes", "1", "y", "t", "on", "wahr", "ja", "是", "有", "はい", "예":
		return true
	case "false", "no", "0", "n", "f", "off", "falsch", "nein", "否", "無", "无", "いいえ", "아니오":
	default:
		if ok {
			v.fail("%s is neither true nor false", document.Quote(text))
		}
	}
	return false
}

// exact is the value as a fraction within its key's range.
func (v value) exact() *big.Rat {
	if text, ok := v.scalar(); ok {
		what := "a number"
		if v.key.Type == format.Whole {
			what = "a whole number"
		}
		number, ok := parseNumber(text, v.key)
		var x float64
		if ok {
			x, _ = number.Float64()
		}
		switch {
		case !ok || v.key.Type == format.Whole && !number.IsInt():
			v.fail("%s is not %s; give one from %s to %s", document.Quote(text), what, plainNumber(v.key.Min),
				plainNumber(v.key.Max))
		case x < v.key.Min || x > v.key.Max:
			v.fail("%s is out of range; give %s from %s to %s", document.Shorten(text), what, plainNumber(v.key.Min),
				plainNumber(v.key.Max))
		default:
			return number
		}
	}
	if number, ok := parseDecimal(v.key.Default); ok {
		return number
	}
	return new(big.Rat)
}

// parseNumber reads a decimal number, or a percentage where the key takes fractions.
func parseNumber(text string, key *format.Key) (*big.Rat, bool) {
	digits, percent := strings.CutSuffix(strings.TrimSpace(text), "%")
	number, ok := parseDecimal(strings.TrimSpace(digits))
	if ok && percent {
		return number.Quo(number, big.NewRat(100, 1)), key.Type == format.Number
	}
	return number, ok
}

func plainNumber(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

func (v value) number() float64 {
	x, _ := v.exact().Float64()
	return x
}

func (v value) whole() int { return int(v.exact().Num().Int64()) }

// complement is 1 minus the value, taken in decimal so that 0.9 gives 0.1.
func (v value) complement() float64 {
	x, _ := new(big.Rat).Sub(big.NewRat(1, 1), v.exact()).Float64()
	return x
}

func (v value) time() Time {
	if v.node != nil && v.node.Kind == document.Map {
		v.fail("this time cannot be a distribution; give one time, such as 90s or 1.5h")
		return 0
	}
	text, ok := v.scalar()
	if !ok {
		if v.key.Default == "" || v.key.Default == "0" {
			return 0
		}
		text = v.key.Default
	}
	t, dated := v.date(v.spellOutDate(text))
	if !dated {
		var err error
		if t, err = parseSignedTime(text, v.d.s.Unit); err != nil {
			if v.key.Type == format.Instant && dateLike.MatchString(text) {
				v.fail("%s is not a date in ISO form; write it as 2026-03-04 14:30", document.Quote(text))
			} else {
				v.fail("%v", err)
			}
			return 0
		}
		if !v.d.bareTime && t != 0 {
			_, v.d.bareTime = parseDecimal(text)
		}
	}
	switch {
	case t < 0 && !v.key.Signed && dated:
		v.fail("%s is before the start; give a later date", text)
	case t < 0 && !v.key.Signed:
		v.fail("%s is negative; give a time of 0 or more", document.Shorten(text))
	case t == 0 && v.key.Positive:
		v.fail("%s is no time at all; give a time above 0", document.Shorten(text))
	default:
		v.checkPlausible(text, t, dated)
		return t
	}
	return 0
}

// items are the values of a list. A key with nothing after it is an empty list.
func (v value) items() []value {
	switch {
	case v.node == nil || v.node.Kind == document.Null:
		return nil
	case v.node.Kind != document.List:
		v.fail("found %s where a list belongs; write [a, b], or start each item's line with a dash", describe(v.node))
		return nil
	case v.key.Most > 0 && len(v.node.Items) > v.key.Most:
		v.fail("has %d items, more than the limit of %d", len(v.node.Items), v.key.Most)
		return nil
	}
	items, path := make([]value, len(v.node.Items)), v.path()
	for i, item := range v.node.Items {
		items[i] = value{d: v.d, node: item, key: v.key, parent: path, name: strconv.Itoa(i + 1)}
	}
	return items
}

func (v value) times() []Time {
	var times []Time
	for _, item := range v.items() {
		times = append(times, item.time())
	}
	return times
}

// pair is one entry of a map whose keys are the user's own names.
type pair struct{ name, value value }

func (v value) pairs() []pair {
	switch {
	case v.node == nil || v.node.Kind == document.Null:
		return nil
	case v.node.Kind != document.Map:
		v.fail("found %s where names and times belong, such as {a: 10, b: 12}", describe(v.node))
		return nil
	}
	var pairs []pair
	seen, path := map[string]bool{}, v.path()
	for _, field := range v.node.Fields {
		name := value{d: v.d, node: document.Text(field.At, field.Key), key: v.key, name: path}
		if seen[field.Key] {
			name.fail("%s is given twice; remove one", document.Quote(field.Key))
			continue
		}
		seen[field.Key] = true
		pairs = append(pairs,
			pair{name, value{d: v.d, node: field.Value, key: v.key, parent: path, name: document.Shorten(field.Key)}})
	}
	return pairs
}
