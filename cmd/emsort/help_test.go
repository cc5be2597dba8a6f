package main

import (
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"emsort/internal/cli/process"
)

// commands returns the root and all the commands under it that a user can see.
func commands() []*cobra.Command {
	a := &app{new(process.Process)}
	all := []*cobra.Command{a.addSubcommands(a.rootCommand())}
	for i := 0; i < len(all); i++ {
		all[i].InitDefaultHelpFlag()
		for _, sub := range all[i].Commands() {
			if !sub.Hidden {
				all = append(all, sub)
			}
		}
	}
	return all
}

func TestEveryFlagHasOneTask(t *testing.T) {
	listed := map[string]int{}
	for _, task := range tasks {
		for name := range strings.FieldsSeq(task.flags) {
			listed[name]++
		}
	}
	for _, cmd := range commands() {
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			if !f.Hidden && listed[f.Name] != 1 {
				t.Errorf("--%s of %s is in %d of the tasks in help.go, want one", f.Name, cmd.CommandPath(), listed[f.Name])
			}
		})
	}
}

func TestHelpHasEachFlagUnderItsTask(t *testing.T) {
	line := regexp.MustCompile(`(?m)^(?:(\S.*):$|  (?:-.,|   ) --(\S+))`)
	for _, cmd := range commands() {
		var got, want []string
		for _, m := range line.FindAllStringSubmatch(flagHelp(cmd), -1) {
			got = append(got, m[1]+m[2])
		}
		for _, g := range flagGroups(cmd) {
			want = append(want, g.title)
			for _, f := range g.flags {
				want = append(want, f.Name)
			}
		}
		if len(got) == 0 || strings.Join(got, ", ") != strings.Join(want, ", ") {
			t.Errorf("the help of %s has\n%q, want\n%q", cmd.CommandPath(), got, want)
		}
	}
}

func TestHelpAndManualOpenWithTheCommonestTask(t *testing.T) {
	p := newPlace(t)
	p.shell(0, "\n\nThe output:\n  -o, --output FILE ", "emsort --help")
	p.shell(0, "\n\nThe cluster:\n      --workers N ", "emsort cluster --help")
	p.shell(0, ".SH OPTIONS\n.SS The output\n.TP\n.B \\&\\-o, ", "emsort "+manualCommand)
	p.shell(0, ".SS The keys to write\n.TP\n.B \\&\\-\\-keys N\n", "emsort "+manualCommand)
}
