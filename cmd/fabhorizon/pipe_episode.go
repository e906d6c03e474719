package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/fabhorizon/fabhorizon/cmd/fabhorizon/internal/remote"
	"github.com/fabhorizon/fabhorizon/cmd/fabhorizon/internal/wire"
	"github.com/fabhorizon/fabhorizon/sim"
)

// open reads a scenario once for many episodes, with the flags that run has for that.
func (p *pipeServer) open(ctx context.Context, request *pipeRequest) error {
	p.opened = nil
	args, err := p.arguments(request)
	if err != nil {
		return err
	}
	var in scenarioFlags
	cmd := &cobra.Command{Use: "open"}
	cmd.SetContext(ctx)
	cmd.SetErr(&pipedCommand{pipeServer: p})
	in.add(cmd)
	if err := cmd.ParseFlags(args); err != nil {
		return usageError{err}
	}
	if err := cmd.ValidateArgs(cmd.Flags().Args()); err != nil {
		return usageError{err}
	}
	s, err := in.load(cmd, cmd.Flags().Arg(0))
	if err != nil {
		return err
	}
	policy, err := p.client.Bind(request.Policy, remote.Pick, s)
	if err != nil {
		return usageError{err}
	}
	warn(cmd, policy.Caveats()...)
	p.opened = policy
	return nil
}

// episode plays one replication of the open scenario, in which the client picks the lots.
func (p *pipeServer) episode(ctx context.Context, request *pipeRequest) wire.Fields {
	if p.opened == nil {
		return p.outcome(usagef("an episode needs an \"open\" request first"))
	}
	if request.Replication < 1 {
		return p.outcome(usagef("replication is %d; replications are counted from 1", request.Replication))
	}
	s, run := p.opened.Scenario(), p.opened.NewRun()
	result, err := sim.Run(ctx, s, run, sim.Options{Seed: request.Seed, Replication: request.Replication})
	if errors.Is(err, remote.ErrStopped) {
		return p.outcome(nil)
	}
	done := p.outcome(err)
	done["standing"] = run.Standing()
	switch {
	case errors.Is(err, sim.ErrOverloaded):
		done["end"] = "overloaded"
	case errors.Is(err, sim.ErrStuck):
		done["end"] = "stuck"
	case err != nil:
	case s.Study.Horizon > 0 && !s.Study.Drain:
		done["end"] = "horizon"
	default:
		done["end"] = "empty"
	}
	if result != nil {
		done["metrics"] = result.Metrics
	}
	return done
}
