package cluster

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"emsort/internal/budget"
)

const (
	// The queue is polled every twentieth of the time so far, within these.
	fastestPoll, slowestPoll = 200 * time.Millisecond, 15 * time.Second
	// gracePolls is how often a task must be seen gone with no result to count
	// as failed: a shared filesystem may show the result late.
	gracePolls = 4
	// patience is how long the scheduler may fail to answer.
	patience = 5 * time.Minute
)

// script runs its arguments, so that no text of the user's is ever in it.
const script = `#!/bin/sh
log=$1$SLURM_ARRAY_TASK_ID.log
shift
exec "$@" >>"$log" 2>&1
`

func (m *manifest) jobName() string { return "emsort-" + m.ID }

// A pending task is one that was submitted and has no result yet.
type pending struct {
	stage Stage
	Queued
	missed int // the polls that have found it gone
}

// runTasks submits the tasks that have no result, and waits for them.
func (s *Sorter) runTasks() error {
	tasks, err := s.submit()
	if err == nil {
		err = s.follow(tasks)
	}
	if err != nil {
		if cancelErr := s.Scheduler.Cancel(s.m.jobName(), false); cancelErr != nil {
			s.System.Note(fmt.Sprintf("the jobs named %s may still be there: %v", s.m.jobName(), cancelErr))
		}
	}
	return err
}

func (s *Sorter) isDone(stage Stage, task int) (bool, error) {
	_, err := s.dir.loadResult(s.m, stage, task)
	if errors.Is(err, os.ErrNotExist) {
		return false, nil
	}
	return err == nil, err
}

// submit makes each stage an array that depends on the one before.
func (s *Sorter) submit() (tasks []*pending, err error) {
	if err := os.WriteFile(s.dir.file(scriptFile), []byte(script), 0o700); err != nil {
		return nil, err
	}
	after := ""
	for _, stage := range s.m.stages() {
		prefix := s.dir.file(string(stage) + "-")
		a := Array{
			Name: s.m.jobName(), After: after, Script: s.dir.file(scriptFile), LogPrefix: prefix,
			Args:        slices.Concat([]string{prefix}, s.Command, []string{string(s.dir), s.m.ID, string(stage)}),
			MemoryBytes: s.Resources.Memory + budget.Overhead, CPUs: s.Resources.Workers,
		}
		for task := range s.Request.Workers {
			if done, err := s.isDone(stage, task); err != nil {
				return nil, err
			} else if !done {
				a.Tasks = append(a.Tasks, task)
				_ = os.Remove(s.dir.taskFile(stage, task, logSuffix)) // of an earlier attempt
			}
		}
		if len(a.Tasks) == 0 {
			continue
		}
		if after, err = s.Scheduler.Submit(a); err != nil {
			return nil, err
		}
		for _, task := range a.Tasks {
			tasks = append(tasks, &pending{stage: stage, Queued: Queued{ID: after, Task: task}})
		}
	}
	total := len(s.m.stages()) * s.Request.Workers
	if s.Total.Store(int64(total)); len(tasks) < total {
		s.System.Note(fmt.Sprintf("resuming: %d of %d tasks are done already", total-len(tasks), total))
	}
	return tasks, nil
}

// follow waits until no task is left in the queue. After a failure, the tasks
// that are running may finish, so that their work need not be repeated.
func (s *Sorter) follow(tasks []*pending) (failure error) {
	start, answered := time.Now(), time.Now()
	for len(tasks) > 0 {
		s.Done.Store(s.Total.Load() - int64(len(tasks)))
		time.Sleep(min(max(time.Since(start)/20, fastestPoll), slowestPoll))
		queue, err := s.Scheduler.Queue(s.m.jobName())
		if err != nil && time.Since(answered) > patience {
			return cmp.Or(failure, err)
		} else if err != nil {
			continue
		}
		answered = time.Now()
		var failed error
		if tasks, failed, err = s.review(tasks, queue); err != nil {
			return err
		}
		if failed != nil && failure == nil {
			failure = failed
			if err := s.Scheduler.Cancel(s.m.jobName(), true); err != nil {
				return failure
			}
		}
	}
	return failure
}

// review returns the tasks that are still to be waited for, and the first of
// those that have failed.
func (s *Sorter) review(tasks []*pending, queue []Queued) (left []*pending, failed, err error) {
	stuck := map[Queued]string{}
	for _, q := range queue {
		stuck[Queued{ID: q.ID, Task: q.Task}] = q.Stuck
	}
	_, _ = os.ReadDir(string(s.dir)) // which makes NFS look again
	for _, t := range tasks {
		why, queued := stuck[t.Queued]
		var done bool
		if !queued {
			if done, err = s.isDone(t.stage, t.Task); err != nil {
				return nil, nil, err
			}
			t.missed++
		}
		switch {
		case why != "":
			failed = cmp.Or(failed, fmt.Errorf("%s task %d can never start: Slurm gives the reason %s; check -M, --parallel and --sbatch", t.stage, t.Task, why))
		case done:
		case t.missed >= gracePolls:
			failed = cmp.Or(failed, s.explainFailure(t))
		default:
			left = append(left, t)
		}
	}
	return left, failed, nil
}

// explainFailure takes the cause from the end of a task's log.
func (s *Sorter) explainFailure(t *pending) error {
	log := s.dir.taskFile(t.stage, t.Task, logSuffix)
	text, err := os.ReadFile(log)
	cause := strings.TrimSpace(string(text))
	if cause = cause[strings.LastIndexByte(cause, '\n')+1:]; err != nil {
		cause = "it never started: it was cancelled, or its node cannot reach the work directory"
	} else if cause == "" {
		cause = "it was killed"
	}
	return fmt.Errorf("%s task %d failed: %s (log: %s); run the same command to resume", t.stage, t.Task, strings.TrimPrefix(cause, "emsort: "), log)
}
