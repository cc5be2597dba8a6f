package cluster

import (
	"errors"
	"fmt"
	"os"

	"emsort/internal/blockfile"
	"emsort/internal/job"
	"emsort/internal/publish"
	"emsort/internal/stats"
)

// A task is one element of a job array.
type task struct {
	run   *job.Run
	stats *stats.Run
	dir   workDir
	m     *manifest
	index int
}

// RunTask runs one task of the sort in dir, unless it is done. start fills in
// the resources that depend on the node, and readies the process.
func RunTask(dir, id string, stage Stage, index int, start func(*job.Resources) (job.System, error)) (err error) {
	t := &task{dir: workDir(dir), index: index}
	if t.m, err = t.dir.loadManifest(); err != nil {
		return err
	}
	work := map[Stage]func() (*result, error){stagePartition: t.partition, stageSort: t.sort, stagePlace: t.place}[stage]
	if t.m.ID != id || work == nil || index < 0 || index >= t.m.Request.Workers {
		return fmt.Errorf("%s: task %s %d is not of the sort that is there now", dir, stage, index)
	}
	if _, err := t.dir.loadResult(t.m, stage, index); !errors.Is(err, os.ErrNotExist) {
		return err
	}
	res := job.Resources(t.m.Resources)
	sys, err := start(&res)
	if err != nil {
		return err
	}
	plan, err := job.NewPlan(res, t.m.Identity.Size/int64(t.m.Request.Workers))
	if err != nil {
		return err
	}
	if t.run, err = job.Start(plan, job.Keys(t.m.options()), sys); err != nil {
		return err
	}
	defer t.run.Close()
	t.stats = sys.Stats
	r, err := work()
	if err != nil {
		return err
	}
	r.ID, r.Stats = t.m.ID, t.run.Report()
	return save(t.dir.taskFile(stage, index, resultSuffix), r)
}

func (t *task) createData(s Stage) (*publish.Output, error) {
	return publish.Create(t.run.Disk(), t.dir.taskFile(s, t.index, dataSuffix), string(t.dir))
}

// place copies a sorted range to its offset in the output.
func (t *task) place() (*result, error) {
	var offset, size int64
	err := t.dir.eachResult(t.m, stageSort, func(task int, r *result) error {
		if task < t.index {
			offset += r.Bytes
		} else if task == t.index {
			size = r.Bytes
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	out, err := t.m.output().OpenPart(t.run.Disk(), offset, size)
	if err != nil {
		return nil, err
	}
	defer out.Close()
	out.Start(t.run.TakeRing())
	err = t.run.Disk().Scan(t.dir.taskFile(stageSort, t.index, dataSuffix), blockfile.Range{Length: size}, t.run.TakeRing(), func(data []byte) error {
		_, err := out.Write(data)
		return err
	})
	if err != nil {
		return nil, err
	}
	err = out.Commit()
	return &result{Bytes: size, Edges: out.Edges()}, err
}
