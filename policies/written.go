package policies

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/fabhorizon/fabhorizon/policies/internal/spec"
	"github.com/fabhorizon/fabhorizon/policies/internal/written"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim"
)

// maxParam bounds a written rule's parameters, as the scenario format does.
const maxParam = 1e15

// WrittenRules describes a scenario's own rules, as [Catalog] does the built-in policies.
func WrittenRules(s *scenarios.Scenario) []Info {
	var rules []Info
	for i := range s.Rules {
		rules = append(rules, describeRule(&s.Rules[i]))
	}
	return rules
}

func describeRule(rule *scenarios.Rule) Info {
	info := Info{Name: rule.Name.Text, Summary: "a rule of your own"}
	if place := rule.Name.Place(0); place != "" {
		info.Summary += ", from " + place
	}
	for _, p := range rule.Params {
		info.Params = append(info.Params, Param{
			Name: p.Name.Text, Default: strconv.FormatFloat(p.Value, 'g', -1, 64), Range: Range{-maxParam, maxParam},
		})
	}
	return info
}

// CheckRules finds the mistakes in all of a scenario's own rules. Its error is a [*scenarios.InputError].
func CheckRules(s *scenarios.Scenario) error {
	var problems []string
	for i := range s.Rules {
		problems = append(problems, ruleProblems(s, &s.Rules[i])...)
	}
	if len(problems) > 0 {
		return &scenarios.InputError{Problems: problems}
	}
	return nil
}

func ruleProblems(s *scenarios.Scenario, rule *scenarios.Rule) []string {
	problems := written.Check(s, rule)
	for _, b := range builtins() {
		if scenarios.SameWord(rule.Name.Text, b.Name) {
			problems = append(problems, written.Problem(rule, rule.Name.Place(0), "name",
				fmt.Sprintf("%s is a built-in policy; give the rule another name, such as my-%[1]s", b.Name)))
		}
	}
	return problems
}

// ruleCalled is a scenario's own rule, or nil.
func ruleCalled(s *scenarios.Scenario, name string) *scenarios.Rule {
	at := slices.IndexFunc(s.Rules, func(r scenarios.Rule) bool { return r.Name.Text == name })
	if at < 0 {
		return nil
	}
	return &s.Rules[at]
}

func parseWritten(text string, s *scenarios.Scenario, rule *scenarios.Rule) (maker, error) {
	if problems := ruleProblems(s, rule); len(problems) > 0 {
		return nil, &scenarios.InputError{Problems: problems}
	}
	return builtin{describeRule(rule), func(v *spec.Values, known *scenarios.Scenario) maker {
		values := paramValues(v, rule)
		return func() sim.Policy { return written.New(known, rule, values) }
	}}.parse(text, s)
}

func paramValues(v *spec.Values, rule *scenarios.Rule) (values []float64) {
	for _, p := range rule.Params {
		values = append(values, v.Number(p.Name.Text, p.Value, -maxParam, maxParam))
	}
	return values
}

// RuleText is a written rule as a file for --rules, with the parameters of a
// policy such as "mine:k=2" as its defaults. It is empty for any other policy.
func RuleText(policy string, s *scenarios.Scenario) string {
	name, parameters := spec.Split(policy)
	own := ruleCalled(s, name)
	if own == nil {
		return ""
	}
	rule := *own
	rule.Params = slices.Clone(rule.Params)
	var keys []string
	for _, p := range rule.Params {
		keys = append(keys, p.Name.Text)
	}
	for i, value := range paramValues(spec.Read(parameters, keys, s.Unit), own) {
		rule.Params[i].Value = value
	}
	return string(s.RulesYAML(rule))
}

// Explain has a written rule's policy record its decisions about one lot. Call
// it before the run, and its result after. Other policies record nothing.
func Explain(p sim.Policy, lot string) (decisions func() []schedule.Decision) {
	if rule, isWritten := p.(*written.Policy); isWritten {
		return rule.Explain(lot)
	}
	return func() []schedule.Decision { return nil }
}
