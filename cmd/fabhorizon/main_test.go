package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"fabhorizon": main})
}

// TestScripts plays each transcript in testdata against the real command.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:                 "testdata",
		RequireExplicitExec: true,
		Setup:               provideLine,
		Cmds:                map[string]func(*testscript.TestScript, bool, []string){"exits": exits},
	})
}

// provideLine gives each script the small scenario line.yaml.
func provideLine(env *testscript.Env) error {
	data, err := os.ReadFile(filepath.Join("testdata", "line.yaml"))
	if err != nil {
		return err
	}
	path := filepath.Join(env.WorkDir, "line.yaml")
	if _, err := os.Stat(path); err == nil {
		return nil // the script has its own
	}
	return os.WriteFile(path, data, 0o666)
}

// exits runs a program and checks its status: "exits 2 fabhorizon compare".
func exits(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) < 2 {
		ts.Fatalf("usage: exits STATUS PROGRAM [ARG]...")
	}
	status := 0
	err := ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		status = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(status) != args[0] {
		ts.Fatalf("exit status %d, want %s", status, args[0])
	}
}
