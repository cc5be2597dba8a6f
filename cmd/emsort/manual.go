package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// manualCommand prints the man page, for the packages.
const manualCommand = "__manual"

func manualPageCommand() *cobra.Command {
	return &cobra.Command{
		Use:    manualCommand,
		Hidden: true,
		Args:   cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			_, err := fmt.Fprint(cmd.OutOrStdout(), manualPage(cmd.Root()))
			return err
		},
	}
}

// roff makes text safe for a line of a man page.
func roff(text string) string {
	return `\&` + strings.NewReplacer(`\`, `\e`, "-", `\-`, "'", `\(aq`, "\n\n", "\n.PP\n\\&", "\n", "\n\\&").Replace(text) + "\n"
}

func manualPage(root *cobra.Command) string {
	var b strings.Builder
	b.WriteString(".TH EMSORT 1 \"\" \"emsort " + version + "\" \"User Commands\"\n.nh\n.ad l\n")
	b.WriteString(".SH NAME\nemsort \\- " + root.Short + "\n.SH SYNOPSIS\n" + roff(root.UseLine()))
	var subs []*cobra.Command
	for _, cmd := range root.Commands() {
		if cmd.IsAvailableCommand() && !cmd.HasSubCommands() {
			subs = append(subs, cmd)
			b.WriteString(".br\n" + roff(cmd.UseLine()))
		}
	}
	b.WriteString(".br\nemsort completion bash|zsh|fish\n.SH DESCRIPTION\n" + roff(root.Long))
	b.WriteString(".SH EXAMPLES\n.nf\n" + roff(root.Example) + ".fi\n.SH OPTIONS\n")
	manualFlags(&b, root, nil)
	for _, cmd := range subs {
		b.WriteString(".SH EMSORT " + strings.ToUpper(cmd.Name()) + "\n" + roff("To "+cmd.Short+":"))
		b.WriteString(".PP\n.nf\n" + roff(cmd.Example) + ".fi\n.PP\n" + roff(cmd.Long))
		manualFlags(&b, cmd, root)
	}
	b.WriteString(".SH ENVIRONMENT\n.TP\n.B TMPDIR\nWhere temp space goes without \\-T.\n.SH SEE ALSO\n.BR sort (1),\n.BR uniq (1),\n.BR sbatch (1)\n")
	return b.String()
}

// manualFlags describes the flags of cmd by task, and only names those that root has too.
func manualFlags(b *strings.Builder, cmd, root *cobra.Command) {
	var shared []string
	for _, g := range flagGroups(cmd) {
		title := ".SS " + g.title + "\n"
		for _, f := range g.flags {
			if root != nil {
				if same := root.Flags().Lookup(f.Name); same != nil && same.Usage == f.Usage {
					shared = append(shared, "--"+f.Name)
					continue
				}
			}
			b.WriteString(title + manualFlag(f))
			title = ""
		}
	}
	if len(shared) > 0 {
		b.WriteString(".PP\n" + roff("As above: "+strings.Join(shared, ", ")+"."))
	}
}

func manualFlag(f *pflag.Flag) string {
	value, usage := pflag.UnquoteUsage(f)
	name := "--" + f.Name
	if f.Shorthand != "" {
		name = "-" + f.Shorthand + ", " + name
	}
	if value != "" && f.NoOptDefVal != "" {
		name += "[=" + value + "]"
	} else if value != "" {
		name += " " + value
	}
	return ".TP\n.B " + roff(name) + roff(usage)
}
