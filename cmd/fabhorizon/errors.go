package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fabhorizon/fabhorizon/cmd/fabhorizon/internal/saved"
	"github.com/fabhorizon/fabhorizon/cmd/fabhorizon/internal/words"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

const (
	exitDone     = 0
	exitFailed   = 1
	exitBadInput = 2
)

var errInterrupted = errors.New("interrupted")

// usageError marks an error as the user's to mend.
type usageError struct{ error }

func (e usageError) Unwrap() error { return e.error }

// usagef makes an error that exits with status 2. Any other error exits with
// 1, unless it comes from reading a scenario.
func usagef(format string, args ...any) error {
	return usageError{fmt.Errorf(format, args...)}
}

func exitStatus(err error) int {
	_, usage := errors.AsType[usageError](err)
	_, input := errors.AsType[*scenarios.InputError](err)
	_, refused := errors.AsType[saved.RefusedError](err)
	if usage || input || refused {
		return exitBadInput
	}
	return exitFailed
}

func printError(w io.Writer, err error) {
	if errors.Is(err, context.Canceled) {
		err = errInterrupted
	}
	fmt.Fprintln(w, "error:", words.Printable(strings.TrimRight(err.Error(), "\n")))
}

// warn prints each warning on stderr.
func warn(cmd *cobra.Command, warnings ...string) {
	for _, warning := range warnings {
		notef(cmd, "warning: %s", warning)
	}
}

// notef prints a line on stderr, with terminal escapes made harmless.
func notef(cmd *cobra.Command, format string, args ...any) {
	fmt.Fprintln(cmd.ErrOrStderr(), words.Printable(fmt.Sprintf(format, args...)))
}
