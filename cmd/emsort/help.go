package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// A task is what some flags are for.
type task struct {
	title string
	// flags are their long names, apart by spaces, the commonest first.
	flags string
}

// tasks orders the flags of every command for --help and the man page. The flags
// of a subcommand's own task lead, and then the commonest tasks.
var tasks = []task{
	{"The keys to write", "keys dist seed"},
	{"The cluster", "workers work-dir sbatch"},
	{"The output", "output reverse unique count limit stable"},
	{"What to sort lines by", "lines key field-separator locale ignore-leading-blanks"},
	{"How to read a key", "numeric-sort general-numeric-sort human-numeric-sort version-sort ignore-case month-sort " +
		"date-format list dictionary-order ignore-nonprinting random-sort random-source sort"},
	{"Tables and JSON lines", "by csv json quotes decimal missing"},
	{"Headers and other parts of the input", "header comment footer skip-bad-lines zero-terminated files0-from"},
	{"Sorted inputs", "merge check quiet-check"},
	{"Memory, disks and cores", "memory temporary-directory parallel buffer-size compress-program"},
	{"Formats of keys, and binary records", "format output-format key-type endian record-size key-offset key-size"},
	{"Reports", "quiet explain stats stats-file"},
	{"The engine", "algo block-size direct textbook batch-size"},
	{"This program", "help version no-descriptions"},
}

// A flagGroup is the flags that a command has for one task.
type flagGroup struct {
	title string
	flags []*pflag.Flag
}

// flagGroups returns the visible flags of a command, by task.
func flagGroups(cmd *cobra.Command) (groups []flagGroup) {
	for _, t := range tasks {
		g := flagGroup{title: t.title}
		for name := range strings.FieldsSeq(t.flags) {
			// Lookup also takes GNU's abbreviations, and a name here is none.
			if f := cmd.Flags().Lookup(name); f != nil && f.Name == name && !f.Hidden {
				g.flags = append(g.flags, f)
			}
		}
		groups = append(groups, g)
	}
	return slices.DeleteFunc(groups, func(g flagGroup) bool { return len(g.flags) == 0 })
}

// helpWidth is where the help's descriptions of flags wrap.
const helpWidth = 110

// flagHelp describes a command's flags, in groups that have the same columns.
func flagHelp(cmd *cobra.Command) string {
	groups, all := flagGroups(cmd), pflag.NewFlagSet("", pflag.ContinueOnError)
	all.SortFlags = false
	for _, g := range groups {
		for _, f := range g.flags {
			all.AddFlag(f)
		}
	}
	text := "\n" + all.FlagUsagesWrapped(helpWidth)
	for _, g := range groups {
		first := "\n      --" + g.flags[0].Name
		if short := g.flags[0].Shorthand; short != "" {
			first = "\n  -" + short + ", --" + g.flags[0].Name
		}
		text = strings.Replace(text, first+" ", "\n\n"+g.title+":"+first+" ", 1)
	}
	return text[1:]
}

func init() { cobra.AddTemplateFunc("flagHelp", flagHelp) }

// helpTemplate opens with the examples.
const helpTemplate = `{{.CommandPath}}: {{.Short}}
{{if .HasExample}}
Examples:
{{.Example}}
{{end}}
Usage:
  {{.UseLine}}
{{with .Long}}
{{.}}
{{end}}{{if .HasAvailableSubCommands}}
Commands, as the first argument:{{range .Commands}}{{if .IsAvailableCommand}}
  {{rpad .Name 12}}{{.Short}}{{end}}{{end}}
{{end}}{{flagHelp .}}`
