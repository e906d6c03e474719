package milp

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var cbc = program{
	name:    "cbc",
	prepare: prepareCBC,
	read:    readCBC,
	// Cbc0010I is the main search's progress line. Other messages give the
	// bounds of the heuristics' subproblems, which are not valid.
	bound: regexp.MustCompile(`(?m)^(?:Continuous objective value is|Cbc0010I.*best possible|Lower bound:) +(\S+)`),
}

func prepareCBC(m *Model, o Options, seconds float64) ([]string, map[string]string) {
	args := []string{modelFile, "-timeMode", "elapsed", "-seconds", number(seconds), "-ratioGap", "0"}
	files := map[string]string{}
	if o.Start != nil {
		var start strings.Builder
		for i, v := range m.vars {
			fmt.Fprintf(&start, "%d %s %s\n", i, v.name, number(o.Start[i]))
		}
		files[startFile] = start.String()
		// With no preprocessing, the start's columns are the ones that CBC searches.
		args = append(args, "-preprocess", "off", "-mipstart", startFile)
	}
	if o.Nodes > 0 {
		args = append(args, "-maxNodes", strconv.FormatInt(min(o.Nodes, math.MaxInt32), 10))
	}
	if o.Threads > 1 {
		args = append(args, "-threads", strconv.Itoa(o.Threads))
	}
	return append(args, "-solve", "-solution", solutionFile), files
}

// readCBC parses a status line, then lines of index, name, value and cost.
func readCBC(solution string) (Status, map[string]float64) {
	head, rest, _ := strings.Cut(solution, "\n")
	status := Feasible
	switch {
	case strings.HasPrefix(head, "Optimal"):
		status = Optimal
	case strings.HasPrefix(head, "Infeasible"), strings.HasPrefix(head, "Integer infeasible"):
		return Infeasible, nil
	case !strings.HasPrefix(head, "Stopped"), strings.Contains(head, "no integer solution"):
		return Unknown, nil
	}
	values := map[string]float64{}
	for line := range strings.Lines(rest) {
		if fields := strings.Fields(strings.TrimPrefix(line, "**")); len(fields) >= 3 {
			if value, err := strconv.ParseFloat(fields[2], 64); err == nil {
				values[fields[1]] = value
			}
		}
	}
	return status, values
}

var highs = program{
	name:    "highs",
	prepare: prepareHiGHS,
	read:    readHiGHS,
	recover: recoverHiGHS,
	// The closing report has the bound, and so has each line of progress, after the share of
	// the tree that is explored. A space must follow, as an interrupt may cut a line short.
	bound: regexp.MustCompile(`(?m)^(?: *Dual bound| *[A-Za-z]?(?: +\d+k?){3} +[\d.]+%) +(\S+)\s`),
}

func prepareHiGHS(m *Model, o Options, seconds float64) ([]string, map[string]string) {
	args := []string{"--model_file", modelFile, "--options_file", optionsFile, "--solution_file", solutionFile}
	options := fmt.Sprintf("time_limit = %s\nmip_rel_gap = 0\nthreads = %d\n", number(seconds), o.Threads)
	options += "mip_improving_solution_save = true\nmip_improving_solution_file = " + progressFile + "\n"
	if o.Nodes > 0 {
		options += fmt.Sprintf("mip_max_nodes = %d\n", min(o.Nodes, math.MaxInt32))
	}
	files := map[string]string{optionsFile: options}
	if o.Start != nil {
		var start strings.Builder
		fmt.Fprintf(&start, "Model status\nUnknown\n\n# Primal solution values\nFeasible\nObjective %s\n# Columns %d\n",
			number(m.objective.At(o.Start)), len(m.vars)+1)
		for i, v := range m.vars {
			fmt.Fprintf(&start, "%s %s\n", v.name, number(o.Start[i]))
		}
		fmt.Fprintf(&start, "%s 1\n", one)
		files[startFile] = start.String()
		args = append(args, "--read_solution_file", startFile)
	}
	return args, files
}

// readHiGHS parses the model status, then the first list of columns.
func readHiGHS(solution string) (Status, map[string]float64) {
	head, rest, found := strings.Cut(strings.ReplaceAll(solution, "\r", ""), "# Columns")
	status := Feasible
	switch {
	case strings.Contains(head, "Model status\nInfeasible"):
		return Infeasible, nil
	case !found, !strings.Contains(head, "values\nFeasible"):
		return Unknown, nil
	case strings.Contains(head, "Model status\nOptimal"):
		status = Optimal
	}
	columns, _, _ := strings.Cut(rest, "#")
	return status, readColumns(columns)
}

// recoverHiGHS parses a list of columns after each line that begins with "Objective".
func recoverHiGHS(progress string) []map[string]float64 {
	const mostTried = 3 // only the last can be cut short
	var solutions []map[string]float64
	for _, block := range slices.Backward(strings.Split(progress, "Objective")[1:]) {
		if _, columns, found := strings.Cut(block, "# Columns"); found && len(solutions) < mostTried {
			solutions = append(solutions, readColumns(columns))
		}
	}
	return solutions
}

// readColumns parses lines of a name and a value.
func readColumns(columns string) map[string]float64 {
	values := map[string]float64{}
	for line := range strings.Lines(columns) {
		if fields := strings.Fields(line); len(fields) == 2 {
			if value, err := strconv.ParseFloat(fields[1], 64); err == nil {
				values[fields[0]] = value
			}
		}
	}
	return values
}
