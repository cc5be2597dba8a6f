package cluster

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"
)

// A pace is a wait that grows with the time that the jobs have taken so far.
type pace struct {
	divisor     time.Duration
	least, most time.Duration
}

func (p pace) after(elapsed time.Duration) time.Duration {
	return min(max(elapsed/p.divisor, p.least), p.most)
}

var (
	// lookPace is for the work directory, which tells the progress.
	lookPace = pace{20, 200 * time.Millisecond, 10 * time.Second}
	// askPace is for the scheduler, which a whole site shares. It is needed only
	// to learn of tasks that will leave no result.
	askPace = pace{2, 2 * time.Second, time.Minute}
	// gracePace is how long a task must be gone with no result to count as
	// failed: a shared filesystem may show the result late.
	gracePace = pace{5, time.Second, time.Minute}
)

const (
	// patience is how long the scheduler may fail to answer.
	patience = 5 * time.Minute
	// lasting is how long tasks wait for one reason before the user is told it.
	lasting = 10 * time.Second
	// mostDoubt is how long a doubtful reason may last before it counts as
	// hopeless: more than it takes to bring a site's database back.
	mostDoubt = time.Hour
)

// A slot is a task as the scheduler knows it.
type slot struct {
	array string
	task  int
}

// A pending task is one that was submitted and has no result yet.
type pending struct {
	stage Stage
	slot
	// goneSince is when the queue was first seen without it, or zero.
	goneSince time.Time
	// hopeless counts the answers in a row by which it can never start. One may
	// be of only one of several partitions.
	hopeless int
	// doubtfulSince is when it began to wait for a doubtful reason, or zero.
	doubtfulSince time.Time
	reason        string
}

// A follower waits for the tasks of one attempt.
type follower struct {
	*Sorter
	tasks                  []*pending
	start, asked, answered time.Time
	// reasons has the time since which some task has waited for each.
	reasons map[string]time.Time
	told    map[string]bool
}

// follow waits until every task is done or has failed. After a failure, the
// tasks that are running may finish, so that their work need not be repeated.
func (s *Sorter) follow(tasks []*pending) (failure error) {
	now := time.Now()
	f := &follower{Sorter: s, tasks: tasks, start: now, asked: now, answered: now, told: map[string]bool{}}
	for len(f.tasks) > 0 {
		s.Done.Store(s.Total.Load() - int64(len(f.tasks)))
		time.Sleep(lookPace.after(time.Since(f.start)))
		if err := cmp.Or(f.ask(), f.dropDone()); err != nil {
			return cmp.Or(failure, err)
		}
		failed := f.dropFailed()
		if failed != nil && failure == nil {
			failure = failed
			if s.Scheduler.Cancel(s.m.jobs(), true) != nil {
				return failure
			}
			f.asked = time.Time{} // to see at once what is left
		}
	}
	if failure == nil && len(tasks) > 0 {
		f.letJobsEnd()
	}
	return failure
}

// ask updates the tasks from the scheduler's queue, if that is due.
func (f *follower) ask() error {
	if time.Since(f.asked) < askPace.after(time.Since(f.start)) {
		return nil
	}
	queue, err := f.Scheduler.Queue(f.m.jobs())
	f.asked = time.Now()
	if err != nil {
		if time.Since(f.answered) > patience {
			return err
		}
		return nil
	}
	f.answered = f.asked
	listed := map[slot]Queued{}
	for _, q := range queue {
		listed[slot{q.ID, q.Task}] = q
	}
	for _, t := range f.tasks {
		q, there := listed[t.slot]
		t.update(q, there, f.asked)
	}
	f.tellReasons()
	return nil
}

func (t *pending) update(q Queued, there bool, now time.Time) {
	t.reason = q.Reason
	if q.Doubtful {
		t.doubtfulSince = cmp.Or(t.doubtfulSince, now)
	} else {
		t.doubtfulSince = time.Time{}
	}
	if q.Hopeless || q.Doubtful && now.Sub(t.doubtfulSince) >= mostDoubt {
		t.hopeless++
	} else {
		t.hopeless = 0
	}
	if there {
		t.goneSince = time.Time{}
	} else if t.goneSince.IsZero() {
		t.goneSince = now
	}
}

// tellReasons notes each reason for waiting that lasts, once.
func (f *follower) tellReasons() {
	reasons := map[string]time.Time{}
	for _, t := range f.tasks {
		if t.reason == "" {
			continue
		}
		since := cmp.Or(f.reasons[t.reason], f.asked)
		reasons[t.reason] = since
		if f.asked.Sub(since) >= lasting && !f.told[t.reason] {
			f.told[t.reason] = true
			f.System.Note(fmt.Sprintf("%s task %d of job %s is still waiting: Slurm gives the reason %s", t.stage, t.task, t.array, t.reason))
		}
	}
	f.reasons = reasons
}

// dropDone forgets the tasks that have a result.
func (f *follower) dropDone() error {
	names, err := f.m.dir.taskFiles()
	f.tasks = slices.DeleteFunc(f.tasks, func(t *pending) bool {
		// The listing may be stale, so a task that is gone is looked up by name.
		_, listed := slices.BinarySearch(names, f.m.dir.taskFile(t.stage, t.task, resultSuffix))
		if !listed && t.goneSince.IsZero() {
			return false
		}
		done, doneErr := f.m.isDone(t.stage, t.task)
		err = cmp.Or(err, doneErr)
		return done
	})
	return err
}

// dropFailed forgets the tasks that will have no result, and explains the first.
func (f *follower) dropFailed() (failed error) {
	grace := gracePace.after(time.Since(f.start))
	f.tasks = slices.DeleteFunc(f.tasks, func(t *pending) bool {
		stuck, lost := t.hopeless >= 2, !t.goneSince.IsZero() && time.Since(t.goneSince) >= grace
		if failed == nil && stuck {
			failed = fmt.Errorf("%s task %d can never start: Slurm gives the reason %s; check -M, --parallel and --sbatch", t.stage, t.task, t.reason)
		} else if failed == nil && lost {
			failed = f.explainFailure(t)
		}
		return stuck || lost
	})
	return failed
}

// letJobsEnd gives the last tasks, which have left their results, a moment to
// leave the queue too.
func (f *follower) letJobsEnd() {
	for wait := 250 * time.Millisecond; wait <= 4*time.Second; wait *= 4 {
		time.Sleep(wait)
		if queue, err := f.Scheduler.Queue(f.m.jobs()); err != nil || len(queue) == 0 {
			return
		}
	}
}

// explainFailure takes the cause from the end of a task's log.
func (s *Sorter) explainFailure(t *pending) error {
	log := s.m.dir.taskFile(t.stage, t.task, logSuffix)
	text, err := os.ReadFile(log)
	cause := strings.TrimSpace(string(text))
	if cause = cause[strings.LastIndexByte(cause, '\n')+1:]; err != nil {
		cause = "it never started: it was cancelled, or its node cannot reach the work directory"
	} else if cause == "" {
		cause = "it was killed"
	}
	return fmt.Errorf("%s task %d failed: %s (log: %s); run the same command to resume", t.stage, t.task, strings.TrimPrefix(cause, "emsort: "), log)
}
