package main

import (
	"context"
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/fabhorizon/fabhorizon/cmd/fabhorizon/internal/remote"
	"github.com/fabhorizon/fabhorizon/cmd/fabhorizon/internal/wire"
	"github.com/fabhorizon/fabhorizon/cmd/fabhorizon/internal/words"
	"github.com/fabhorizon/fabhorizon/sim"
)

// open reads a scenario once for many episodes, with the flags that run has for that.
func (p *pipeServer) open(ctx context.Context, request *pipeRequest) wire.Fields {
	p.opened = nil
	piped := &pipedCommand{pipeServer: p, request: request}
	var in scenarioFlags
	cmd := &cobra.Command{Use: "open", SilenceErrors: true, SilenceUsage: true}
	in.add(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := claimFiles(cmd); err != nil {
			return err
		}
		s, err := in.load(cmd, args[0])
		if err != nil {
			return err
		}
		policy, err := p.client.Bind(request.Policy, s)
		if err != nil {
			return err
		}
		warn(cmd, policy.Caveats()...)
		p.opened = policy
		return nil
	}
	// Given nil, cobra would read the process's own arguments.
	cmd.SetArgs(append([]string{}, request.arguments()...))
	cmd.SetOut(io.Discard)
	cmd.SetErr(piped)
	if err := cmd.ExecuteContext(context.WithValue(ctx, pipedKey{}, piped)); err != nil {
		return outcome(usagef("%s", request.withoutPlaces(words.Printable(err.Error()))))
	}
	return outcome(nil)
}

// episode plays one replication of the open scenario, with the client's decisions.
func (p *pipeServer) episode(ctx context.Context, request *pipeRequest) wire.Fields {
	if p.opened == nil {
		return outcome(usagef("an episode needs an \"open\" request first"))
	}
	if request.Replication < 1 {
		return outcome(usagef("replication is %d; replications are counted from 1", request.Replication))
	}
	s, run := p.opened.Scenario(), p.opened.NewRun()
	result, err := sim.Run(ctx, s, run, sim.Options{Seed: request.Seed, Replication: request.Replication})
	if errors.Is(err, remote.ErrStopped) {
		return outcome(nil)
	}
	done := outcome(err)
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
