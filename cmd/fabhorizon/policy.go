package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fabhorizon/fabhorizon/policies"
)

// policyHelp lists the catalog for a command's long help.
func policyHelp() string {
	return "\n\nA policy is NAME or NAME:KEY=VALUE,KEY=VALUE, such as mbs:min=3:\n" + policyList(policies.Catalog()) +
		"\nA rule in the scenario or in --rules is named in the same way; see 'fabhorizon policies'."
}

func policyList(all []policies.Info) string {
	var b strings.Builder
	for _, info := range all {
		b.WriteString(hanging(fmt.Sprintf("  %-10s", info.Name), info.Summary))
		for _, p := range info.Params {
			text := p.Help
			if p.Default != "" {
				text += " (default " + p.Default + ")"
			}
			b.WriteString(hanging(fmt.Sprintf("%14s%-12s", "", p.Name), text))
		}
	}
	return b.String()
}

// hanging wraps text to the right of its label, within 100 columns.
func hanging(label, text string) string {
	var done strings.Builder
	line := label
	for word := range strings.FieldsSeq(text) {
		if len(line)+1+len(word) > 100 {
			done.WriteString(line + "\n")
			line = strings.Repeat(" ", len(label))
		}
		line += " " + word
	}
	return done.String() + line + "\n"
}

// completePolicy offers names, and after the colon that policy's parameters.
func completePolicy(_ *cobra.Command, _ []string, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
	name, _, hasParams := strings.Cut(typed, ":")
	var offers []cobra.Completion
	for _, info := range policies.Catalog() {
		if !hasParams {
			offers = append(offers, cobra.CompletionWithDesc(info.Name, info.Summary))
		} else if info.Name == name {
			for _, p := range info.Params {
				settled := typed[:strings.LastIndexAny(typed, ":,")+1]
				offers = append(offers, cobra.CompletionWithDesc(settled+p.Name+"=", p.Help))
			}
		}
	}
	if hasParams {
		return offers, cobra.ShellCompDirectiveNoFileComp | cobra.ShellCompDirectiveNoSpace
	}
	return offers, cobra.ShellCompDirectiveNoFileComp
}

// onePolicy is the --policy of a command that takes just one. A second is
// refused, not silently preferred.
type onePolicy struct{ spec string }

func (p *onePolicy) String() string { return p.spec }
func (p *onePolicy) Type() string   { return "POLICY" }

func (p *onePolicy) Set(spec string) error {
	if p.spec != "" {
		return fmt.Errorf("this command takes one policy and has %s already; compare takes several", p.spec)
	}
	p.spec = policies.Spell(spec)
	return nil
}

func (p *onePolicy) add(cmd *cobra.Command, usage string) {
	cmd.Flags().Var(p, "policy", usage)
	complete(cmd, "policy", completePolicy)
}

// given is the spec, which must be there.
func (p *onePolicy) given() (string, error) {
	if p.spec == "" {
		return "", usagef("name a policy, such as --policy gate; --help lists them")
	}
	return p.spec, nil
}
