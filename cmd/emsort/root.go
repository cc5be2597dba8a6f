package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"emsort/internal/cli/getopt"
	"emsort/internal/cli/gnu"
)

// version and commit are set by the linker in a release build.
var version, commit = "0.1.0", ""

// subcommands are recognised only as the first argument, so that
// `emsort -n gen` sorts a file.
var subcommands = []string{
	"gen", "pq", "cluster", "completion", "help", taskCommand, manualCommand,
	cobra.ShellCompRequestCmd, cobra.ShellCompNoDescRequestCmd,
}

func (a *app) execute(args []string) error {
	if slices.Equal(args, []string{"-h"}) && isPipe(os.Stdin) {
		a.Say("-h alone is help; to sort the input by human-readable sizes, use --sort=human-numeric")
	}
	if slices.Equal(args, []string{"-h"}) || slices.Equal(args, []string{"cluster", "-h"}) {
		args = append(args[:len(args)-1:len(args)-1], "--help") // with more, it is GNU sort's ordering
	}
	root := a.rootCommand()
	if len(args) > 0 && slices.Contains(subcommands, args[0]) {
		a.addSubcommands(root)
	} else {
		root.CompletionOptions.DisableDefaultCmd = true
		help := root.HelpFunc()
		root.SetHelpFunc(func(cmd *cobra.Command, args []string) { help(a.addSubcommands(cmd), args) })
	}
	root.SetArgs(append([]string{}, args...))
	return root.Execute()
}

func isPipe(f *os.File) bool {
	info, err := f.Stat()
	return err == nil && info.Mode()&os.ModeNamedPipe != 0
}

func (a *app) rootCommand() *cobra.Command {
	root := a.sortCommand()
	root.SilenceErrors, root.SilenceUsage, root.Version = true, true, versionText()
	root.SetHelpTemplate(helpTemplate)
	root.SetVersionTemplate("emsort {{.Version}}\n")
	root.SetFlagErrorFunc(explainFlagError)
	set := root.Flags()
	set.Bool("help", false, "print this help; so does -h alone")
	set.Bool("version", false, "print the version and commit")
	set.SetNormalizeFunc(expandGNU)
	return root
}

func (a *app) addSubcommands(root *cobra.Command) *cobra.Command {
	root.AddCommand(a.genCommand(), a.queueCommand(), a.clusterCommand(), a.taskCommand(), manualPageCommand())
	root.CompletionOptions.DisableDefaultCmd = false
	root.InitDefaultCompletionCmd()
	return root
}

// gnuFlags are those of GNU sort that emsort has, which their users may abbreviate.
var gnuFlags = slices.DeleteFunc(gnu.Options(), func(o getopt.Option) bool { return o.Long == "debug" })

// expandGNU turns the start of exactly one of gnuFlags into its name.
func expandGNU(_ *pflag.FlagSet, name string) pflag.NormalizedName {
	found, _ := getopt.Find(gnuFlags, name) // pflag has its own words for a flag that is unknown
	return pflag.NormalizedName(cmp.Or(found.Long, name))
}

// explainFlagError words pflag's errors as one line with a remedy.
func explainFlagError(cmd *cobra.Command, err error) error {
	const month = " (for GNU sort's -M, use --month-sort)"
	var invalid *pflag.InvalidValueError
	var missing *pflag.ValueRequiredError
	switch {
	case errors.As(err, &invalid):
		flag, cause := invalid.GetFlag(), invalid.Unwrap()
		name := flagName(flag)
		if err = fmt.Errorf("%s %q: %w", name, invalid.GetValue(), cause); name == "-M" && !strings.ContainsAny(invalid.GetValue(), "0123456789") {
			err = fmt.Errorf("%w%s", err, month)
		}
		return err
	case errors.As(err, &missing) && missing.GetFlag().Shorthand == "M":
		return errors.New("-M needs a size, such as 64MiB" + month)
	}
	return fmt.Errorf("%w; see %s --help", err, cmd.CommandPath())
}

// flagName returns the shortest spelling of a flag.
func flagName(flag *pflag.Flag) string {
	if flag.Shorthand != "" {
		return "-" + flag.Shorthand
	}
	return "--" + flag.Name
}

func versionText() string {
	id := commit
	if info, ok := debug.ReadBuildInfo(); ok && id == "" {
		for _, s := range info.Settings {
			if s.Key == "vcs.revision" {
				id = s.Value[:min(len(s.Value), 12)]
			}
		}
	}
	return version + " (commit " + cmp.Or(id, "unknown") + ")"
}
