package cluster

import (
	"fmt"
	"os"
	"slices"

	"emsort/internal/budget"
)

// script runs its arguments, so that no text of the user's is ever in it.
const script = `#!/bin/sh
log=$1$SLURM_ARRAY_TASK_ID.log
shift
exec "$@" >>"$log" 2>&1
`

func (m *manifest) jobs() Jobs { return Jobs{Name: "emsort-" + m.ID, Cluster: m.Cluster} }

// runTasks submits the tasks that have no result, and waits for them. note is told
// if there are others.
func (s *Sorter) runTasks(note func(string), stages ...Stage) error {
	tasks, err := s.submit(stages)
	if err == nil {
		total := len(stages) * s.Request.Workers
		s.Total.Store(int64(total))
		if len(tasks) < total {
			note(fmt.Sprintf("resuming: %d of %d tasks are done already", total-len(tasks), total))
		}
		err = s.follow(tasks)
	}
	if err != nil {
		if cancelErr := s.Scheduler.Cancel(s.m.jobs(), false); cancelErr != nil {
			s.System.Note(fmt.Sprintf("the jobs named %s may still be there: %v", s.m.jobs().Name, cancelErr))
		}
	}
	return err
}

// submit makes each stage an array that depends on the one before.
func (s *Sorter) submit(stages []Stage) (tasks []*pending, err error) {
	if err := os.WriteFile(s.m.dir.file(scriptFile), []byte(script), 0o700); err != nil {
		return nil, err
	}
	after := ""
	s.m.Cluster = "" // this attempt's arguments decide
	for _, stage := range stages {
		prefix := s.m.dir.file(string(stage) + "-")
		a := Array{
			Jobs: s.m.jobs(), After: after, Script: s.m.dir.file(scriptFile), LogPrefix: prefix,
			Args:        slices.Concat([]string{prefix}, s.Command, []string{string(s.m.dir), s.m.ID, string(stage)}),
			MemoryBytes: s.Resources.Memory + budget.Overhead, CPUs: s.Resources.Workers,
		}
		for task := range s.Request.Workers {
			if done, err := s.m.isDone(stage, task); err != nil {
				return nil, err
			} else if !done {
				a.Tasks = append(a.Tasks, task)
				_ = os.Remove(s.m.dir.taskFile(stage, task, logSuffix)) // of an earlier attempt
			}
		}
		if len(a.Tasks) == 0 {
			continue
		}
		var cluster string
		if after, cluster, err = s.Scheduler.Submit(a); err == nil && cluster != s.m.Cluster {
			s.m.Cluster = cluster
			err = s.m.save() // for the run that may have to cancel it
		}
		if err != nil {
			return nil, err
		}
		for _, task := range a.Tasks {
			tasks = append(tasks, &pending{stage: stage, slot: slot{after, task}})
		}
	}
	return tasks, nil
}
