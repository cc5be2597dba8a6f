package cluster

import (
	"errors"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"emsort/internal/job"
	"emsort/internal/testkit/sorttest"
)

// A scriptedScheduler answers by the time since its one task was submitted.
type scriptedScheduler struct {
	Scheduler
	answer func(elapsed time.Duration) ([]Queued, error)
	start  time.Time
	asked  int
	notes  []string
	took   time.Duration
}

func (*scriptedScheduler) Cancel(Jobs, bool) error { return nil }

func (s *scriptedScheduler) Queue(Jobs) ([]Queued, error) {
	s.asked++
	return s.answer(time.Since(s.start))
}

// follow follows a task whose result shows after so long.
func (s *scriptedScheduler) follow(t *testing.T, resultAfter time.Duration) (err error) {
	sorter := &Sorter{Scheduler: s, m: &manifest{ID: "x", dir: workDir(t.TempDir())}}
	sorter.System = job.System{Note: func(note string) { s.notes = append(s.notes, note) }}
	synctest.Test(t, func(t *testing.T) {
		s.start = time.Now()
		defer time.AfterFunc(resultAfter, func() {
			sorttest.Must(t, save(sorter.m.dir.taskFile(stageSort, 0, resultSuffix), &result{ID: "x"}))
		}).Stop()
		err = sorter.follow([]*pending{{stage: stageSort, slot: slot{"7", 0}}})
		s.took = time.Since(s.start)
	})
	return err
}

func queuedUntil(end time.Duration, q Queued) *scriptedScheduler {
	q.ID = "7"
	return &scriptedScheduler{answer: func(elapsed time.Duration) ([]Queued, error) {
		if elapsed >= end {
			return nil, nil
		}
		return []Queued{q}, nil
	}}
}

func TestTheSchedulerIsSeldomAskedAndALastingReasonIsShownOnce(t *testing.T) {
	s := queuedUntil(time.Hour, Queued{Reason: "Priority"})
	sorttest.Must(t, s.follow(t, time.Hour))
	if s.asked > 70 || s.took > time.Hour+11*time.Second || len(s.notes) != 1 || !strings.Contains(s.notes[0], "Priority") {
		t.Errorf("it asked %d times in %v, and noted %q", s.asked, s.took, s.notes)
	}
	s = queuedUntil(5*time.Second, Queued{Reason: "Priority"})
	sorttest.Must(t, s.follow(t, 5*time.Second))
	if s.asked > 3 || len(s.notes) > 0 {
		t.Errorf("a short sort asked %d times, and noted %q", s.asked, s.notes)
	}
}

func TestATaskFailsOnlyOnceThatIsCertain(t *testing.T) {
	silent := &scriptedScheduler{answer: func(time.Duration) ([]Queued, error) { return nil, errors.New("no controller") }}
	for name, c := range map[string]struct {
		scheduler   *scriptedScheduler
		resultAfter time.Duration
		want        string
	}{
		"a late result":    {queuedUntil(10*time.Minute, Queued{}), 11 * time.Minute, ""},
		"no result":        {queuedUntil(10*time.Minute, Queued{}), time.Hour, "never started"},
		"a passing reason": {queuedUntil(3*time.Second, Queued{Reason: "PartitionConfig", Hopeless: true}), 3 * time.Second, ""},
		"a hopeless one":   {queuedUntil(time.Hour, Queued{Reason: "QOSNotAllowed", Hopeless: true}), time.Hour, "the reason QOSNotAllowed"},
		"a passing doubt":  {queuedUntil(50*time.Minute, Queued{Reason: "InvalidAccount", Doubtful: true}), 50 * time.Minute, ""},
		"a lasting one":    {queuedUntil(2*time.Hour, Queued{Reason: "InvalidAccount", Doubtful: true}), 2 * time.Hour, "the reason InvalidAccount"},
		"a short silence":  {silent, 4 * time.Minute, ""},
		"a long silence":   {silent, time.Hour, "no controller"},
	} {
		err := c.scheduler.follow(t, c.resultAfter)
		if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s gives %v", name, err)
		}
	}
}
