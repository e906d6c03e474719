package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fabhorizon/fabhorizon/cmd/fabhorizon/internal/plan"
	"github.com/fabhorizon/fabhorizon/cmd/fabhorizon/internal/remote"
	"github.com/fabhorizon/fabhorizon/cmd/fabhorizon/internal/wire"
	"github.com/fabhorizon/fabhorizon/policies"
	"github.com/fabhorizon/fabhorizon/reports"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

// pipedCommand is a command that runs for a client. It travels in the command's
// context, so every command and flag serves clients as it does a terminal.
type pipedCommand struct {
	*pipeServer
	request *pipeRequest
	abort   context.CancelCauseFunc
	caveats []string
	failure string
}

type pipedKey struct{}

// requestOf is the client's request that a command runs for, or nil.
func requestOf(cmd *cobra.Command) *pipedCommand {
	if cmd.Context() == nil {
		return nil
	}
	piped, _ := cmd.Context().Value(pipedKey{}).(*pipedCommand)
	return piped
}

func (p *pipeServer) command(ctx context.Context, request *pipeRequest) wire.Fields {
	if len(request.Args) == 0 {
		return p.outcome(usagef("a command needs args, such as [\"compare\", \"diffusion-area\"]"))
	}
	args, err := p.arguments(request)
	if err != nil {
		return p.outcome(err)
	}
	working, abort := context.WithCancelCause(ctx)
	defer abort(nil)
	piped := &pipedCommand{pipeServer: p, request: request, abort: abort}
	var printed bytes.Buffer
	status := execute(context.WithValue(working, pipedKey{}, piped), args, &printed, piped)
	if working.Err() != nil {
		return p.outcome(usageError{context.Cause(working)})
	}
	err = p.client.Conn.SendPart("output", func(w io.Writer) error {
		_, err := printed.WriteTo(w)
		return err
	})
	if err != nil || status == exitDone {
		return p.outcome(err)
	}
	return wire.Fields{"status": status, "error": piped.failure}
}

// Write takes the command's standard error, which gets one whole message at a time.
func (c *pipedCommand) Write(data []byte) (int, error) {
	text := c.withoutFolder(strings.TrimSuffix(string(data), "\n"))
	if failure, is := strings.CutPrefix(text, "error: "); is {
		c.failure = failure
		return len(data), nil
	}
	if warning, is := strings.CutPrefix(text, "warning: "); is {
		return len(data), c.client.Conn.Send("warning", wire.Fields{"text": warning})
	}
	return len(data), c.client.Conn.Send("note", wire.Fields{"text": text})
}

func (c *pipedCommand) progress(done, total int) {
	// The pulse finds out if the client has gone.
	_ = c.client.Conn.Send("progress", wire.Fields{"done": done, "total": total})
}

// deliver sends a report to the command's client, if it has one.
func deliver(cmd *cobra.Command, r *reports.Report) error {
	c := requestOf(cmd)
	if c == nil {
		return nil
	}
	if c.request.Scenario != nil || len(c.request.Policies) > 0 {
		r.Command = "" // no command line gives this result
	}
	r.Version = version()
	conn := c.client.Conn
	if err := conn.SendPart("json", func(w io.Writer) error { return r.Write(w, reports.JSON) }); err != nil {
		return err
	}
	for _, sheet := range r.Sheets() {
		if err := conn.SendPart("table:"+sheet.Name, sheet.WriteJSON); err != nil {
			return err
		}
	}
	if !c.request.Page {
		return nil
	}
	return conn.SendPart("page", r.WriteHTML)
}

// policyParser is policies.Parse, which for a client also knows that client's own policies.
func policyParser(cmd *cobra.Command) plan.Parser {
	c := requestOf(cmd)
	if c == nil {
		return policies.Parse
	}
	return func(text string, s *scenarios.Scenario) (func() sim.Policy, error) {
		at := slices.IndexFunc(c.request.Policies, func(spec remote.Spec) bool { return spec.Name == text })
		if at < 0 {
			return policies.Parse(text, s)
		}
		return c.bind(cmd, c.request.Policies[at], s)
	}
}

func (c *pipedCommand) bind(cmd *cobra.Command, spec remote.Spec, s *scenarios.Scenario) (func() sim.Policy, error) {
	if _, err := policies.Parse(spec.Name, s); err == nil {
		return nil, fmt.Errorf("%q is the name of another policy; give yours a name of its own", spec.Name)
	}
	if cmd.Flags().Changed("out") {
		return nil, fmt.Errorf("a study with policy %q cannot be saved, since a folder could not tell when its code changes",
			spec.Name)
	}
	policy, err := c.client.Bind(spec, remote.Scores, s)
	if err != nil {
		return nil, err
	}
	policy.Abort = c.abort
	for _, caveat := range policy.Caveats() {
		if !slices.Contains(c.caveats, caveat) {
			c.caveats = append(c.caveats, caveat)
			warn(cmd, caveat)
		}
	}
	return func() sim.Policy { return policy.NewRun() }, nil
}
