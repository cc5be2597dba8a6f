package blockfile

import (
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

// drain puts 2,000 transfers through a queue to a disk that answers after delay,
// and takes 1 ms for each. It returns the most that were in flight at the end,
// and the share of the time that the disk was busy. The clock is synctest's.
func drain(delay time.Duration, threads int) (depth int64, busy float64) {
	const transfers = 2000
	d, q := NewDisk(Config{Threads: threads}), new(queue)
	var mu sync.Mutex
	var free time.Time
	var flying atomic.Int64
	start := time.Now()
	for i := range transfers {
		q.start(d, &request{end: func(error) {}, run: func() error {
			began, now := time.Now(), flying.Add(1)
			mu.Lock()
			if free.Before(began) {
				free = began
			}
			free = free.Add(time.Millisecond)
			end := free.Add(delay)
			if i > transfers/2 {
				depth = max(depth, now)
			}
			mu.Unlock()
			time.Sleep(time.Until(end))
			flying.Add(-1)
			q.observe(reading, 1<<20, time.Since(began))
			return nil
		}})
	}
	d.Close()
	return depth, float64(transfers*time.Millisecond) / float64(time.Since(start))
}

func TestTheDepthFollowsTheDisk(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for delay, most := range map[time.Duration]int64{0: InFlight + 1, 4 * time.Millisecond: 20, 40 * time.Millisecond: MostInFlight} {
			if depth, busy := drain(delay, MostInFlight); depth > most || busy < 0.9 {
				t.Errorf("with a delay of %v, %d transfers keep the disk %.2f busy; want up to %d", delay, depth, busy, most)
			}
		}
	})
}

func TestASlowDiskTakesNoMoreThreadsThanItMay(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for _, threads := range []int{LeastThreads, 20} {
			if depth, _ := drain(40*time.Millisecond, threads); depth != int64(threads-InFlight) {
				t.Errorf("one file has %d transfers in flight on %d threads", depth, threads)
			}
		}
	})
}
