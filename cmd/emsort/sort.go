package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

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

// The values of sortFlags.check.
const (
	checkLoud  = "diagnose-first"
	checkQuiet = "quiet"
)

type sortFlags struct {
	data      dataFlags
	resources resourceFlags
	report    reportFlags

	output         *string
	filesFrom      string
	merge, explain bool
	check          string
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
		if s.output != nil && *s.output != name {
			return errors.New("there is another output already")
		}
		s.output = &name
		return nil
	})
	f.Flags().BoolVarP(&s.merge, "merge", "m", false, "merge inputs that are sorted already")
	f.parsed("check", "c", "WORD", "check that the input is sorted; with quiet or silent, the same as -C", s.setCheck)
	f.optional("check", checkLoud)
	f.complete("check", []string{checkLoud, checkQuiet, "silent"}, cobra.ShellCompDirectiveNoFileComp)
	f.parsed("quiet-check", "C", "bool", "as -c, but say nothing", func(string) error { return s.setCheck(checkQuiet) })
	f.optional("quiet-check", "true")
	f.Flags().StringVar(&s.filesFrom, "files0-from", "", "read the inputs' names, each ended by NUL, from `FILE`")
	s.data.define(f)
	s.resources.defineAlgo(f)
	s.resources.define(f)
	f.Flags().BoolVar(&s.explain, "explain", false, "print the plan, and sort nothing")
	s.report.define(f, c)
}

func (s *sortFlags) setCheck(word string) error {
	quiet, err := process.IsQuietCheck(word)
	if err != nil {
		return err
	}
	mode := checkLoud
	if quiet {
		mode = checkQuiet
	}
	if s.check != "" && s.check != mode {
		return errors.New("-c and -C exclude each other")
	}
	s.check = mode
	return nil
}

func (a *app) sort(s *sortFlags, f flags, args []string) (err error) {
	var spec job.Spec
	if spec.Data, err = s.data.options(f, a.Note); err != nil {
		return err
	}
	inOut, err := s.operands(f, args, &spec)
	if err != nil {
		return err
	}
	note := ""
	if inOut {
		note = inOutNote(args[0], args[1])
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
	work := job.Sort
	switch {
	case err != nil:
		return err
	case s.check != "" && len(spec.Inputs) > 1:
		return fmt.Errorf("extra operand %q: -c and -C check one input", spec.Inputs[1])
	case s.check != "" && spec.Output != nil:
		return errors.New("-c and -C write nothing, so they exclude -o")
	case s.check != "" && spec.Data.Limited:
		return errors.New("-c and -C write nothing, so they exclude --limit")
	case s.explain:
		plan, err := job.Explain(spec, a.system(spec.Resources), s.task())
		if err == nil {
			_, err = fmt.Fprint(f.OutOrStdout(), plan)
		}
		return err
	case s.check != "":
		work = job.Check
	case s.merge:
		work = job.MergeSorted
	}
	err = a.runJob(readings.around(work), spec, &s.report, inOut)
	if err == nil && note != "" {
		a.Note(note)
	}
	if s.check == checkQuiet {
		return process.Quietly(err)
	}
	return err
}

// task returns the job that the flags ask for.
func (s *sortFlags) task() job.Task {
	switch {
	case s.check != "":
		return job.Checking
	case s.merge:
		return job.Merging
	}
	return job.Sorting
}
