package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"emsort/internal/cli/gnu"
	"emsort/internal/cli/process"
	"emsort/internal/job"
)

const sortExamples = `  emsort --algo=split -M 64MiB -B 1MiB in.bin out.bin   # a key file, with statistics
  cut -f1 events.tsv | emsort -u | head                 # keys in a pipeline
  uniq -c words | emsort -rn                            # whole lines, as GNU sort orders them
  emsort --by population:nr cities.csv                  # a table, by a named column
  emsort gen --keys 1e9 --dist zipf big.bin             # keys to try it on`

const sortLong = `With --lines, -k or an ordering such as -n, the input is lines, and the output
is that of GNU sort in the C locale, or in that of --locale. With --csv or --by,
the lines are the rows of a table, or JSON.
Otherwise it is a list of keys: decimal or hex text, raw binary, .npy or SOSD.
Any input may be compressed with gzip, zstd, xz, bzip2 or lz4.

With lines, -m, -c, -C, -o or --files0-from, every operand is an input.
Otherwise two operands are IN OUT, and an OUT that holds data is replaced only
if --algo, -M or -B is given. An output file appears whole or not at all.

The exit status is 0 when done, 1 if -c or -C finds disorder, and 2 on any error.`

type sortFlags struct {
	data      dataFlags
	resources resourceFlags
	report    reportFlags

	output    *string
	filesFrom string
	mode      gnu.Mode
	explain   bool
}

func (a *app) sortCommand() *cobra.Command {
	s := new(sortFlags)
	cmd := &cobra.Command{
		Use:     "emsort [flags] [IN [OUT]]",
		Short:   "sort keys, lines, tables and records far larger than memory",
		Long:    sortLong,
		Example: sortExamples,
		Args:    cobra.ArbitraryArgs,
		RunE:    func(cmd *cobra.Command, args []string) error { return a.sort(s, flags{cmd}, args) },
	}
	s.define(flags{cmd}, &a.Console)
	return cmd
}

func (s *sortFlags) define(f flags, c *process.Console) {
	f.parsed("output", "o", "FILE", "write to FILE, which may be an input; .gz, .bgz, .zst, .xz and .lz4 are compressed", func(name string) error {
		return gnu.SetOnce(&s.output, name, "there is another output already")
	})
	f.Flags().BoolVarP(&s.mode.Merge, "merge", "m", false, "merge inputs that are sorted already")
	f.word("check", "c", "WORD", "check that the input is sorted; with quiet or silent, the same as -C", s.setCheck, gnu.CheckWords...)
	f.optional("check", gnu.CheckWords[0])
	f.parsed("quiet-check", "C", "bool", "as -c, but say nothing", func(string) error { return s.setCheck("quiet") })
	f.optional("quiet-check", "true")
	f.Flags().StringVar(&s.filesFrom, "files0-from", "", "read the inputs' names, each ended by NUL, from `FILE`")
	s.data.define(f)
	choice(f, &s.resources.Algo, "algo", job.Algos, "the engine")
	s.resources.define(f)
	f.Flags().BoolVar(&s.explain, "explain", false, "print the plan, and sort nothing")
	s.report.define(f, c)
}

func (s *sortFlags) setCheck(word string) error {
	letter, err := gnu.CheckLetter(word)
	if err != nil {
		return err
	}
	return s.mode.SetCheck(letter, "-c and -C exclude each other")
}

func (a *app) sort(s *sortFlags, f flags, args []string) error {
	spec, err := s.spec(f, args, a.Note)
	if err != nil {
		return err
	}
	if !s.explain {
		if err := process.SettleStreams(spec.Inputs, spec.Output, s.report.Reporting); err != nil {
			return err
		}
	}
	readings := &s.data.order.readings
	if spec.Resources, err = s.resources.Resolve(); err == nil && readings.list != nil {
		err = readings.loadList(&spec, a.system(spec.Resources))
	}
	switch {
	case err != nil:
		return err
	case s.mode.Check != 0 && len(spec.Inputs) > 1:
		return fmt.Errorf("extra operand %q: -c and -C check one input", spec.Inputs[1])
	case s.mode.Check != 0 && spec.Output != nil:
		return errors.New("-c and -C write nothing, so they exclude -o")
	case s.mode.Check != 0 && spec.Data.Limited:
		return errors.New("-c and -C write nothing, so they exclude --limit")
	case s.explain:
		plan, err := job.Explain(spec, a.system(spec.Resources), s.mode.Task())
		if err == nil {
			_, err = fmt.Fprint(f.OutOrStdout(), plan)
		}
		return err
	}
	a.QuietCheck = s.mode.Check == 'C'
	return a.runJob(readings.around(s.mode.Task().Do), spec, &s.report)
}
