package main

import (
	"context"
	"encoding/json"
	"errors"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/fabhorizon/fabhorizon/cmd/fabhorizon/internal/remote"
	"github.com/fabhorizon/fabhorizon/cmd/fabhorizon/internal/wire"
	"github.com/fabhorizon/fabhorizon/internal/features"
	"github.com/fabhorizon/fabhorizon/policies"
)

func init() { register(newPipe) }

const (
	// pulse is the longest that the program works on for a client that has died.
	pulse = 200 * time.Millisecond
	// grace is for work that was told to stop, to end its solvers and remove its files.
	grace = 3 * time.Second
)

func newPipe() *cobra.Command {
	return &cobra.Command{
		Use:   "pipe",
		Short: "Serve another program, such as the Python package, on standard input and output",
		Long: `Pipe runs commands for the program that started it, and lets that program make dispatch
decisions. It opens no port, and ends when its input is closed. The manual's page on the
protocol describes the messages.`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if requestOf(cmd) != nil {
				return usagef("this is the pipe already")
			}
			// Otherwise a write to a client that has died would end the process before it could tidy up.
			broken := make(chan os.Signal, 1)
			signal.Notify(broken, syscall.SIGPIPE)
			defer signal.Stop(broken)
			return servePipe(cmd.Context(), wire.New(cmd.InOrStdin(), cmd.OutOrStdout()))
		},
	}
}

// pipeServer answers one client's requests, one at a time.
type pipeServer struct {
	client *remote.Client
	opened *remote.Policy // what episodes play
}

// pipeRequest is any message that starts an exchange.
type pipeRequest struct {
	Type     string          `json:"type"`
	Args     []string        `json:"args"`
	Scenario json.RawMessage `json:"scenario"`

	Policies []remote.Spec `json:"policies"` // command
	Page     bool          `json:"page"`

	Policy remote.Spec `json:"policy"` // open

	Seed        uint64 `json:"seed"` // episode
	Replication int    `json:"replication"`
}

func servePipe(ctx context.Context, conn *wire.Conn) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	server := &pipeServer{client: &remote.Client{Conn: conn}}
	if err := server.greet(); err != nil {
		return err
	}
	go func() { cancel(conn.Pulse(ctx, pulse)) }()
	served := make(chan struct{})
	go func() {
		defer close(served)
		cancel(server.serve(ctx))
	}()
	<-ctx.Done()
	// A read cannot be interrupted, and no solver runs behind one.
	if !conn.Receiving() {
		select {
		case <-served:
		case <-time.After(grace):
		}
	}
	if err := context.Cause(ctx); !errors.Is(err, wire.ErrGone) {
		return err
	}
	return nil
}

func (p *pipeServer) greet() error {
	var table []wire.Fields
	for _, f := range features.All() {
		table = append(table, wire.Fields{"name": f.Name, "topic": f.Topic, "unit": f.Unit, "meaning": f.Help})
	}
	var names []string
	for _, info := range policies.Catalog() {
		names = append(names, info.Name)
	}
	return p.client.Conn.Send("hello", wire.Fields{
		"protocol": wire.Version, "version": version(), "features": table, "policies": names,
	})
}

// serve returns when the client has gone, or has broken the protocol.
func (p *pipeServer) serve(ctx context.Context) error {
	for ctx.Err() == nil {
		frame, err := p.client.Conn.Receive()
		if errors.Is(err, wire.ErrGone) {
			return err
		}
		if err != nil {
			return usageError{err} // where the next frame starts is unknown
		}
		if err := p.client.Conn.Send("done", p.answer(ctx, frame)); err != nil {
			return err
		}
	}
	return ctx.Err()
}

// answer carries a request out, and gives the fields of its last message.
func (p *pipeServer) answer(ctx context.Context, frame wire.Frame) wire.Fields {
	request := &pipeRequest{}
	if err := frame.Decode(request); err != nil {
		return outcome(usageError{err})
	}
	switch request.Type {
	case "command":
		return p.command(ctx, request)
	case "open":
		return p.open(ctx, request)
	case "episode":
		return p.episode(ctx, request)
	default:
		return outcome(usagef("a request is \"command\", \"open\" or \"episode\", not %q", request.Type))
	}
}

func outcome(err error) wire.Fields {
	if err == nil {
		return wire.Fields{"status": exitDone}
	}
	return wire.Fields{"status": exitStatus(err), "error": err.Error()}
}
