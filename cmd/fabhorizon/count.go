package main

import (
	"fmt"
	"strconv"

	"github.com/spf13/cobra"
)

// count is a flag that takes a whole number within bounds.
type count struct {
	value       *int
	least, most int
}

func (c count) String() string { return strconv.Itoa(*c.value) }
func (c count) Type() string   { return "N" }

func (c count) Set(text string) error {
	n, err := strconv.Atoi(text)
	if err != nil || n < c.least || n > c.most {
		return fmt.Errorf("use a whole number from %d to %d", c.least, c.most)
	}
	*c.value = n
	return nil
}

// workersFlag adds --workers, where 0 stands for every core.
func workersFlag(cmd *cobra.Command, workers *int) {
	cmd.Flags().Var(count{workers, 0, 4096}, "workers",
		"replications to run at once; no result depends on it (default: all cores)")
}
