package cluster

import (
	"cmp"
	"errors"
	"fmt"

	"emsort/internal/blockfile"
	"emsort/internal/budget"
	"emsort/internal/codec"
	"emsort/internal/job"
	"emsort/internal/job/plan"
	"emsort/internal/kernel/ram"
	"emsort/internal/storage/publish"
)

// A Node is what a task needs of the machine that it runs on.
type Node struct {
	Data DataFunc
	// Start fills in the resources that depend on the node, and readies the process.
	Start func(*job.Resources) (job.System, error)
}

// A task is one element of a job array.
type task struct {
	*session
	index int
}

var work = map[Stage]func(*task) (*result, error){
	stageSample: (*task).sample, stagePartition: (*task).partition, stageSort: (*task).sort, stagePlace: (*task).place,
}

// RunTask runs one task of the sort in dir, unless it is done.
func (n Node) RunTask(dir, id string, stage Stage, index int) error {
	m, err := workDir(dir).loadManifest()
	if err != nil {
		return err
	}
	if m.ID != id || work[stage] == nil || index < 0 || index >= m.Request.Workers || !m.isReadyFor(stage) {
		return fmt.Errorf("%s: task %s %d is not of the sort that is there now", dir, stage, index)
	}
	if done, err := m.isDone(stage, index); done || err != nil {
		return err
	}
	res := fitted(m.Resources, budget.SystemLimits())
	granted := res.Memory
	sys, err := n.Start(&res)
	if err != nil {
		return err
	}
	var notes []string
	sys.Note = func(note string) { notes = append(notes, note) }
	t := &task{index: index}
	if t.session, err = newSession(m, n.Data, res, sys); err != nil {
		return err
	}
	defer t.Close()
	if err := t.seeStart(); err != nil {
		return err
	}
	notes = nil // the planner has said what there is to say of the start
	if granted < m.Resources.Memory {
		sys.Note(fmt.Sprintf("a task was given less memory than it asked for, and ran with -M %s", budget.FormatSize(granted)))
	}
	r, err := work[stage](t)
	if err != nil {
		return err
	}
	r.ID, r.Notes, r.Stats = m.ID, notes, t.Report()
	return save(m.dir.taskFile(stage, index, resultSuffix), r)
}

// fitted lowers M to what the task can have. A site may grant only a part of the
// memory that is asked for, as with Slurm's AllowedRAMSpace.
func fitted(res job.Resources, limits budget.Limits) job.Resources {
	if most := limits.Most(); most < res.Memory {
		res.Memory = budget.AlignDown(most)
		res.Block = min(res.Block, budget.AlignDown(res.Memory/plan.MinBlocks))
	}
	return res
}

func (t *task) createData(s Stage) (*publish.Output, error) {
	return publish.Create(t.Disk(), t.m.dir.taskFile(s, t.index, dataSuffix), string(t.m.dir))
}

// read gives use the elements of some spans, and makes sure that their files are
// the ones that were planned for.
func (t *task) read(spans []span, use func(ram.Source) error) error {
	if len(spans) == 0 {
		return use(new(ram.Chain))
	}
	check := func() (err error) {
		for _, s := range spans {
			err = cmp.Or(err, t.m.checkInput(s.Input))
		}
		return err
	}
	var paths []blockfile.Path
	for _, s := range spans {
		paths = append(paths, t.m.path(s))
	}
	in, err := t.Open(paths...)
	if err == nil {
		err = cmp.Or(use(in), in.Close())
		var open *codec.OpenEnd
		if errors.As(err, &open) && in.Index() < len(spans)-1 {
			err = open.Err // only the last span can end at a cut
		}
	}
	return cmp.Or(check(), err)
}

// isCounted reports whether the output starts with the number of its keys.
func (s *session) isCounted() bool {
	layout, _ := s.Codec().Output() // the planner has seen it succeed
	return layout.Format.IsCounted()
}

// writePart has write fill and commit a range of the output, whose parts have
// total bytes. A header with a count goes before all those, from the first task.
func (t *task) writePart(r *result, offset, size, total int64, write func(*publish.Output) error) error {
	var header []byte
	if t.isCounted() {
		layout, _ := t.Codec().Output()
		header = t.Codec().Preamble(min(total/int64(layout.Width), t.limit()))
	}
	if t.m.Framed {
		offset += t.m.Frame.Top
	}
	part, err := t.m.output().OpenPart(t.Disk(), int64(len(header))+offset, size)
	if err != nil {
		return err
	}
	defer part.Close()
	if err := write(part.Output); err != nil {
		return err
	}
	r.Bytes, r.Edges = size, part.Edges()
	if t.index == 0 && len(header) > 0 {
		r.Bytes, r.Edges = size+int64(len(header)), append(r.Edges, publish.Piece{Data: header})
	}
	return nil
}

// place copies a sorted range to its offset in the output.
func (t *task) place() (*result, error) {
	var offset, size, total int64
	var own, left int64 = 0, t.limit() // its results, and those that the earlier ranges leave
	err := t.m.eachResult(stageSort, func(task int, r *result) error {
		if task < t.index {
			left -= r.Written
		} else if task == t.index {
			offset, size, own = total, r.Bytes, r.Written
		}
		total += r.Bytes
		return nil
	})
	r, from := new(result), stageSort
	if err != nil || left < 0 {
		return r, err
	}
	if own > left { // a range that is encoded cannot be cut, so it is sorted once more
		shorter, err := t.sortShare(stagePlace, left)
		if err != nil {
			return nil, err
		}
		size, from = shorter.Bytes, stagePlace
	}
	return r, t.writePart(r, offset, size, total, func(out *publish.Output) error {
		out.Start(t.TakeRing())
		if err := t.Disk().CopyRange(out, t.m.dir.taskFile(from, t.index, dataSuffix), blockfile.Range{Length: size}, t.TakeRing()); err != nil {
			return err
		}
		return out.Commit()
	})
}
