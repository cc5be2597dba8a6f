package main

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"emsort/internal/cluster"
	"emsort/internal/job"
)

// survey reads what a local sort does before it starts: the list, and the first dates.
func (r *readingFlags) survey(spec job.Spec, sys job.System) (p cluster.Premises, err error) {
	if r.list != nil {
		if p.List, err = sharedPath(*r.listFile); err != nil {
			return p, fmt.Errorf("--list: %w", err)
		}
		if err := r.loadList(&spec, sys); err != nil {
			return p, err
		}
		p.ListDigest = r.listDigest()
	}
	err = r.lookAhead(spec, sys)
	for _, t := range r.times {
		p.Dates = append(p.Dates, t.column.Findings())
	}
	return p, err
}

// sharedPath returns a name for a file that means the same on the nodes.
func sharedPath(name string) (string, error) {
	info, err := os.Stat(name)
	if name == job.Stdio || err == nil && !info.Mode().IsRegular() {
		return "", errors.New(name + ": cluster needs a regular file that all nodes can read")
	}
	if name, err = filepath.EvalSymlinks(name); err != nil {
		return "", err
	}
	return filepath.Abs(name)
}

// assume has the readings start from what survey has found, in another process.
func (r *readingFlags) assume(p cluster.Premises, spec *job.Spec, sys job.System) error {
	if len(p.Dates) != len(r.times) {
		return errors.New("the manifest is damaged; use another --work-dir")
	}
	for i, t := range r.times {
		t.column.Fix(p.Dates[i])
	}
	if r.list == nil {
		return nil
	}
	r.listFile = &p.List
	if err := r.loadList(spec, sys); err != nil {
		return err
	}
	if r.listDigest() != p.ListDigest {
		return fmt.Errorf("--list: %s: it has changed since the sort began", p.List)
	}
	return nil
}

func (r *readingFlags) listDigest() string { return fmt.Sprintf("%x", sha256.Sum256(r.list.Names())) }
