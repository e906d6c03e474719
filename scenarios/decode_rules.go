package scenarios

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/format"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/spelling"
)

var identifier = regexp.MustCompile(`^[\pL_][\pL\d_]*$`)

func (d *decoder) rules(top entry) {
	var known names
	for _, e := range top.list("rules") {
		rule := Rule{Name: e.value("name").written(known.add(e, "name"))}
		d.checkRuleName(e, rule.Name.Text)
		rule.Params = ruleParams(e.value("params"))
		groups := e.list("groups")
		if e.has("groups") && len(e.node.Get("groups").Items) == 0 && e.node.Get("groups").Kind != document.Map {
			e.fail("groups", `is empty; add an entry such as {tools: "*", order: [due]}`)
		}
		for _, g := range groups {
			rule.Groups = append(rule.Groups, groupRule(g))
		}
		d.s.Rules = append(d.s.Rules, rule)
	}
}

func (d *decoder) checkRuleName(e entry, name string) {
	if strings.ContainsAny(name, ":,=") || name != strings.TrimSpace(name) || name != document.Printable(name) {
		e.fail("name", "%s could not be typed after --policy; "+
			"leave out colons, commas, =, line breaks and outer spaces", document.Quote(name))
	}
	// In a table, a slip in one row's name would otherwise split a rule in two.
	for _, other := range d.s.Rules {
		if other.Name.Text != name && spelling.Fold(other.Name.Text) == spelling.Fold(name) {
			e.fail("name", "%s is nearly the name of the rule %s; spell them alike, or tell them apart",
				document.Quote(name), document.Quote(other.Name.Text))
		}
	}
}

func ruleParams(v value) (params []RuleParam) {
	if v.node != nil && (v.node.Kind == document.List || v.node.Kind == document.Scalar) {
		v.fail("found %s where names and numbers belong, such as {k: 0.5}", describe(v.node))
		return nil
	}
	if v.node != nil && len(v.node.Fields) > v.key.Most {
		v.fail("has %d items, more than the limit of %d", len(v.node.Fields), v.key.Most)
		return nil
	}
	for _, p := range v.pairs() {
		name := p.name.text()
		if !identifier.MatchString(name) {
			p.name.fail("an expression could not use the name %s; write it with letters, digits and _",
				document.Quote(name))
		}
		params = append(params, RuleParam{Name: p.name.written(name), Value: p.value.number()})
	}
	return params
}

func groupRule(e entry) GroupRule {
	g := GroupRule{
		Tools:      Written{Text: "*"},
		Order:      e.value("order").expressions(),
		Batch:      BatchChoice(e.choice("batch")),
		Admit:      e.value("admit").expression(),
		StartBatch: e.value("start_batch").expression(),
		Recheck:    e.time("recheck"),
	}
	if e.has("tools") {
		g.Tools = e.value("tools").written(e.text("tools"))
	}
	return g
}

func (v value) written(text string) Written {
	if v.node == nil {
		return Written{}
	}
	return Written{Text: text, at: v.node.At, column: int(v.node.Column)}
}

func (v value) expression() Written {
	if v.node != nil && v.node.Kind == document.Map {
		v.fail("YAML reads the colon in this expression as a key's; put the whole expression in quotes")
		return Written{}
	}
	text, _ := v.scalar()
	text = norm.NFC.String(text)
	switch {
	case utf8.RuneCountInString(text) > format.MaxExpression:
		v.fail("the expression is longer than the limit of %d characters", format.MaxExpression)
	case !utf8.ValidString(text):
		v.fail("%s is not valid UTF-8", document.Quote(text))
	case strings.EqualFold(text, "true") || strings.EqualFold(text, "false"):
		text = strings.ToLower(text) // as a spreadsheet has them
	}
	return v.written(strings.TrimRightFunc(text, unicode.IsSpace))
}

// expressions reads a list of them, or one text with commas or semicolons between them.
func (v value) expressions() (list []Written) {
	if v.node != nil && v.node.Kind == document.Scalar {
		list = splitExpressions(v.expression())
		if len(list) > v.key.Most {
			v.fail("has %d items, more than the limit of %d", len(list), v.key.Most)
		}
		return list
	}
	// YAML ends an item of [max(a, b)] at the comma, so the parts are joined again.
	open := false
	for _, item := range v.items() {
		next := item.expression()
		if open {
			list[len(list)-1].join(next)
		} else {
			list = append(list, next)
		}
		open = eachBreak(list[len(list)-1].Text, func(int) {}) > 0
	}
	return list
}

// join appends what followed a comma, with the spaces that keep its column true.
func (w *Written) join(next Written) {
	gap := 1
	if next.at == w.at && w.column > 0 {
		gap = max(next.column-w.column-utf8.RuneCountInString(w.Text)-1, 0)
	}
	w.Text += "," + strings.Repeat(" ", gap) + next.Text
}

func splitExpressions(whole Written) (list []Written) {
	from := 0
	cut := func(end int) {
		part := strings.TrimLeftFunc(whole.Text[from:end], unicode.IsSpace)
		next := Written{Text: strings.TrimSpace(part), at: whole.at}
		before := whole.Text[:end-len(part)]
		if whole.column > 0 && !strings.Contains(before, "\n") {
			next.column = whole.column + utf8.RuneCountInString(before)
		}
		if next.Text != "" {
			list = append(list, next)
		}
		from = end + 1
	}
	statement := 0
	eachBreak(whole.Text, func(at int) {
		// The semicolon after "let x = 1" belongs to the expression.
		if whole.Text[at] == ',' || !strings.HasPrefix(strings.TrimSpace(whole.Text[statement:at]), "let ") {
			cut(at)
		}
		statement = at + 1
	})
	cut(len(whole.Text))
	return list
}

// eachBreak visits the commas and semicolons outside brackets and quotes, and returns how many brackets stay open.
func eachBreak(text string, visit func(at int)) (depth int) {
	var quote rune
	for at, r := range text {
		switch {
		case quote != 0:
			if r == quote {
				quote = 0
			}
		case r == '"' || r == '\'':
			quote = r
		case r == '(' || r == '[':
			depth++
		case r == ')' || r == ']':
			depth--
		case depth == 0 && (r == ',' || r == ';'):
			visit(at)
		}
	}
	return depth
}
