package scenarios

import (
	"cmp"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/format"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/spelling"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/tables"
)

// includeRules adds the rules of the loader's files to a scenario's tree. One
// takes the place of a rule of its name from the scenario or an earlier file.
func (in input) includeRules(doc *document.Document) error {
	if doc.Root.Kind != document.Map {
		return nil // the decoder says that this is no scenario
	}
	for _, path := range in.Rules {
		added, err := in.readRules(path, doc)
		if err != nil {
			return err
		}
		respellAll(added, format.Scenario.Key("rules"))
		own := doc.Root.Get("rules")
		if own != nil && own.Kind != document.List && own.Kind != document.Null {
			return nil // the decoder reports it
		}
		kept := slices.DeleteFunc(own.Elements(), func(rule *document.Node) bool {
			return slices.ContainsFunc(added.Items, func(other *document.Node) bool {
				return other.Get("name").String() == rule.Get("name").String()
			})
		})
		doc.Root.Set("rules", document.NewList(added.At, slices.Concat(kept, added.Items)...))
	}
	return nil
}

// readRules gives the list of rules in a file: its rules key, the whole file if that is a list, or a table.
func (in input) readRules(path string, scenario *document.Document) (*document.Node, error) {
	data, err := in.open(path)
	if err != nil {
		return nil, err
	}
	var file *document.Document
	if tables.IsWorkbook(data) || tables.IsText(path) {
		file, err = tables.ReadRules(path, data, scenario.Root, in.options)
	} else {
		file, err = in.readText(path, data)
	}
	if err != nil {
		return nil, err
	}
	scenario.Warnings = append(scenario.Warnings, file.Warnings...)
	list := file.Root
	if list.Kind == document.Map {
		respell(list, format.Scenario)
		if err := checkRulesFile(list, scenario.Root); err != nil {
			return nil, err
		}
		list = list.Get("rules")
	}
	if len(list.Elements()) == 0 {
		return nil, document.Errorf(document.Position{File: path},
			`this file has no rules; it should have a list such as rules: [{name: mine, groups: [{order: [due]}]}]`)
	}
	return list, nil
}

// checkRulesFile lets the file be a whole scenario, as long as its rules mean the same in the other.
func checkRulesFile(file, scenario *document.Node) error {
	for _, field := range file.Fields {
		if format.Scenario.Key(field.Key) != nil {
			continue
		}
		hint := spelling.Hint(field.Key, []string{"rules"})
		if format.Rule.Key(field.Key) != nil {
			hint = "it belongs to an item of the list under rules"
		}
		return document.Errorf(field.At, "unknown key %s; %s", document.Quote(field.Key), hint)
	}
	unit := cmp.Or(scenario.Get("time_unit").String(), string(Minutes))
	if own := file.Get("time_unit"); own != nil && own.Text != unit {
		return document.Errorf(own.At, "the rules are written in %s, but the scenario's time_unit is %s; remove "+
			"time_unit here, and write times as in 2 * hour", document.Shorten(own.Text), document.Shorten(unit))
	}
	return nil
}
