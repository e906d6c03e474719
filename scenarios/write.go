package scenarios

import (
	"fmt"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/format"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/jsonfile"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/tables"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/textfile"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/yamlfile"
)

// JSON writes the scenario with bare numbers for times. [Parse] reads back
// exactly the same scenario, and equal scenarios give equal bytes.
func (s *Scenario) JSON() ([]byte, error) {
	root, err := s.tree(bareTimes)
	if err != nil {
		return nil, err
	}
	return unmistakable(jsonfile.Write(root)), nil
}

// YAML writes the scenario for editing. [Parse] reads back exactly the same scenario.
func (s *Scenario) YAML() ([]byte, error) {
	root, err := s.tree(readableTimes)
	if err != nil {
		return nil, err
	}
	return unmistakable(yamlfile.Write(root)), nil
}

// unmistakable keeps the reader from guessing a code page for what was written. Tables have a byte-order mark for that.
func unmistakable(text []byte) []byte {
	var reader textfile.Decoder
	reader.Expect(tables.ExportHeaders())
	return reader.Unmistakable(text)
}

// Workbook writes the scenario as an xlsx workbook, with a sheet for each table.
func (s *Scenario) Workbook() ([]byte, error) {
	root, err := s.tree(readableTimes)
	if err != nil {
		return nil, err
	}
	return tables.WriteWorkbook(root)
}

// CSV writes the scenario as the files of a folder, by name, one for each table.
func (s *Scenario) CSV() (map[string][]byte, error) {
	root, err := s.tree(readableTimes)
	if err != nil {
		return nil, err
	}
	return tables.WriteCSV(root)
}

// Schema is the JSON Schema of the scenario format, which gives editors
// completion and help.
func Schema() ([]byte, error) { return format.Schema() }

// Validate holds a scenario that was built or changed in code to the rules for
// one read from a file. It fills in no defaults. Its errors are [*InputError].
func (s *Scenario) Validate() error {
	root, err := s.tree(bareTimes)
	if err != nil {
		return err
	}
	_, err = decode(&document.Document{Root: root}, "")
	return err
}

func (s *Scenario) tree(style timeStyle) (*document.Node, error) {
	if problems := s.checkIndices(); len(problems) > 0 {
		return nil, inputError(problems)
	}
	return encoder{s: s, style: style, tools: s.Tools()}.scenario(), nil
}

// checkIndices finds the mistakes that only code can make, since files use names.
func (s *Scenario) checkIndices() document.Problems {
	var problems document.Problems
	need := func(holds bool, list, item, message string, args ...any) {
		if !holds {
			problems = append(problems,
				document.Problem{Field: list + "." + item, Message: fmt.Sprintf(message, args...)})
		}
	}
	for _, route := range s.Routes {
		for _, step := range route.Steps {
			for i, option := range step.Options {
				need(within(option.Group, s.Groups), "routes", route.Name,
					"step %s has the group %d, which is not in Groups", step.Name, option.Group)
				need(i == 0 || step.Options[i-1].Group < option.Group, "routes", route.Name,
					"the options of step %s are not in the order of Groups", step.Name)
			}
		}
		for _, id := range route.stepsNamed() {
			need(within(id, route.Steps), "routes", route.Name, "refers to step %d, which is not in Steps", id)
		}
	}
	for _, lot := range s.Lots {
		if !within(lot.Route, s.Routes) {
			need(false, "lots", lot.ID, "its route %d is not in Routes", lot.Route)
			continue
		}
		route := &s.Routes[lot.Route]
		need(!route.Own || route.Name == lot.ID, "lots", lot.ID, "its route is the lot %s's own", route.Name)
		valid := within(lot.AtStep, route.Steps)
		for id := range lot.Finished {
			valid = valid && within(id, route.Steps)
		}
		need(valid, "lots", lot.ID, "AtStep or Finished refers to a step that is not in its route")
	}
	for _, a := range s.Arrivals {
		need(within(a.Route, s.Routes) &&
			!s.Routes[a.Route].Own, "arrivals", a.Type, "its route %d is not a shared route in Routes", a.Route)
	}
	tools := 0
	for _, group := range s.Groups {
		tools += max(0, group.Count)
	}
	for i, outage := range s.Outages {
		need(outage.Tool >= 0 &&
			int(outage.Tool) < tools, "outages", fmt.Sprint(i+1), "there is no tool %d", outage.Tool)
	}
	s.checkStateIndices(need)
	return slices.Compact(problems)
}

func within[ID ~int32, Item any](id ID, list []Item) bool { return id >= 0 && int(id) < len(list) }

// stepsNamed lists the steps that the route's timelinks and steps refer to.
func (r *Route) stepsNamed() []StepID {
	var ids []StepID
	for _, link := range r.Timelinks {
		ids = append(ids, link.From, link.To)
	}
	for _, step := range r.Steps {
		if step.Rework != nil {
			ids = append(ids, step.Rework.To)
		}
		if step.SameToolAs != nil {
			ids = append(ids, *step.SameToolAs)
		}
	}
	return ids
}
