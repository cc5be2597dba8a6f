package cluster

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"time"
	"unicode/utf8"

	"golang.org/x/sys/unix"

	"emsort/internal/compress"
	"emsort/internal/job"
	"emsort/internal/publish"
	"emsort/internal/ram"
	"emsort/internal/stats"
)

// MaxWorkers gives every splitter its two bounds.
const MaxWorkers = ram.MaxBounds / 2

// A Sorter submits one sort, follows it, and commits its output.
type Sorter struct {
	Request   Request
	Resources job.Resources
	WorkDir   string
	Scheduler Scheduler
	// Command, with a work directory, an ID and a stage added, calls RunTask.
	Command []string
	System  job.System

	// Done and Total count tasks, for any goroutine to show.
	Done, Total atomic.Int64

	dir workDir
	m   *manifest
}

// Run does the work that an earlier Run has not done.
func (s *Sorter) Run() (report stats.Report, err error) {
	start := time.Now()
	if err := s.absolute(); err != nil {
		return report, err
	}
	if c, _ := compress.ByName(s.Request.Output); c != "" {
		return report, fmt.Errorf("%s: cluster cannot write %s: its workers each write a part", s.Request.Output, c)
	}
	if err := publish.CheckShared(s.Request.Output, s.System.Guard); err != nil {
		return report, err
	}
	p, err := newPlanner(&s.Request, s.Resources.Direct, s.System)
	if err != nil {
		return report, err
	}
	unlock, err := s.lock()
	if err == nil {
		defer unlock()
		err = s.prepare(p)
	}
	if report = p.close(); err != nil {
		return report, err
	}
	if err := s.runTasks(); err != nil {
		return report, err
	}
	size, err := s.sum(&report)
	if err != nil {
		return report, err
	}
	if err := s.m.output().Commit(s.System.FS, s.System.Guard, size, s.edges); err != nil {
		return report, err
	}
	if err := s.dir.clear(s.m); err != nil {
		s.System.Note(fmt.Sprintf("the output is complete, but the work files are not all gone: %v", err))
	}
	report.Time.Wall = time.Since(start).Seconds()
	return report, nil
}

// absolute makes every path mean the same on the nodes, and in the manifest.
func (s *Sorter) absolute() error {
	here, err := os.Getwd()
	paths := []*string{&s.Request.Input, &s.Request.Output, &s.WorkDir}
	for i := range s.Resources.TempDirs {
		paths = append(paths, &s.Resources.TempDirs[i])
	}
	for _, p := range paths {
		if !filepath.IsAbs(*p) {
			*p = here + "/" + strings.TrimPrefix(*p, "./") // cleaning would misread "link/.."
		}
		if !utf8.ValidString(*p) {
			return fmt.Errorf("%s: cluster needs paths in UTF-8", *p)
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
	s.dir, unlock = workDir(s.WorkDir), func() { _ = dir.Close() }
	if errors.Is(unix.Flock(int(dir.Fd()), unix.LOCK_EX|unix.LOCK_NB), unix.EWOULDBLOCK) {
		unlock()
		return nil, fmt.Errorf("%s: another emsort is working there; wait for it, or use another --work-dir", s.dir)
	}
	return unlock, nil
}

// prepare takes up the manifest that is there, or makes one.
func (s *Sorter) prepare(p *planner) error {
	id, err := identify(s.Request.Input)
	if err != nil {
		return err
	}
	if s.m, err = s.resume(id); err != nil {
		return err
	}
	if s.m == nil {
		s.m = &manifest{Version: formatVersion, ID: fmt.Sprintf("%016x", rand.Uint64()), Request: s.Request, Identity: id}
		if err := p.plan(s.m); err != nil {
			return err
		}
	}
	if _, err := os.Stat(s.m.Staged); err != nil {
		// Whatever was written there must be written again.
		stages := s.m.stages()
		for task := range s.Request.Workers {
			if err := os.Remove(s.dir.taskFile(stages[len(stages)-1], task, resultSuffix)); err != nil && !os.IsNotExist(err) {
				return err
			}
		}
		staged, err := publish.CreateShared(s.Request.Output, s.dir.file(stagedFile))
		if err != nil {
			return err
		}
		s.m.Staged = staged.Staged
	}
	s.m.Resources = resources(s.Resources)
	return save(s.dir.file(manifestFile), s.m)
}

// resume returns the manifest of earlier work that still holds, or nil.
func (s *Sorter) resume(id identity) (*manifest, error) {
	m, err := s.dir.loadManifest()
	if errors.Is(err, os.ErrNotExist) {
		names, err := s.dir.taskFiles()
		if len(names) > 0 {
			err = fmt.Errorf("%s: it would be overwritten, and is of no sort that has a manifest; use an empty --work-dir", names[0])
		}
		return nil, err
	} else if err != nil {
		return nil, err
	}
	if what := difference(m.Request, s.Request); what != "" {
		return nil, fmt.Errorf("%s: it holds an unfinished sort, and %s has changed; repeat that command, empty the directory, or use another --work-dir", s.dir, what)
	}
	// An emsort that was killed outright has left its jobs running.
	if err := s.Scheduler.Cancel(m.jobs(), false); err != nil {
		return nil, err
	}
	if m.Identity != id {
		s.System.Note(s.Request.Input + " has changed since the unfinished sort began, so that starts again")
		return nil, s.dir.clear(m)
	}
	return m, nil
}

func difference(a, b Request) string {
	switch {
	case a.Input != b.Input:
		return "the input"
	case a.Output != b.Output:
		return "the output"
	case a.Workers != b.Workers:
		return "--workers"
	case a.Reverse != b.Reverse:
		return "-r"
	case a.Unique != b.Unique:
		return "-u"
	case a != b:
		return "--format"
	}
	return ""
}

// sum adds the tasks' statistics to report, and returns the output's size.
func (s *Sorter) sum(report *stats.Report) (size int64, err error) {
	subsets, _, err := s.dir.totals(s.m)
	if err != nil {
		return 0, err
	}
	report.Keys = 0
	for _, share := range s.m.shares(subsets) {
		report.WorkerKeys, report.Keys = append(report.WorkerKeys, share.keys), report.Keys+share.keys
	}
	for _, stage := range s.m.stages() {
		size = 0
		err = cmp.Or(err, s.dir.eachResult(s.m, stage, func(_ int, r *result) error {
			if size += r.Bytes; stage == stageSort && (report.Algo == "" || r.Stats.Algo != string(job.Auto)) {
				report.Setup = r.Stats.Setup
			}
			report.Absorb(string(stage), r.Stats)
			return nil
		}))
	}
	return size, err
}

// edges yields what the tasks that write the output have left out of it.
func (s *Sorter) edges(yield func(publish.Piece, error) bool) {
	stages := s.m.stages()
	for task := range s.Request.Workers {
		r, err := s.dir.loadResult(s.m, stages[len(stages)-1], task)
		if err != nil {
			yield(publish.Piece{}, err)
			return
		}
		for _, piece := range r.Edges {
			if !yield(piece, nil) {
				return
			}
		}
	}
}
