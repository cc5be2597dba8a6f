package cluster

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
)

// Slurm is the Scheduler that runs sbatch, squeue and scancel. No shell is
// involved, and nothing depends on accounting.
type Slurm struct {
	// Extra are the user's arguments for sbatch.
	Extra []string

	mu   sync.Mutex // held while submitting
	jobs Jobs       // those submitted
}

// Check reports whether Slurm's commands are there, and can take Extra.
func (s *Slurm) Check() error {
	if slices.Contains(s.Extra, "--wait") || slices.Contains(s.Extra, "-W") {
		return errors.New("drop --sbatch=--wait: emsort waits for its jobs itself")
	}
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
	s.mu.Lock()
	if s.jobs.Name == "" {
		return nil
	}
	return s.Cancel(s.jobs, false)
}

func command(name string, args ...string) (string, error) {
	cmd := exec.Command(name, args...)
	// Ctrl-C must not end an sbatch that may already have made a job.
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	// These would filter or reshape what is listed and cancelled, or keep sbatch
	// from returning.
	cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool {
		return strings.HasPrefix(v, "SQUEUE_") || strings.HasPrefix(v, "SCANCEL_") || strings.HasPrefix(v, "SBATCH_WAIT=")
	})
	cmd.Env = append(cmd.Env, "SLURM_BITSTR_LEN=0") // lists of tasks are not cut short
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
	if a.Cluster != "" { // of several that the user allows, the one with the array before
		args = append(args, "--clusters="+a.Cluster)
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

// parseIndexList reads squeue's spelling of indices, such as 0-3,7 or 0-24:2%5.
func parseIndexList(list string) (tasks []int, ok bool) {
	list, _, _ = strings.Cut(list, "%") // how many may run at once
	for run := range strings.SplitSeq(list, ",") {
		ends, stepText, _ := strings.Cut(run, ":")
		firstText, lastText, _ := strings.Cut(ends, "-")
		first, firstErr := strconv.Atoi(firstText)
		last, lastErr := strconv.Atoi(cmp.Or(lastText, firstText))
		step, stepErr := strconv.Atoi(cmp.Or(stepText, "1"))
		if cmp.Or(firstErr, lastErr, stepErr) != nil || step < 1 || last >= MaxWorkers {
			return nil, false
		}
		for task := first; task <= last; task += step {
			tasks = append(tasks, task)
		}
	}
	return tasks, true
}

// Submit implements Scheduler.
func (s *Slurm) Submit(a Array) (id, cluster string, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.jobs = a.Jobs
	out, err := command("sbatch", s.sbatchArgs(a)...)
	out = strings.TrimSpace(out)
	id, cluster, _ = strings.Cut(out[strings.LastIndexByte(out, '\n')+1:], ";") // a site's wrapper may speak first
	if _, bad := strconv.ParseUint(id, 10, 64); bad != nil {
		return "", "", cmp.Or(err, fmt.Errorf("sbatch gave no job ID, but %q", out))
	}
	s.jobs.Cluster = cmp.Or(cluster, a.Cluster)
	return id, s.jobs.Cluster, nil
}

// selectors returns the arguments by which squeue and scancel find the jobs. With
// a single user among them, squeue asks the controller for that user's alone.
func (j Jobs) selectors() []string {
	args := []string{"--user=" + strconv.Itoa(os.Getuid()), "--name=" + j.Name}
	if j.Cluster != "" {
		args = append(args, "--clusters="+j.Cluster)
	}
	return args
}

// hopeless matches the reasons for which a task would wait for ever: it asks for
// more than any one job may have, or for what it has no right to, or only an
// administrator can release it. Limits for a user or a group clear as other jobs end.
// Where the controller has a sentence, squeue prints that in place of the code.
var hopeless = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^(QOS|Assoc)Max.*Per(Job|Node)|^QOSMin|^MaxMemPerLimit|^BadConstraints` +
		`|^Partition(Config|NodeLimit|TimeLimit|MinNodes|MaxNodes)|^(Account|QOS)NotAllowed|not.permitted.to.use.this.partition` +
		`|^JobHeldAdmin|^JobHoldMaxRequeue|requeued.held|^ReservationDeleted|^Reservation.*was.deleted`)
})

// doubtful matches the reasons for an account or QOS that the controller does not
// know. It may be gone, or the controller may have yet to load its database.
var doubtful = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^Invalid(Account|QOS)|(account|QOS).not.known`)
})

// Queue implements Scheduler. It expands the lists of waiting tasks itself:
// squeue --array leaves out the last of a list that has a stride.
func (*Slurm) Queue(jobs Jobs) ([]Queued, error) {
	out, err := command("squeue", append(jobs.selectors(), "--noheader", "--all", "--format=%F %K %T %r")...)
	if err != nil {
		return nil, err
	}
	return parseQueue(out)
}

func parseQueue(out string) (queue []Queued, err error) {
	for line := range strings.Lines(out) {
		line = strings.TrimSpace(line)
		if line == "" || strings.HasPrefix(line, "CLUSTER: ") {
			continue
		}
		fields := strings.SplitN(line, " ", 4)
		if len(fields) < 4 {
			return nil, fmt.Errorf("squeue gave %q", line)
		}
		id, state, reason := fields[0], fields[2], fields[3]
		tasks, ok := parseIndexList(fields[1])
		if !ok {
			return nil, fmt.Errorf("squeue gave %q", line)
		}
		if state != "PENDING" || reason == "None" || strings.HasPrefix(reason, "Dependency") {
			reason = ""
		}
		q := Queued{ID: id, Reason: reason, Hopeless: hopeless().MatchString(reason), Doubtful: doubtful().MatchString(reason)}
		for _, q.Task = range tasks {
			queue = append(queue, q)
		}
	}
	return queue, nil
}

// Cancel implements Scheduler.
func (*Slurm) Cancel(jobs Jobs, onlyPending bool) error {
	args := jobs.selectors()
	if onlyPending {
		args = append(args, "--state=PENDING")
	}
	_, err := command("scancel", args...)
	return err
}
