package scenarios

import (
	"strconv"
	"strings"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/yamlfile"
)

// Rule is a dispatch rule that the user has written. Here its expressions are
// only text; package policies checks and runs them.
type Rule struct {
	Name   Written
	Params []RuleParam
	Groups []GroupRule // the first that matches a tool group runs it
}

// RuleParam is a number that a rule's expressions use by name, with its default.
type RuleParam struct {
	Name  Written
	Value float64
}

// GroupRule is how a rule runs some tool groups.
type GroupRule struct {
	Tools      Written   // a group, an area, or a pattern with *
	Order      []Written // the least goes first, and ties go to the next
	Batch      BatchChoice
	Admit      Written // empty admits every lot
	StartBatch Written // empty starts every batch
	Recheck    Time    // how soon a held lot is asked about again, at the latest; 0 for no timer
}

// BatchChoice says which batch goes first.
type BatchChoice string

// The ways to choose among batches.
const (
	BestLot BatchChoice = "best-lot" // the one with the first lot in the order
	Fullest BatchChoice = "fullest"  // the one with the most lots
)

// Matches reports whether the entry is meant for a tool group.
func (r *GroupRule) Matches(g *ToolGroup) bool {
	pattern := r.Tools.Text
	if !strings.Contains(pattern, "*") {
		return pattern == g.Name || pattern == g.Area
	}
	return matchesPattern(pattern, g.Name) || g.Area != "" && matchesPattern(pattern, g.Area)
}

// Written is a text that remembers where the user wrote it, for messages about mistakes that are found later.
type Written struct {
	Text string

	at     document.Position
	column int // of each line's first character, from 1; 0 if that is not known
}

// Place names the place of one of the text's characters, counted from 0, such
// as "rules.yaml:7:21". It is empty for a text that came from no file.
func (w Written) Place(character int) string {
	if w.column == 0 {
		return document.Printable(w.at.String())
	}
	at, column := w.at, w.column
	for _, r := range w.Text {
		if character == 0 {
			break
		}
		character--
		column++
		if r == '\n' {
			at.Line++
			column = w.column
		}
	}
	return document.Printable(at.String()) + ":" + strconv.Itoa(column)
}

// RulesYAML writes rules as a file for --rules.
func (s *Scenario) RulesYAML(rules ...Rule) []byte {
	e := encoder{s: s, style: readableTimes}
	r := e.record()
	addList(r, "rules", rules, e.rule)
	return unmistakable([]byte(strings.TrimLeft(string(yamlfile.Write(r.Node)), "\n")))
}

func (e encoder) rule(rule Rule) *document.Node {
	params := e.record()
	for _, p := range rule.Params {
		params.number(p.Name.Text, p.Value, always)
	}
	r := e.record().name("name", rule.Name.Text).section("params", params)
	addList(r, "groups", rule.Groups, func(g GroupRule) *document.Node {
		entry := e.record().name("tools", g.Tools.Text)
		addList(entry, "order", g.Order, func(key Written) *document.Node { return word(key.Text) })
		if g.Batch != "" {
			entry.text("batch", string(g.Batch), string(BestLot))
		}
		entry.text("admit", g.Admit.Text, "").text("start_batch", g.StartBatch.Text, "")
		return entry.time("recheck", g.Recheck, 0).Node
	})
	return r.Node
}
