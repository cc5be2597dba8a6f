package main

import (
	"os"
	"slices"

	"emsort/internal/blockfile"
	"emsort/internal/cli/process"
	"emsort/internal/job"
	"emsort/internal/stats"
)

// reportFlags say what to print about a run.
type reportFlags struct {
	process.Reporting
	// lastNote, if set, follows the statistics.
	lastNote string
}

func (r *reportFlags) define(f flags, c *process.Console) {
	choice(f, &r.Style, "stats", process.ReportStyles, "print statistics to stderr, as IN OUT does by default")
	f.optional("stats", "text")
	f.Flags().StringVar(&r.File, "stats-file", "", "write the statistics as JSON to `FILE`")
	f.Flags().BoolVarP(&c.Quiet, "quiet", "q", false, "print no statistics, notes or progress")
}

// A work is a job, such as a sort.
type work = func(job.Spec, job.System) (stats.Report, error)

// runJob runs work with a progress bar, and prints its statistics.
func (a *app) runJob(work work, spec job.Spec, r *reportFlags) error {
	if err := r.Check(spec); err != nil {
		return err
	}
	sys := a.system(spec.Resources)
	typed := slices.Contains(spec.Inputs, job.Stdio) && blockfile.IsTerminal(os.Stdin)
	if !typed {
		meter := newSortMeter(a.Stats)
		sys.Planned = meter.setReadShare
		a.showProgress(spec.Output == nil, meter.read)
	}
	report, err := work(spec, sys)
	return a.conclude(r, report, err)
}

// conclude ends the progress bar, and reports on a run that has succeeded.
func (a *app) conclude(r *reportFlags, report stats.Report, err error) error {
	a.EndStatus()
	if err == nil {
		err = r.Print(&a.Console, report)
	}
	if err == nil && r.lastNote != "" {
		a.Note(r.lastNote)
	}
	return err
}
