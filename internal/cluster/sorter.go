package cluster

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"time"
	"unicode/utf8"

	"golang.org/x/sys/unix"

	"emsort/internal/codec"
	"emsort/internal/codec/compress"
	"emsort/internal/job"
	"emsort/internal/kernel/ram"
	"emsort/internal/stats"
	"emsort/internal/storage/publish"
)

// MaxWorkers gives every splitter its two bounds.
const MaxWorkers = ram.MaxBounds / 2

// A Sorter submits one sort, follows it, and commits its output.
type Sorter struct {
	Request Request
	Data    DataFunc
	// Survey finds the Premises. It may read the inputs, which are regular files.
	Survey    func(job.Resources, job.System) (Premises, error)
	Resources job.Resources
	WorkDir   string
	Scheduler Scheduler
	// Command, with a work directory, an ID and a stage added, calls Node.RunTask.
	Command []string
	System  job.System

	// Done and Total count tasks, for any goroutine to show.
	Done, Total atomic.Int64

	m     *manifest
	noted map[string]bool
}

// Run does the work that an earlier Run has not done.
func (s *Sorter) Run() (report stats.Report, err error) {
	start := time.Now()
	s.noted = map[string]bool{}
	if err := s.absolute(); err != nil {
		return report, err
	}
	if err := publish.CheckShared(s.Request.Output, s.System.Guard); err != nil {
		return report, err
	}
	fresh, err := s.plan()
	if err != nil {
		return report, err
	}
	unlock, err := s.lock()
	if err != nil {
		return report, err
	}
	defer unlock()
	if err := s.prepare(fresh); err != nil {
		return report, err
	}
	if err := s.split(); err != nil {
		return report, err
	}
	report = s.System.Stats.Report(stats.Setup{}) // the planning; the tasks have the Setup
	stages := s.m.stages()
	if s.m.Reviewed {
		if err := s.partitionAndReview(); err != nil {
			return report, err
		}
		stages = stages[1:]
	}
	if err := s.runTasks(s.System.Note, stages...); err != nil {
		return report, err
	}
	size, err := s.sum(&report)
	if err == nil {
		err = s.commit(size)
	}
	if err != nil {
		return report, err
	}
	if err := s.m.clear(); err != nil {
		s.System.Note(fmt.Sprintf("the output is complete, but the work files are not all gone: %v", err))
	}
	report.Time.Wall = time.Since(start).Seconds()
	return report, nil
}

// absolute makes every path mean the same on the nodes, and in the manifest.
func (s *Sorter) absolute() error {
	here, err := os.Getwd()
	s.Request.Inputs = slices.Clone(s.Request.Inputs)
	paths := []*string{&s.Request.Output, &s.WorkDir}
	for i := range s.Request.Inputs {
		paths = append(paths, &s.Request.Inputs[i])
	}
	for i := range s.Resources.TempDirs {
		paths = append(paths, &s.Resources.TempDirs[i])
	}
	for _, p := range paths {
		if !filepath.IsAbs(*p) {
			*p = here + "/" + strings.TrimPrefix(*p, "./") // cleaning would misread "link/.."
		}
	}
	for _, text := range slices.Concat(s.Request.Inputs, s.Request.Flags, s.Resources.TempDirs, []string{s.Request.Output, s.WorkDir}) {
		if !utf8.ValidString(text) {
			return fmt.Errorf("%s: cluster needs paths and flags in UTF-8", text)
		}
	}
	return err
}

// lock keeps a second sort out of the work directory, where its filesystem can.
func (s *Sorter) lock() (unlock func(), err error) {
	var dir *os.File
	if err = os.MkdirAll(s.WorkDir, 0o700); err == nil {
		s.WorkDir, err = filepath.EvalSymlinks(s.WorkDir)
	}
	if err == nil {
		dir, err = os.Open(s.WorkDir)
	}
	if err != nil {
		return nil, fmt.Errorf("--work-dir: %w", err)
	}
	unlock = func() { _ = dir.Close() }
	if errors.Is(unix.Flock(int(dir.Fd()), unix.LOCK_EX|unix.LOCK_NB), unix.EWOULDBLOCK) {
		unlock()
		return nil, fmt.Errorf("%s: another emsort is working there; wait for it, or use another --work-dir", s.WorkDir)
	}
	return unlock, nil
}

// plan checks the inputs, and returns the manifest for a sort that starts now,
// as far as its Split.
func (s *Sorter) plan() (m *manifest, err error) {
	m = &manifest{Version: formatVersion, ID: fmt.Sprintf("%016x", rand.Uint64()), Request: s.Request, Resources: s.Resources}
	compression, err := compress.ForOutput(s.Request.Output)
	if err != nil {
		return nil, err
	}
	for _, name := range s.Request.Inputs {
		id, err := identify(name)
		if err != nil {
			return nil, err
		}
		m.Identities = append(m.Identities, id)
	}
	if m.Premises, err = s.Survey(s.here()); err != nil {
		return nil, err
	}
	return m, s.withPlanner(m, true, func(p *planner) error {
		layout, err := p.Codec().Output()
		if err != nil {
			return err
		}
		if layout.Format.IsCounted() && compression != compress.None {
			return fmt.Errorf("%s: cluster cannot compress %s, which starts with a count; use --output-format bin, or compress it afterwards", s.Request.Output, layout.Format)
		}
		m.Placed = p.reduces() || p.data.Limited || compression != compress.None
		m.Framed = p.Aside() != nil
		m.Reviewed = m.Framed || len(p.journal.learners) > 0
		return p.slice()
	})
}

// prepare takes up the manifest that is there, or else the fresh one.
func (s *Sorter) prepare(fresh *manifest) (err error) {
	if s.m, err = s.resume(fresh); err != nil {
		return err
	}
	if _, err := os.Stat(s.m.Staged); err != nil {
		// Whatever was written there must be written again.
		for task := range s.Request.Workers {
			if err := os.Remove(s.m.dir.taskFile(s.m.lastStage(), task, resultSuffix)); err != nil && !os.IsNotExist(err) {
				return err
			}
		}
		staged, err := publish.CreateShared(s.Request.Output, s.m.dir.file(stagedFile))
		if err != nil {
			return err
		}
		s.m.Staged = staged.Staged
	}
	s.m.Resources = s.Resources
	return s.m.save()
}

// split completes the manifest, unless an earlier attempt has.
func (s *Sorter) split() (err error) {
	if s.m.Split != nil {
		return nil
	}
	if s.m.needsSampling() {
		err = s.runTasks(s.System.Note, stageSample)
	}
	if err == nil {
		err = s.withPlanner(s.m, true, (*planner).chooseSplit)
	}
	if err != nil {
		return err
	}
	return s.m.save()
}

// resume returns the manifest of earlier work that still holds, or else fresh.
func (s *Sorter) resume(fresh *manifest) (*manifest, error) {
	fresh.dir = workDir(s.WorkDir)
	m, err := fresh.dir.loadManifest()
	if errors.Is(err, os.ErrNotExist) {
		names, err := fresh.dir.taskFiles()
		if len(names) > 0 {
			err = fmt.Errorf("%s: it would be overwritten, and is of no sort that has a manifest; use an empty --work-dir", names[0])
		}
		return fresh, err
	} else if err != nil {
		return nil, err
	}
	if what := difference(m, fresh); what != "" {
		return nil, fmt.Errorf("%s: it holds an unfinished sort, and %s has changed; repeat that command, empty the directory, or use another --work-dir", s.WorkDir, what)
	}
	// An emsort that was killed outright has left its jobs running.
	if err := s.Scheduler.Cancel(m.jobs(), false); err != nil {
		return nil, err
	}
	for i, id := range fresh.Identities {
		if m.Identities[i] != id {
			s.System.Note(s.Request.Inputs[i] + " has changed since the unfinished sort began, so that starts again")
			return fresh, m.clear()
		}
	}
	return m, nil
}

// difference names what has changed between two requests, if anything.
func difference(old, fresh *manifest) string {
	a, b := old.Request, fresh.Request
	switch {
	case !slices.Equal(a.Inputs, b.Inputs):
		return "the input"
	case a.Output != b.Output:
		return "the output"
	case a.Workers != b.Workers:
		return "--workers"
	case a.Format != b.Format && old.format() != fresh.format():
		return "--format"
	case old.List != fresh.List || old.ListDigest != fresh.ListDigest:
		return "the --list"
	case slices.Equal(a.Flags, b.Flags):
		return ""
	}
	for _, flag := range slices.Concat(b.Flags, a.Flags) {
		if slices.Contains(a.Flags, flag) != slices.Contains(b.Flags, flag) {
			return flag
		}
	}
	return "the order of the flags"
}

// format returns that of the inputs, whether it was given or found.
func (m *manifest) format() codec.Format {
	if m.Request.Format == codec.Auto {
		return m.Layout.Format
	}
	return m.Request.Format
}
