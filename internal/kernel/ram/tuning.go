package ram

import "time"

const (
	// insertionMax is the longest piece that insertion sorts faster than a
	// counting pass, with its fixed costs, does.
	insertionMax = 24

	// leafMax is the longest piece that one counting pass finishes. Its source,
	// target and counters stay in the L2 cache, and its counts fit 16 bits.
	leafMax = 16 << 10

	// leafAim is the piece size that a scatter aims for: small enough for
	// uneven pieces to stay under leafMax.
	leafAim = 4 << 10

	// maxDigit limits a scatter to 2^maxDigit write streams; more overflow the
	// cache lines that the L2 cache can keep open.
	maxDigit = 10

	// maxDepth is how often a piece is scattered before it goes to a comparison
	// sort, which keeps the worst case at O(n log n).
	maxDepth = 8

	// shareMin is the least number of words worth waking a worker for.
	shareMin = 16 << 10

	// sumShare is the least number of counters worth waking a worker to add up.
	sumShare = 4 << 10

	// sharesPerWorker lets the others take over some of the work of a worker
	// that has to give way to a thread doing I/O.
	sharesPerWorker = 4

	// emitWords is the size of the batches that Sort hands on, for each worker:
	// long enough to hide the fork, short enough to be in cache for the sink.
	emitWords = 64 << 10

	// mergeBytes is the size of one merge task, whose two buffers stay in L2.
	mergeBytes = 256 << 10

	// mergePart is the least that a merge task takes from the average run, once each
	// worker has two tasks. With less, finding its end costs more than merging it.
	mergePart = 4 << 10

	// wholeStep is the most that Whole reads at a time, so that it stays in cache.
	wholeStep = 256 << 10

	// gallopRatio is how much longer one side of a merge must be for searches
	// and copies to beat comparing every key.
	gallopRatio = 32

	// rangeSample is how many keys the range of a large piece is judged by.
	rangeSample = 128

	// spinTime, shared out among a team, is how long idle workers poll before
	// they sleep. Loops follow each other closely, and a thread that slept is
	// often woken on the CPU of its waker, where it is no help. Those who sleep
	// are woken one after the other, so a large team polls for at least leastSpin.
	spinTime, leastSpin = 2 * time.Millisecond, 500 * time.Microsecond

	// WorkerBytes bounds what one worker keeps on the heap: its counters, its
	// stack and its thread.
	WorkerBytes = 192 << 10
)
