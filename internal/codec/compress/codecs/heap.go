package codecs

import (
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync/atomic"
)

// mostGarbage is how much may be allocated between collections once the heap has
// filled its room. Left alone, the collector lets garbage grow in proportion to the
// live heap, which a window can make as large as M/2. Windows and buffers hold no
// pointers, so a collection takes a fraction of a millisecond.
const mostGarbage = 512 << 10

var (
	// heapRoom is the Room.Bytes of the coder that started last.
	heapRoom atomic.Int64
	// allocatedAtSweep is what allocated returned at the last forced collection.
	allocatedAtSweep atomic.Uint64
)

func metric(name string) uint64 {
	sample := []metrics.Sample{{Name: name}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}

// allocated returns the bytes that the process has ever allocated on the heap.
func allocated() uint64 { return metric("/gc/heap/allocs:bytes") }

// sweep collects garbage, if that may be why the heap is larger than its room.
func sweep() {
	last, now := allocatedAtSweep.Load(), allocated()
	if now-last > mostGarbage && int64(metric("/memory/classes/heap/objects:bytes")) > heapRoom.Load() && allocatedAtSweep.CompareAndSwap(last, now) {
		runtime.GC()
	}
}

// release gives dead buffers back to the system. A collection alone keeps them
// resident, beside a larger one that cannot take their place.
func release() {
	runtime.GC() // a sync.Pool, as in lz4, holds on through one collection
	debug.FreeOSMemory()
}
