package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fabhorizon/fabhorizon/optimizer/check"
	"github.com/fabhorizon/fabhorizon/reports"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

func init() { register(newVerify) }

func newVerify() *cobra.Command {
	var in scenarioFlags
	cmd := &cobra.Command{
		Use:   "verify SCENARIO RESULT.json",
		Short: "Check a schedule or a run against the physics",
		Long: `Verify holds the JSON of solve or run to the scenario's physics, with a checker
that shares no code with the solvers or the simulator. It also recomputes the
figures that the result states. Other programs' schedules are welcome.

Give the same --set flags as the command that made the result. A RESULT of "-"
is read from standard input. A broken rule is named, and exits with status 1.`,
		Example: `  fabhorizon run timelink-area --policy fifo --format json > run.json
  fabhorizon verify timelink-area run.json`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 2 {
				return errors.New("verify needs a SCENARIO and a RESULT.json")
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			s, err := in.load(cmd, args[0])
			if err != nil {
				return err
			}
			saved, err := readResult(cmd, args[1], s)
			if err != nil {
				return err
			}
			verify := verifySchedule
			if saved.IsRun {
				verify = verifyRun
			}
			verdict, err := verify(s, saved)
			if err != nil {
				return err
			}
			_, err = fmt.Fprintln(cmd.OutOrStdout(), "ok:", verdict)
			return err
		},
	}
	in.add(cmd)
	return cmd
}

// readResult reads the JSON of solve or run, from standard input for "-".
func readResult(cmd *cobra.Command, path string, s *scenarios.Scenario) (*reports.Saved, error) {
	read := func() ([]byte, error) { return os.ReadFile(path) }
	if path == "-" {
		read = func() ([]byte, error) { return io.ReadAll(cmd.InOrStdin()) }
	}
	data, err := read()
	if err != nil {
		return nil, usageError{err}
	}
	saved, err := reports.Read(data, s)
	if err != nil {
		return nil, usagef("%s: %w", path, err)
	}
	return saved, nil
}

func verifySchedule(s *scenarios.Scenario, saved *reports.Saved) (string, error) {
	report, err := check.Schedule(s, saved.Activities)
	if err != nil {
		return "", err
	}
	if len(report.Misses) > 0 {
		return "", missedLinks(s.Unit, report.Misses)
	}
	objective := saved.Claims.Objective
	return fmt.Sprintf("the schedule breaks no rule and meets every timelink; %s is %.10g %s",
		objective, report.Values[objective], s.Unit), report.Supports(saved.Claims)
}

func missedLinks(unit scenarios.Unit, misses []check.LinkWait) error {
	const named = 10
	var lines []string
	for _, m := range misses[:min(len(misses), named)] {
		lines = append(lines, fmt.Sprintf("lot %q waits %.10g %s between %q and %q, and the limit is %.10g %s",
			m.Lot, unit.Number(m.Wait), unit, m.From, m.To, unit.Number(m.Limit), unit))
	}
	if len(misses) > named {
		lines = append(lines, fmt.Sprintf("and %d more", len(misses)-named))
	}
	return &check.Violation{Rule: check.Timelink, Detail: strings.Join(lines, "\n  ")}
}

func verifyRun(s *scenarios.Scenario, saved *reports.Saved) (string, error) {
	s.Study = saved.Study
	verdict := fmt.Sprintf("the run's %d activities break no rule", len(saved.Activities))
	if saved.Trace == nil {
		return verdict + "; it lists no lots or misses, so those were inferred", check.Rows(
			s,
			saved.Activities,
			saved.Metrics,
		)
	}
	return fmt.Sprintf(
			"%s, its %d lots are accounted for, and its metrics follow from them",
			verdict,
			len(saved.Trace.Lots),
		),
		check.RunWithMetrics(
			s,
			saved.Trace,
			saved.Metrics,
		)
}
