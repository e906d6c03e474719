package main

import (
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"
)

// progress counts finished replications, and shows a bar when stderr is a terminal.
type progress struct {
	terminal    *os.File
	bar         *progressbar.ProgressBar
	done, total int
	client      *pipedCommand // told in place of a terminal
}

func newProgress(cmd *cobra.Command) *progress {
	if f, ok := cmd.ErrOrStderr().(*os.File); ok && term.IsTerminal(int(f.Fd())) && os.Getenv("TERM") != "dumb" {
		return &progress{terminal: f}
	}
	return &progress{client: requestOf(cmd)}
}

func (p *progress) update(done, total int) {
	if total != p.total {
		p.clear()
	}
	p.done, p.total = done, total
	if p.client != nil {
		p.client.progress(done, total)
	}
	if p.terminal == nil || total == 0 {
		return
	}
	if p.bar == nil {
		p.bar = progressbar.NewOptions(total,
			progressbar.OptionSetWriter(p.terminal),
			progressbar.OptionSetDescription("replications"),
			progressbar.OptionShowCount(),
			progressbar.OptionSetWidth(30),
			progressbar.OptionSetRenderBlankState(true),
			progressbar.OptionThrottle(100*time.Millisecond),
			progressbar.OptionClearOnFinish())
	}
	_ = p.bar.Set(done) // a bar that cannot be drawn must not stop a study
}

// clear frees the line for other output. The next update draws a new bar.
func (p *progress) clear() {
	if p.bar != nil {
		_ = p.bar.Clear()
		p.bar = nil
	}
}
