package jobshop

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/format"
)

const maxFamilies = 10_000

var objectives = map[string]string{"TWC": "weighted-completion", "TWT": "weighted-tardiness", "MAKESPAN": "makespan"}

// family is a recipe: where it runs, and the steps that use it.
type family struct {
	options *document.Node
	steps   []*document.Node
}

func familyName(index int) string { return "F" + strconv.Itoa(index+1) }

func readComplex(r *reader, root *document.Node, jobs, machines int) {
	families := make([]family, r.whole("the number of families", 1, maxFamilies))
	r.next("the objective")
	word := r.word("the objective")
	objective, known := objectives[strings.ToUpper(word)]
	if !known {
		r.fail("the objective is %s; want TWC, TWT or Makespan", document.Quote(word))
	}
	root.Set("optimizer", document.NewMap(r.at).SetText("objective", objective))

	lots := document.NewList(r.at)
	for j := 0; j < jobs && r.next(fmt.Sprintf("job %d of %d", j+1, jobs)); j++ {
		lots.Append(readComplexJob(r, j, families, objective == objectives["TWT"]))
	}
	root.Set("lots", lots)

	tools := root.Get("tools")
	for m := 0; m < machines && r.next(fmt.Sprintf("the capacity of machine %d", m)); m++ {
		if capacity := r.whole("a machine's capacity", 1, 10_000); capacity > 1 {
			tools.Items[m].SetText("kind", "batch").Set("capacity", document.Int(r.at, capacity))
		}
	}

	values := 0
	for f := 0; f < len(families) && r.next(fmt.Sprintf("family %d", f)); f++ {
		options := readOptions(r, r.whole("a family's number of machines", 1, machines), 0, machines)
		if values += len(options.Fields) * len(families[f].steps); values > format.MaxValues {
			r.fail("the jobs have more than %d pairs of operation and machine", format.MaxValues)
			return
		}
		families[f].options = options
		for _, step := range families[f].steps {
			step.Set("tools", options.Clone())
		}
	}
	readSetups(r, tools, families)
}

// readComplexJob leaves out a due date of 0, which these files write when the
// objective has no use for one.
func readComplexJob(r *reader, index int, families []family, tardiness bool) *document.Node {
	lot := newLot(r.at, index).SetNumber("release", r.time("the release date"))
	if due := r.number("the due date"); due != 0 || tardiness {
		lot.SetNumber("due", due)
	}
	lot.SetNumber("weight", r.number("the weight"))
	steps := document.NewList(r.at)
	for s := range r.whole("the number of operations", 1, format.MaxSteps) {
		f := r.whole("a family", 0, len(families)-1)
		if r.err != nil {
			break
		}
		step := newStep(r.at, s).SetText("recipe", familyName(f))
		families[f].steps = append(families[f].steps, step)
		steps.Append(step)
	}
	return lot.Set("steps", steps)
}

// readSetups gives each machine the entries between families that run on it.
func readSetups(r *reader, tools *document.Node, families []family) {
	byName := map[string]*document.Node{}
	for _, tool := range tools.Items {
		byName[tool.Get("name").Text] = tool
	}
	values := 0
	for from := 0; from < len(families) && r.next(fmt.Sprintf("the setups from family %d", from)); from++ {
		for to := 0; to < len(families) && r.err == nil; to++ {
			time := r.time("a setup time")
			if time == 0 || len(families[from].steps) == 0 || len(families[to].steps) == 0 {
				continue
			}
			for _, option := range families[from].options.Fields {
				if families[to].options.Get(option.Key) == nil {
					continue
				}
				if values++; values > format.MaxValues {
					r.fail("the machines have more than %d setups", format.MaxValues)
					return
				}
				tool := byName[option.Key]
				if tool.Get("setups") == nil {
					tool.Set("setups", document.NewList(r.at))
				}
				setup := document.NewMap(r.at).SetText("from", familyName(from)).SetText("to", familyName(to))
				tool.Get("setups").Append(setup.SetNumber("time", time))
			}
		}
	}
}
