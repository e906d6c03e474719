package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

// snapshotFlags have a run also write its fab at one time, as a scenario.
type snapshotFlags struct {
	at, path string
	write    func(*scenarios.Scenario) error
	taken    *scenarios.Scenario
}

func (f *snapshotFlags) add(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.at, "snapshot-at", "", "the `TIME` of the snapshot, such as 30d")
	cmd.Flags().Var(scenarioOutput{&f.path}, "snapshot",
		"also write the fab at that time to this `FILE`, as a scenario whose time zero it is")
}

// ask has a watch take the snapshot, if one is wanted.
func (f *snapshotFlags) ask(cmd *cobra.Command, s *scenarios.Scenario, watch *sim.Watch) error {
	switch {
	case !cmd.Flags().Changed("snapshot-at") && !cmd.Flags().Changed("snapshot"):
		return nil
	case f.at == "" || f.path == "":
		return usagef("a snapshot needs both a time and a file, as in --snapshot-at 30d --snapshot day30.yaml")
	case f.path == "-":
		return usagef("--snapshot: name a file, since the run's report goes to standard output")
	}
	at, err := scenarios.ParseTime(f.at, s.Unit)
	if err != nil {
		return usagef("--snapshot-at: %w", err)
	}
	watch.SnapshotAt = []sim.Time{at}
	watch.Snapshot = func(fab *scenarios.Scenario) { f.taken = fab }
	f.write, err = scenarioWriter(cmd, "--snapshot", f.path)
	return err
}

// finish writes the snapshot once the run has ended. A run that failed after it still leaves it, to look into.
func (f *snapshotFlags) finish(cmd *cobra.Command, runErr error) error {
	switch {
	case errors.Is(runErr, sim.ErrNoSnapshot):
		return usagef("--snapshot-at: %w", runErr)
	case f.taken == nil:
		return runErr
	}
	warn(cmd, f.taken.Warnings...)
	return errors.Join(runErr, f.write(f.taken))
}
