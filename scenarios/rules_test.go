package scenarios_test

import (
	"bytes"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

const rulesFixture = "testdata/rules.yaml"

func withRules(t *testing.T, sets ...string) *scenarios.Scenario {
	t.Helper()
	s, err := scenarios.Loader{Rules: []string{rulesFixture}}.Load(fixture, sets...)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func texts(list []scenarios.Written) (all []string) {
	for _, w := range list {
		all = append(all, w.Text)
	}
	return all
}

func TestARuleIsReadAsWrittenAndKnowsItsColumns(t *testing.T) {
	rules := withRules(t).Rules
	etch, cvd, other := rules[0].Groups[0], rules[0].Groups[1], rules[1].Groups[0]
	want := []string{"setup", "max(time,  k * slack) / weight", "type == 'a;b' ? 0 : 1", "-wait"}
	if got := texts(etch.Order); !slices.Equal(got, want) {
		t.Errorf("order is %q, want %q", got, want)
	}
	if got := texts(other.Order); !slices.Equal(got, []string{"-weight", "due"}) || other.Admit.Text != "true" {
		t.Errorf("the second rule has the order %q and admit %q", got, other.Admit.Text)
	}
	for _, c := range []struct {
		in         scenarios.Written
		word, want string
	}{
		{etch.Order[0], "setup", "6:17"}, {etch.Order[1], "slack", "6:39"}, {etch.Order[2], "type", "6:57"},
		{etch.Order[3], "wait", "6:82"}, {etch.Admit, "hour", "7:39"}, {cvd.StartBatch, "more", "13:18"},
		{other.Order[1], "due", "15:31"},
	} {
		if got := c.in.Place(strings.Index(c.in.Text, c.word)); got != rulesFixture+":"+c.want {
			t.Errorf("%s is at %s, want %s", c.word, got, c.want)
		}
	}
}

func TestRulesSurviveEveryFormat(t *testing.T) {
	s := withRules(t)
	want := s.RulesYAML(s.Rules...)
	for name, path := range map[string]string{
		"YAML": fileOf(t, "fab.yaml", must(s.YAML())), "JSON": fileOf(t, "fab.json", must(s.JSON())),
		"workbook": fileOf(t, "fab.xlsx", must(s.Workbook())), "tables": folderOf(t, must(s.CSV())),
	} {
		if back := load(t, path); !bytes.Equal(back.RulesYAML(back.Rules...), want) {
			t.Errorf("%s has\n%s\nwant\n%s", name, back.RulesYAML(back.Rules...), want)
		}
		if name == "tables" {
			path = filepath.Join(path, "rules.csv")
		}
		added, err := scenarios.Loader{Rules: []string{rulesFixture, path}}.Load(fixture)
		if err != nil || !bytes.Equal(added.RulesYAML(added.Rules...), want) {
			t.Errorf("%s as a file of rules: %v", name, err)
		}
	}
}

func TestSetReachesIntoRules(t *testing.T) {
	rule := withRules(t, "rules.mine.params.k=x4", "rules.mine.groups.cvd.order=max(due, 0),-wait").Rules[0]
	got := texts(rule.Groups[1].Order)
	if rule.Params[0].Value != 2 || !slices.Equal(got, []string{"max(due, 0)", "-wait"}) {
		t.Errorf("k is %v and the order %q", rule.Params[0].Value, got)
	}
}

func TestAMistakenFileOfRulesIsRefused(t *testing.T) {
	for text, want := range map[string]string{
		"rule: []":                      `r.yaml:1: unknown key "rule"; did you mean "rules"?`,
		"name: a\ngroups: []":           `it belongs to an item of the list under rules`,
		"":                              "this file has no rules",
		"[{name: a, groups: []}]":       "rules.a.groups: is empty",
		"[{name: 'a:b', groups: [{}]}]": "could not be typed after --policy",
		"[{name: a, params: {k-1: 2}, groups: [{}]}]":        `could not use the name "k-1"`,
		"[{name: a, params: {k: two}, groups: [{}]}]":        `"two" is not a number`,
		"[{name: a, groups: [{ordre: [due]}]}]":              `did you mean "order"?`,
		"[{name: a, groups: [{batch: biggest}]}]":            "use one of best-lot, fullest",
		"[{name: a, groups: [{}]}, {name: a, groups: [{}]}]": `another rule is called "a"`,
		"[{name: a, groups: [{}]}, {name: A, groups: [{}]}]": `nearly the name of the rule "a"`,
		"time_unit: d\nrules: [{name: a, groups: [{}]}]":     "the rules are written in d",
	} {
		path := fileOf(t, "r.yaml", text)
		_, err := scenarios.Loader{Rules: []string{path}}.Load(fixture)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}
