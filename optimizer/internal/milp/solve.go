package milp

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// ErrNoSolver says that neither solver is on PATH, and what to install.
var ErrNoSolver = errors.New("method milp needs CBC or HiGHS on PATH: install CBC with " +
	"`apt install coinor-cbc`, `brew install cbc` or `conda install -c conda-forge coincbc`, " +
	"or write the model with --export model.lp for another solver")

// Options steer a solve. Its time limit is the context's deadline.
type Options struct {
	Start []float64 // a feasible value for every variable, or nil
	// Nodes limits the search tree; 0 for no limit. A solve limited by nodes
	// runs on one thread, so that it repeats on one version of one solver.
	Nodes   int64
	Threads int
}

// Status says what a solve found and proved.
type Status int

// The outcomes of a solve.
const (
	Unknown    Status = iota // stopped with no solution
	Feasible                 // stopped with a solution
	Optimal                  // proven
	Infeasible               // proven
)

// Solution is the best that the solver found.
type Solution struct {
	Status    Status
	Values    []float64 // by Var; nil unless Feasible or Optimal
	Objective float64
	Bound     float64 // a lower bound on the objective; -Inf when the solver gave none
}

// IsSet reports whether a binary variable is 1.
func (s *Solution) IsSet(v Var) bool { return s.Values[v] > 0.5 }

// The files of a solve, in its own temporary folder.
const (
	modelFile    = "model.lp"
	startFile    = "start.txt"
	optionsFile  = "options.txt"
	solutionFile = "solution.txt"
	// progressFile gets each better solution as it is found, from a solver that dies when interrupted.
	progressFile = "progress.txt"
)

// program is how to talk to one solver.
type program struct {
	name string
	// prepare returns the command line, and any files it needs besides the model.
	prepare func(m *Model, o Options, seconds float64) (args []string, files map[string]string)
	// read parses the solution file into a status and values by name.
	read func(solution string) (Status, map[string]float64)
	// recover gives the solutions in the progress file, the latest first. It may be nil.
	recover func(progress string) []map[string]float64
	// bound matches a lower bound in the log; the last match counts.
	bound *regexp.Regexp
}

func find() (program, string, error) {
	for _, p := range []program{cbc, highs} {
		if path, err := exec.LookPath(p.name); err == nil {
			return p, path, nil
		}
	}
	return program{}, "", ErrNoSolver
}

// Available returns ErrNoSolver unless a solver is installed.
func Available() error {
	_, _, err := find()
	return err
}

// grace is how long an interrupted solver gets to write its best solution.
const grace = 500 * time.Millisecond

// Solve minimizes the model. When the context ends it returns the best
// solution so far, which is no worse than Options.Start, and no error.
func Solve(ctx context.Context, m *Model, o Options) (Solution, error) {
	p, path, err := find()
	if err != nil {
		return Solution{}, err
	}
	if o.Nodes > 0 || o.Threads < 1 {
		o.Threads = 1
	}
	solution, err := p.run(ctx, path, m, o)
	if err != nil {
		return Solution{}, fmt.Errorf("%s: %w", p.name, err)
	}
	return m.withStart(solution, o.Start), nil
}

func (p program) run(ctx context.Context, path string, m *Model, o Options) (Solution, error) {
	solution := Solution{Bound: math.Inf(-1)}
	var lp strings.Builder
	if err := m.WriteLP(&lp); err != nil {
		return solution, err
	}
	seconds := 1e8
	if deadline, ok := ctx.Deadline(); ok {
		// Solvers look at the clock seldom, so ask them to stop a little early.
		seconds = max(0.01, 0.95*time.Until(deadline).Seconds())
	}
	args, files := p.prepare(m, o, seconds)
	files[modelFile] = lp.String()

	dir, err := os.MkdirTemp("", "fabhorizon-milp-")
	if err != nil {
		return solution, err
	}
	defer os.RemoveAll(dir)
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			return solution, err
		}
	}

	var log bytes.Buffer
	cmd := exec.CommandContext(ctx, path, args...)
	cmd.Dir, cmd.Stdout, cmd.Stderr, cmd.WaitDelay = dir, &log, &log, grace
	cmd.Cancel = func() error { return cmd.Process.Signal(os.Interrupt) }
	began := time.Now()
	runErr := cmd.Run()
	said := answer{log: log.String(), timeUsed: time.Since(began).Seconds() / seconds}
	if ctx.Err() != nil || wasInterrupted(runErr) {
		said.timeUsed = 1
	}
	text, readErr := os.ReadFile(filepath.Join(dir, solutionFile))
	if readErr != nil && said.timeUsed < 1 {
		if runErr == nil {
			runErr = errors.New("wrote no solution")
		}
		return solution, fmt.Errorf("%w; its last words: %q", runErr, log.Bytes()[max(0, log.Len()-300):])
	}
	progress, _ := os.ReadFile(filepath.Join(dir, progressFile)) // there may be none
	said.solution, said.progress = string(text), string(progress)
	return m.interpret(p, said), nil
}

// wasInterrupted reports a solver that died of Ctrl-C, which can reach it before it reaches the context.
func wasInterrupted(err error) bool {
	exit, ok := errors.AsType[*exec.ExitError](err)
	if !ok {
		return false
	}
	status, ok := exit.Sys().(syscall.WaitStatus)
	return ok && status.Signaled() && status.Signal() == syscall.SIGINT
}

// answer is all that a solver left behind.
type answer struct {
	solution, progress, log string
	timeUsed                float64 // as a share of its limit, and 1 if it was interrupted
}

// trustedTime is the share of its time limit within which a solver's "infeasible" counts.
// CBC says so too when the time that it allows its preprocessing runs out.
const trustedTime = 0.5

// interpret reads a solver's answer. It takes a proof only from a solve that finished in
// time, and keeps only values that fit the model: a solver stopped early may print a
// relaxation, or half a file.
func (m *Model) interpret(p program, said answer) Solution {
	solution := Solution{Bound: math.Inf(-1)}
	for _, match := range p.bound.FindAllStringSubmatch(said.log, -1) {
		if bound, err := strconv.ParseFloat(match[1], 64); err == nil && math.Abs(bound) < 1e40 {
			// Logs round to six digits or so; stay on the safe side of that.
			solution.Bound = bound - 1e-5*math.Abs(bound) - 1e-3
		}
	}
	status, byName := p.read(said.solution)
	if status == Infeasible && said.timeUsed < trustedTime {
		solution.Status = Infeasible
		return solution
	}
	solution.Values = m.fitting(byName)
	proven := status == Optimal && said.timeUsed < 1 && solution.Values != nil
	if solution.Values == nil && p.recover != nil {
		for _, earlier := range p.recover(said.progress) {
			solution.Values = m.fitting(earlier)
			if solution.Values != nil {
				break
			}
		}
	}
	if solution.Values == nil {
		return solution
	}
	solution.Status, solution.Objective = Feasible, m.objective.At(solution.Values)
	solution.Bound = min(solution.Bound, solution.Objective)
	if proven {
		solution.Status, solution.Bound = Optimal, solution.Objective
	}
	return solution
}

// fitting orders named values by variable, or gives nil if there are none or they break the model.
func (m *Model) fitting(byName map[string]float64) []float64 {
	if byName == nil {
		return nil
	}
	values, largest := make([]float64, len(m.vars)), 1.0
	for i, v := range m.vars {
		values[i] = byName[v.name]
		if v.integer {
			values[i] = math.Round(values[i])
		}
		largest = max(largest, math.Abs(values[i]))
	}
	if m.Violated(values, 1e-5*largest) != "" {
		return nil
	}
	return values
}

// withStart falls back on a feasible start where the solver did no better.
func (m *Model) withStart(s Solution, start []float64) Solution {
	if start == nil || m.Violated(start, 1e-6) != "" {
		return s
	}
	value := m.objective.At(start)
	if s.Values != nil && s.Objective <= value+1e-6*(1+math.Abs(value)) {
		return s
	}
	if s.Status == Optimal || s.Status == Infeasible || s.Bound > value {
		s.Bound = math.Inf(-1) // the start refutes the solver's claim
	}
	return Solution{Status: Feasible, Values: start, Objective: value, Bound: s.Bound}
}
