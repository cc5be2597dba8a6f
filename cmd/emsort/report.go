package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"golang.org/x/sys/unix"

	"emsort/internal/blockfile"
	"emsort/internal/job"
	"emsort/internal/stats"
)

// reportFlags say what to print about a run.
type reportFlags struct {
	style string
	file  string
}

func (r *reportFlags) define(f flags, c *console) {
	choice(f, &r.style, "stats", []string{"text", "json"}, "print statistics to stderr, as IN OUT does by default")
	f.optional("stats", "text")
	f.Flags().StringVar(&r.file, "stats-file", "", "write the statistics as JSON to `FILE`")
	f.Flags().BoolVarP(&c.quiet, "quiet", "q", false, "print no statistics, notes or progress")
}

// check makes sure, before the work, that the statistics have somewhere to go
// that is not the data.
func (r *reportFlags) check(spec job.Spec) error {
	if r.file == "" {
		return nil
	}
	data := spec.Inputs
	if spec.Output != nil {
		data = append([]string{*spec.Output}, data...)
	}
	for _, name := range data {
		if sameFile(r.file, name) {
			return fmt.Errorf("%s: --stats-file would overwrite data; name another file", r.file)
		}
	}
	err := unix.Access(r.file, unix.W_OK)
	if os.IsNotExist(err) {
		err = unix.Access(filepath.Dir(r.file), unix.W_OK)
	} else if info, _ := os.Stat(r.file); info != nil && info.IsDir() {
		err = unix.EISDIR
	}
	if err != nil {
		return fmt.Errorf("%s: cannot write: %w", r.file, err)
	}
	return nil
}

// sameFile reports whether two names mean one regular file, now or once made.
func sameFile(a, b string) bool {
	aInfo, aErr := os.Stat(a)
	bInfo, bErr := os.Stat(b)
	if b == job.Stdio {
		bInfo, bErr = os.Stdin.Stat()
	}
	if aErr == nil && bErr == nil {
		return aInfo.Mode().IsRegular() && os.SameFile(aInfo, bInfo)
	}
	aDir, _ := os.Stat(filepath.Dir(a))
	bDir, _ := os.Stat(filepath.Dir(b))
	return filepath.Base(a) == filepath.Base(b) && os.SameFile(aDir, bDir)
}

func (r *reportFlags) print(c *console, report stats.Report, byDefault bool) error {
	if r.style == "" && !byDefault && r.file == "" {
		return nil
	}
	json, err := report.JSON()
	switch {
	case c.quiet || err != nil:
	case r.style == "json":
		c.print(string(json))
	case r.style == "text" || byDefault:
		c.print(report.Text())
	}
	if err == nil && r.file != "" {
		err = os.WriteFile(r.file, json, 0o666)
	}
	return err
}

// runJob runs work with a progress bar, and prints its statistics.
func (a *app) runJob(work func(job.Spec, job.System) (stats.Report, error), spec job.Spec, r *reportFlags, byDefault bool) error {
	if err := r.check(spec); err != nil {
		return err
	}
	sys := a.system(spec.Workers, spec.Output != nil)
	if typed := slices.Contains(spec.Inputs, job.Stdio) && blockfile.IsTerminal(os.Stdin); !typed {
		a.console.startBar(spec.Output == nil, func() step { return sortStep(a.stats) })
	}
	report, err := work(spec, sys)
	if a.console.stopBar(); err != nil {
		return err
	}
	return r.print(&a.console, report, byDefault)
}
