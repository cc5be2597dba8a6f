package codecs

import (
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync/atomic"
)

// mostGarbage is how much may be allocated between collections. Left alone, the
// collector lets garbage grow in proportion to the live heap, which a window
// can make as large as M/2. Windows and buffers hold no pointers, so a
// collection takes a fraction of a millisecond.
const mostGarbage = 512 << 10

// allocatedAtSweep is what allocated returned at the last forced collection.
var allocatedAtSweep atomic.Uint64

// allocated returns the bytes that the process has ever allocated on the heap.
func allocated() uint64 {
	sample := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}

// sweep collects garbage if there may be more than mostGarbage.
func sweep() {
	last := allocatedAtSweep.Load()
	if now := allocated(); now-last > mostGarbage && allocatedAtSweep.CompareAndSwap(last, now) {
		runtime.GC()
	}
}

// release gives dead buffers back to the system. A collection alone keeps them
// resident, beside a larger one that cannot take their place.
func release() {
	runtime.GC() // a sync.Pool, as in lz4, holds on through one collection
	debug.FreeOSMemory()
}
