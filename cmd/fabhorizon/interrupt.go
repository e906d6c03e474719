package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/fabhorizon/fabhorizon/cmd/fabhorizon/internal/wholefile"
)

// timeToStop is what a command has, after Ctrl-C, to print what it has found
// and to cancel what it has started. It leaves a margin to two seconds.
const timeToStop = 1600 * time.Millisecond

// interruptible gives a context that Ctrl-C and SIGTERM end. Some work cannot
// look at a context, such as reading a pipe or packing a workbook, so the
// process is ended once timeToStop is over, or at a second signal.
func interruptible() context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	go func() {
		<-signals
		cancel()
		select {
		case <-signals:
		case <-time.After(timeToStop):
		}
		wholefile.Abandon()
		// Standard error may itself be a pipe that nobody reads.
		const timeToSaySo = 100 * time.Millisecond
		time.AfterFunc(timeToSaySo, func() { os.Exit(exitFailed) })
		printError(os.Stderr, errInterrupted)
		os.Exit(exitFailed)
	}()
	return ctx
}
