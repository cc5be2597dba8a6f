package cluster

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// A workDir is the absolute path of a work directory.
type workDir string

// The files that a work directory has one of.
const (
	manifestFile = "manifest.json"
	scriptFile   = "emsort-task.sh"
	stagedFile   = "emsort-output"
	topFile      = "emsort-top"
	bottomFile   = "emsort-bottom"
)

// The files that each task can have.
const (
	resultSuffix = ".json"
	dataSuffix   = ".data"
	logSuffix    = ".log"
)

func (d workDir) file(name string) string { return filepath.Join(string(d), name) }

func (d workDir) taskFile(s Stage, task int, suffix string) string {
	return d.file(fmt.Sprintf("%s-%d%s", s, task, suffix))
}

// save writes JSON so that it appears whole or not at all.
func save[T manifest | result](name string, v *T) error {
	data, err := json.Marshal(v)
	if err != nil {
		return err
	}
	f, err := os.CreateTemp(filepath.Dir(name), filepath.Base(name)+".new")
	if err != nil {
		return err
	}
	_, err = f.Write(append(data, '\n'))
	if err = cmp.Or(err, f.Sync(), f.Close()); err == nil {
		err = os.Rename(f.Name(), name)
	}
	if err != nil {
		_ = os.Remove(f.Name())
	}
	return err
}

func load[T manifest | manifest1 | version | result](name string) (*T, error) {
	data, err := os.ReadFile(name)
	if err != nil {
		return nil, err
	}
	v := new(T)
	if err := json.Unmarshal(data, v); err != nil {
		return nil, fmt.Errorf("%s: not a file of emsort's, or damaged (%w); use another --work-dir", name, err)
	}
	return v, nil
}

// A version is what the manifests of all versions have in common.
type version struct {
	Version int `json:"version"`
}

func (d workDir) loadManifest() (m *manifest, err error) {
	name := d.file(manifestFile)
	v, err := load[version](name)
	switch {
	case err != nil:
	case v.Version > formatVersion:
		err = fmt.Errorf("%s: its format version, %d, is from a later emsort; use that, or another --work-dir", name, v.Version)
	case v.Version >= 2: // version 3 has only added fields
		if m, err = load[manifest](name); err == nil {
			m.Version = formatVersion
		}
	case v.Version == 1:
		var old *manifest1
		if old, err = load[manifest1](name); err == nil {
			m = old.convert()
		}
	}
	if err != nil {
		return nil, err
	}
	if m == nil || !m.isSound() {
		return nil, fmt.Errorf("%s: not a manifest of emsort's, or damaged; use another --work-dir", name)
	}
	m.dir = d
	return m, nil
}

func (m *manifest) save() error { return save(m.dir.file(manifestFile), m) }

// loadResult fails with os.ErrNotExist unless the task is done.
func (m *manifest) loadResult(s Stage, task int) (*result, error) {
	name := m.dir.taskFile(s, task, resultSuffix)
	r, err := load[result](name)
	if err == nil && r.ID != m.ID {
		return nil, fmt.Errorf("%s: from another sort: %w", name, os.ErrNotExist)
	}
	if err == nil && s == stagePartition && m.isStale(task, r) {
		return nil, fmt.Errorf("%s: for another slice: %w", name, os.ErrNotExist)
	}
	return r, err
}

func (m *manifest) isDone(s Stage, task int) (bool, error) {
	_, err := m.loadResult(s, task)
	if errors.Is(err, os.ErrNotExist) {
		return false, nil
	}
	return err == nil, err
}

// eachResult visits the results of a stage that is done.
func (m *manifest) eachResult(s Stage, visit func(task int, r *result) error) error {
	for task := range m.Request.Workers {
		r, err := m.loadResult(s, task)
		if err == nil {
			err = visit(task, r)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// taskFiles lists the files of tasks that are in the directory.
func (d workDir) taskFiles() (names []string, err error) {
	entries, err := os.ReadDir(string(d))
	for _, e := range entries {
		stage, rest, _ := strings.Cut(e.Name(), "-")
		suffix := strings.TrimLeft(rest, "0123456789")
		if work[Stage(stage)] != nil && suffix != rest &&
			(suffix == resultSuffix || suffix == dataSuffix || suffix == logSuffix || strings.HasPrefix(suffix, resultSuffix+".new")) {
			names = append(names, d.file(e.Name()))
		}
	}
	return names, err
}

// clear removes all that belongs to a sort, its manifest last.
func (m *manifest) clear() error {
	names, err := m.dir.taskFiles()
	for _, name := range append(names, m.Staged, m.dir.file(topFile), m.dir.file(bottomFile), m.dir.file(scriptFile), m.dir.file(manifestFile)) {
		if err == nil {
			if err = os.Remove(name); os.IsNotExist(err) {
				err = nil
			}
		}
	}
	return err
}
