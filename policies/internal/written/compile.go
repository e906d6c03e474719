// Package written runs the dispatch rules that users write in a scenario: for
// each tool group a list of sort keys, a choice among batches, and conditions
// that hold lots and batches back. The dispatcher drives the tools.
package written

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/fabhorizon/fabhorizon/policies/internal/formula"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// entry is one of a rule's groups entries, compiled.
type entry struct {
	*scenarios.GroupRule
	number            int // from 0, in the rule
	order             []key
	admit, startBatch *condition // nil where there is none
}

type key struct {
	formula.Key
	source scenarios.Written
}

type condition struct {
	formula.Condition
	source scenarios.Written
	name   string // its key in the rule
	reason string // for a lot that it holds
}

// fixedNames are those that a parameter may not hide. It may hide any other, so that new names break no rule.
var fixedNames = []string{
	"now", "wait", "weight", "priority", "due", "time", "setup", "work_left", "link_left", "batch_size",
	"true", "false", "nil", "not", "and", "or", "in", "let", "if", "else",
}

// compilation gathers all the mistakes of one rule.
type compilation struct {
	rule     *scenarios.Rule
	scope    *formula.Scope
	problems []string
}

// Check lists a rule's mistakes, each with its place and its mend.
func Check(s *scenarios.Scenario, rule *scenarios.Rule) []string {
	c := newCompilation(s, rule, nil)
	c.entries()
	for _, p := range rule.Params {
		if slices.Contains(fixedNames, p.Name.Text) {
			c.fail(p.Name, "params", "%q means something else in expressions; call the parameter k_%[1]s", p.Name.Text)
		}
	}
	for i := range rule.Groups {
		c.checkTools(i)
	}
	return c.problems
}

// newCompilation takes values for the rule's parameters in their order, or nil for the defaults.
func newCompilation(s *scenarios.Scenario, rule *scenarios.Rule, values []float64) *compilation {
	scope := &formula.Scope{Scenario: s, Params: map[string]float64{}}
	for i, p := range rule.Params {
		scope.Params[p.Name.Text] = p.Value
		if values != nil {
			scope.Params[p.Name.Text] = values[i]
		}
	}
	return &compilation{rule: rule, scope: scope}
}

func (c *compilation) entries() []entry {
	entries := make([]entry, len(c.rule.Groups))
	for i := range entries {
		def := &c.rule.Groups[i]
		entries[i] = entry{GroupRule: def, number: i}
		for _, source := range def.Order {
			compiled, err := c.scope.Key(source.Text)
			c.note(source, "order", err)
			entries[i].order = append(entries[i].order, key{compiled, source})
		}
		entries[i].admit = c.condition(def.Admit, "admit", "did not admit it")
		entries[i].startBatch = c.condition(def.StartBatch, "start_batch", "did not start its batch")
	}
	return entries
}

func (c *compilation) condition(source scenarios.Written, name, refusal string) *condition {
	if source.Text == "" || source.Text == "true" {
		return nil
	}
	compiled, err := c.scope.Condition(source.Text)
	c.note(source, name, err)
	reason := fmt.Sprintf("rule %q %s (%s: %s)", c.rule.Name.Text, refusal, name, oneLine(source.Text))
	return &condition{compiled, source, name, reason}
}

func (c *compilation) checkTools(i int) {
	def, groups := &c.rule.Groups[i], c.scope.Scenario.Groups
	var names []string
	matched := false
	for g := range groups {
		names = append(names, groups[g].Name, groups[g].Area)
		matched = matched || def.Matches(&groups[g])
	}
	switch meant := scenarios.Nearest(def.Tools.Text, names); {
	case matched:
	case meant != "":
		c.fail(def.Tools, "tools", "no tool group or area matches %q; did you mean %q?", def.Tools.Text, meant)
	default:
		c.fail(def.Tools, "tools", "no tool group or area matches %q; 'fabhorizon validate' lists the groups",
			def.Tools.Text)
	}
}

// entryFor is the first of a rule's entries that matches a group, or -1.
func entryFor(rule *scenarios.Rule, g *scenarios.ToolGroup) int {
	return slices.IndexFunc(rule.Groups, func(def scenarios.GroupRule) bool { return def.Matches(g) })
}

func (c *compilation) fail(at scenarios.Written, field, format string, args ...any) {
	c.problems = append(c.problems, Problem(c.rule, at.Place(0), field, fmt.Sprintf(format, args...)))
}

// note shows a mistake in an expression with a mark under its place.
func (c *compilation) note(source scenarios.Written, field string, err error) {
	mistake, found := errors.AsType[*formula.Error](err)
	if !found {
		return
	}
	const around = 50 // characters shown on each side
	runes := []rune(strings.Map(visible, source.Text))
	at := min(mistake.At, len(runes))
	from, to := max(at-around, 0), min(at+around, len(runes))
	message := fmt.Sprintf("%s\n    %s\n    %s^",
		strings.Map(visible, mistake.Message), string(runes[from:to]), strings.Repeat(" ", at-from))
	c.problems = append(c.problems, Problem(c.rule, source.Place(at), field, message))
}

// Problem words a mistake in a rule as those in scenarios are.
func Problem(rule *scenarios.Rule, place, field, message string) string {
	text := fmt.Sprintf("rules.%s.%s: %s", strings.Map(visible, rule.Name.Text), field, message)
	if place == "" {
		return text
	}
	return place + ": " + text
}

// visible keeps text from a file from driving the terminal.
func visible(r rune) rune {
	if !unicode.IsPrint(r) {
		return ' '
	}
	return r
}

func oneLine(text string) string {
	return strings.Join(strings.Fields(strings.Map(visible, text)), " ")
}
