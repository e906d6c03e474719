package main

import (
	"context"
	"fmt"
	"io"
	"runtime/debug"

	"github.com/spf13/cobra"
)

// commands holds a constructor for each command, filled by its file's init.
var commands []func() *cobra.Command

func register(command func() *cobra.Command) { commands = append(commands, command) }

// release is set by the release script's linker flags.
var release string

// version names this build: the release, or else the module version that Go recorded.
func version() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}

func newRoot() *cobra.Command {
	root := &cobra.Command{
		Use:   "fabhorizon",
		Short: "Simulate a wafer fab and compare scheduling policies",
		Long: `fabhorizon simulates a wafer fab with tool failures and timelinks, and compares
dispatch rules with a rolling-horizon optimizer.

A SCENARIO is a file, a folder or the name of a built-in example.
Exit status: 0 done; 1 no feasible schedule, a broken rule or a failure; 2 bad input or usage.`,
		Example: `  fabhorizon compare diffusion-area
  fabhorizon examples timelink-area > my-area.yaml
  fabhorizon compare my-area.yaml --policy fifo --policy rolling --html report.html`,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	for _, command := range commands {
		root.AddCommand(command())
	}
	return root
}

// execute runs one command line and returns the exit status.
func execute(ctx context.Context, args []string, stdout, stderr io.Writer) (status int) {
	// Go's own status for a panic is 2, which here would blame the input.
	defer func() {
		if value := recover(); value != nil {
			printError(stderr,
				fmt.Errorf("a fault in fabhorizon %s; please report it with the command and its input\npanic: %v\n\n%s",
					version(), value, debug.Stack()))
			status = exitFailed
		}
	}()
	root := newRoot()
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)

	// Whatever fails before a command's own code starts is a mistake of usage.
	started := false
	for _, command := range root.Commands() {
		if run := command.RunE; run != nil {
			command.RunE = func(cmd *cobra.Command, args []string) error {
				started = true
				if err := claimFiles(cmd); err != nil {
					return err
				}
				return run(cmd, args)
			}
		}
	}
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return exitDone
	}
	printError(stderr, err)
	if !started {
		fmt.Fprintf(stderr, "Run '%s --help' for usage.\n", cmd.CommandPath())
		return exitBadInput
	}
	return exitStatus(err)
}
