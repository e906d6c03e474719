package main

import (
	"github.com/spf13/cobra"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

// addTextFlags adds the flags that say how to read the user's files.
func addTextFlags(cmd *cobra.Command) {
	cmd.Flags().String("encoding", "",
		"the `NAME` of the encoding of text that is not Unicode, such as big5 (default: detected)")
	complete(cmd, "encoding", cobra.FixedCompletions(
		[]string{"big5", "gbk", "shift_jis", "euc-kr", "windows-1250", "windows-1252", "utf-8"},
		cobra.ShellCompDirectiveNoFileComp))
	cmd.Flags().StringArray("column", nil,
		"say what a column in a table of lots means, as `HEADER=KEY`, such as OPER=at_step; may be repeated")
}

// withTextFlags gives a loader what those flags say.
func withTextFlags(cmd *cobra.Command, l scenarios.Loader) scenarios.Loader {
	// A command without the flags gets their defaults.
	l.Encoding, _ = cmd.Flags().GetString("encoding")
	l.Columns, _ = cmd.Flags().GetStringArray("column")
	return l
}
