package tables

import (
	"errors"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/format"
)

// rules has a row for each entry of a rule's groups. The rule's params stand in one of its rows.
var rules = &layout{"rules", slices.Concat(flatten(format.Rule), groupRuleColumns()),
	[]string{"name", "params", "tools", "order", "batch", "admit", "start_batch"}}

// groupRuleColumns has the key tools, which flatten leaves out.
func groupRuleColumns() []column {
	return flatten(format.GroupRule, column{name: "tools", key: format.GroupRule.Key("tools")})
}

// ReadRules reads a list of rules from the bytes of a CSV file, or of a workbook with a sheet called rules.
func ReadRules(name string, data []byte, scenario *document.Node, options Options) (*document.Document, error) {
	r := reader{Options: options, fab: fabOf(scenario)}
	var g *grid
	var err error
	if IsWorkbook(data) {
		g, err = ruleSheet(name, data)
	} else {
		g, err = r.csv(name, data, rules, new(0))
	}
	if err != nil {
		return nil, err
	}
	return r.finish(r.rules(g.at, g))
}

func ruleSheet(name string, data []byte) (g *grid, err error) {
	err = withWorkbook(name, data, func(w *workbook) error {
		for _, sheet := range w.GetSheetList() {
			if layoutCalled(sheet) == rules {
				g, err = w.grid(sheet)
				return err
			}
		}
		return errors.New("the workbook has no sheet called rules")
	})
	return g, err
}

// rules gathers the rows of each name into one rule.
func (r *reader) rules(at document.Position, g *grid) *document.Node {
	list := document.NewList(at)
	known := index(list, "name")
	for _, row := range r.records(g, rules) {
		name, params := row.Get("name"), row.Get("params")
		row.Delete("name")
		row.Delete("params")
		rule := known.records[name.String()]
		if rule == nil {
			rule = document.NewMap(row.At)
			if name != nil {
				rule.Add("name", name)
			}
			known.add(name.String(), rule)
			list.Append(rule)
		}
		switch earlier := rule.Get("params"); {
		case params == nil:
		case earlier == nil:
			rule.Add("params", params)
		case !sameValue(earlier, params):
			r.fail(params.At, "row %d has this rule's params already; keep them in one cell", earlier.At.Line)
		}
		child(rule, "groups", row.At).Append(row)
	}
	return list
}

func ruleRows(root *document.Node) (rows []*document.Node) {
	for _, rule := range root.Get("rules").Elements() {
		for i, group := range rule.Get("groups").Elements() {
			row := group.Clone().Add("name", rule.Get("name"))
			if params := rule.Get("params"); params != nil && i == 0 {
				row.Add("params", params)
			}
			rows = append(rows, row)
		}
	}
	return rows
}
