package format

// Limits on a written rule.
const (
	MaxRules      = 1000
	MaxRuleParams = 100
	MaxOrderKeys  = 100
	MaxExpression = 4000 // characters
	maxRuleParam  = 1e15 // keeps whole numbers exact
)

var rulesKey = Key{
	Name: "rules", Type: Nested, Shape: Many, Section: Rule, Most: MaxRules,
	Help: "Dispatch rules of your own, to be named as policies.",
}

// Rule is a dispatch rule written in expressions.
var Rule = &Section{Name: "rule", Labels: []string{"name"}, Keys: []Key{
	{Name: "name", Required: true, Help: "The name to give --policy."},
	{
		Name: "params", Type: Number, Shape: ByName, Min: -maxRuleParam, Max: maxRuleParam, Most: MaxRuleParams,
		Help: "Numbers that the expressions use by name, and that --policy and tune can set.",
	},
	{
		Name: "groups", Type: Nested, Shape: Many, Section: GroupRule, Required: true, Most: MaxGroups,
		Help: "How to run which tool groups. The first entry that matches a group runs it.",
	},
}}

// GroupRule is how a rule runs some tool groups.
var GroupRule = &Section{Name: "rule's group", Labels: []string{"tools"}, Keys: []Key{
	{Name: "tools", Default: "*", Help: "A tool group, an area, or a pattern in which * stands for any text."},
	{
		Name: "order", Formula: true, Shape: Many, Most: MaxOrderKeys,
		Help: "Expressions. The lot with the least goes first, and ties go to the next, then to the longest wait.",
	},
	{
		Name: "batch", Type: Choice, Default: "best-lot", Choices: []string{"best-lot", "fullest"},
		Help: "Which batch goes first.",
	},
	{Name: "admit", Formula: true, Help: "An expression: may this lot start now?"},
	{Name: "start_batch", Formula: true, Help: "An expression: may this batch start now?"},
	{Name: "recheck", Type: Time, Positive: true, Help: "What is held is asked about again at least this often."},
}}
