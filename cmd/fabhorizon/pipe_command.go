package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"regexp"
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
	caveats map[policyOn][]string // of the client's own policies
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

// inlineName stands for a request's own scenario, on its command line and in messages.
const inlineName = "scenario"

var inlinePlace = regexp.MustCompile(`(^|\s)` + inlineName + `(:\d+)+`)

// pipedScenario is the scenario that came in the request that a command runs for, or nil.
func pipedScenario(cmd *cobra.Command) []byte {
	if c := requestOf(cmd); c != nil {
		return c.request.Scenario
	}
	return nil
}

// arguments is a request's command line.
func (r *pipeRequest) arguments() []string {
	if r.Scenario == nil {
		return r.Args
	}
	return append(r.Args, inlineName)
}

// withoutPlaces drops the lines and columns of a text that the client's user has never seen.
func (r *pipeRequest) withoutPlaces(message string) string {
	if r.Scenario == nil {
		return message
	}
	return inlinePlace.ReplaceAllString(message, "${1}"+inlineName)
}

func (p *pipeServer) command(ctx context.Context, request *pipeRequest) wire.Fields {
	if len(request.Args) == 0 {
		return outcome(usagef("a command needs args, such as [\"compare\", \"diffusion-area\"]"))
	}
	working, abort := context.WithCancelCause(ctx)
	defer abort(nil)
	piped := &pipedCommand{pipeServer: p, request: request, abort: abort, caveats: map[policyOn][]string{}}
	var printed bytes.Buffer
	status := execute(context.WithValue(working, pipedKey{}, piped), request.arguments(), &printed, piped)
	if working.Err() != nil {
		return outcome(usageError{context.Cause(working)})
	}
	err := p.client.Conn.SendPart("output", func(w io.Writer) error {
		_, err := printed.WriteTo(w)
		return err
	})
	if err != nil || status == exitDone {
		return outcome(err)
	}
	return wire.Fields{"status": status, "error": piped.failure}
}

// Write takes the command's standard error, which gets one whole message at a time.
func (c *pipedCommand) Write(data []byte) (int, error) {
	text := c.request.withoutPlaces(strings.TrimSuffix(string(data), "\n"))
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
		// A client's "FIFO" must be refused, and not be taken for the built-in.
		at := slices.IndexFunc(c.request.Policies, func(spec remote.Spec) bool {
			return spec.Name == text || policies.Spell(spec.Name) == text
		})
		if at < 0 {
			return policies.Parse(text, s)
		}
		return c.bind(cmd, c.request.Policies[at], s)
	}
}

func (c *pipedCommand) bind(cmd *cobra.Command, spec remote.Spec, s *scenarios.Scenario) (func() sim.Policy, error) {
	if spec.Name == "" || strings.Contains(spec.Name, ":") {
		return nil, fmt.Errorf("%q cannot name a policy; give a name that has no colon", spec.Name)
	}
	if _, err := policies.Parse(spec.Name, s); err == nil {
		return nil, fmt.Errorf("%q is the name of another policy; give yours a name of its own", spec.Name)
	}
	if cmd.Flags().Changed("out") {
		return nil, fmt.Errorf("a study with policy %q cannot be saved, "+
			"since a folder could not tell when its code changes", spec.Name)
	}
	policy, err := c.client.Bind(spec, s)
	if err != nil {
		return nil, err
	}
	policy.Abort = c.abort
	c.caveats[policyOn{spec.Name, s}] = policy.Caveats()
	return func() sim.Policy { return policy.NewRun() }, nil
}
