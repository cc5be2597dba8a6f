package cluster

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
)

// A Scheduler runs job arrays. All jobs of one sort share a name.
type Scheduler interface {
	Submit(a Array) (id string, err error)
	// Queue lists the tasks that have not ended.
	Queue(name string) ([]Queued, error)
	// Cancel ends the jobs, or only those that have not started.
	Cancel(name string, onlyPending bool) error
}

// An Array is a job array to submit.
type Array struct {
	Name  string
	Tasks []int
	// After, if set, is the ID of an array that must succeed first.
	After string
	// Script is run with Args. A task's log is LogPrefix, its index and ".log".
	Script    string
	Args      []string
	LogPrefix string
	// MemoryBytes and CPUs are for each task. CPUs may be 0 for the default.
	MemoryBytes int64
	CPUs        int
}

// A Queued is a task that is waiting or running.
type Queued struct {
	ID   string // of its array
	Task int
	// Stuck, if set, is why it can never start.
	Stuck string
}

// Slurm is the Scheduler that runs sbatch, squeue and scancel. No shell is
// involved, and nothing depends on accounting.
type Slurm struct {
	// Extra are the user's arguments for sbatch.
	Extra []string

	mu   sync.Mutex // held while submitting
	name string     // of the jobs submitted
}

// Check reports whether Slurm's commands are there.
func (*Slurm) Check() error {
	for _, command := range []string{"sbatch", "squeue", "scancel"} {
		if _, err := exec.LookPath(command); err != nil {
			return fmt.Errorf("cluster needs Slurm, and %s is not on the PATH; without Slurm, use emsort IN OUT", command)
		}
	}
	return nil
}

// Abort cancels all that was submitted, and blocks later submissions. The
// process must end after it.
func (s *Slurm) Abort() error {
	if s.mu.Lock(); s.name == "" {
		return nil
	}
	return s.Cancel(s.name, false)
}

func command(name string, args ...string) (string, error) {
	cmd := exec.Command(name, args...)
	// Ctrl-C must not end an sbatch that may already have made a job.
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	// These would filter or reshape what is listed and cancelled.
	cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool {
		return strings.HasPrefix(v, "SQUEUE_") || strings.HasPrefix(v, "SCANCEL_")
	})
	out, err := cmd.Output()
	if exit := (*exec.ExitError)(nil); errors.As(err, &exit) && len(exit.Stderr) > 0 {
		return "", fmt.Errorf("%s failed: %s", name, bytes.ReplaceAll(bytes.TrimSpace(exit.Stderr), []byte("\n"), []byte("; ")))
	} else if err != nil {
		return "", fmt.Errorf("%s failed: %w", name, err)
	}
	return string(out), nil
}

// sbatchArgs lets the user's arguments override the size of a task, but not what
// the sort relies on.
func (s *Slurm) sbatchArgs(a Array) []string {
	args := []string{"--nodes=1", "--ntasks=1"}
	if !slices.ContainsFunc(s.Extra, func(arg string) bool { return strings.HasPrefix(arg, "--mem-per-") }) {
		args = append(args, fmt.Sprintf("--mem=%dM", (a.MemoryBytes+1<<20-1)>>20))
	}
	if a.CPUs > 0 {
		args = append(args, "--cpus-per-task="+strconv.Itoa(a.CPUs))
	}
	// The script appends to the log too. This adds what Slurm has to say, unless
	// a backslash, which has no escape, would turn off the %a.
	log := strings.ReplaceAll(a.LogPrefix, "%", "%%") + "%a" + logSuffix
	if strings.Contains(log, `\`) {
		log = os.DevNull
	}
	args = append(append(args, s.Extra...), "--parsable", "--job-name="+a.Name, "--array="+indexList(a.Tasks),
		"--chdir=/", "--output="+log, "--open-mode=append")
	if a.After != "" {
		args = append(args, "--dependency=afterok:"+a.After, "--kill-on-invalid-dep=yes")
	}
	return append(append(args, a.Script), a.Args...)
}

// indexList spells ascending indices as 0-3,7.
func indexList(tasks []int) string {
	var runs []string
	for len(tasks) > 0 {
		n, run := 1, strconv.Itoa(tasks[0])
		for n < len(tasks) && tasks[n] == tasks[0]+n {
			n++
		}
		if n > 1 {
			run += "-" + strconv.Itoa(tasks[n-1])
		}
		runs, tasks = append(runs, run), tasks[n:]
	}
	return strings.Join(runs, ",")
}

// Submit implements Scheduler.
func (s *Slurm) Submit(a Array) (string, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.name = a.Name
	out, err := command("sbatch", s.sbatchArgs(a)...)
	id, _, _ := strings.Cut(strings.TrimSpace(out), ";")
	if _, bad := strconv.ParseUint(id, 10, 64); bad != nil {
		return "", cmp.Or(err, fmt.Errorf("sbatch gave no job ID, but %q", out))
	}
	return id, nil
}

// hopeless lists the reasons for which a task would wait for ever.
var hopeless = []string{"BadConstraints", "PartitionConfig", "PartitionNodeLimit", "PartitionTimeLimit", "InvalidAccount", "InvalidQOS", "JobHeldAdmin", "requeued held"}

// Queue implements Scheduler.
func (*Slurm) Queue(name string) (queue []Queued, err error) {
	out, err := command("squeue", "--noheader", "--all", "--array", "--name="+name, "--format=%F %K %T %r")
	for line := range strings.Lines(out) {
		f := strings.SplitN(strings.TrimSpace(line), " ", 4)
		if len(f) < 4 {
			return nil, fmt.Errorf("squeue gave %q", line)
		}
		q := Queued{ID: f[0]}
		if q.Task, err = strconv.Atoi(f[1]); err != nil {
			return nil, fmt.Errorf("squeue gave %q", line)
		}
		if f[2] == "PENDING" && slices.ContainsFunc(hopeless, func(reason string) bool { return strings.Contains(f[3], reason) }) {
			q.Stuck = f[3]
		}
		queue = append(queue, q)
	}
	return queue, err
}

// Cancel implements Scheduler.
func (*Slurm) Cancel(name string, onlyPending bool) error {
	args := []string{"--name=" + name}
	if onlyPending {
		args = append(args, "--state=PENDING")
	}
	_, err := command("scancel", args...)
	return err
}
