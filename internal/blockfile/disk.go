// Package blockfile is the block layer, under all reading and writing of data.
// It reads input ahead, writes output behind, and opens the files of temp space,
// which no kill can leave behind.
//
// Transfers are aligned, and direct where the filesystem allows. Each moves at
// most one block and is counted when it ends. The package allocates no
// buffers: callers lend them, and must not reuse them while I/O is in flight.
package blockfile

import (
	"cmp"
	"context"
	"sync"
	"sync/atomic"

	"emsort/internal/stats"
)

// DirectMode says when to bypass the page cache.
type DirectMode string

// The values of --direct.
const (
	DirectAuto DirectMode = "auto" // where allowed, and the data is not cached already
	DirectOn   DirectMode = "on"   // always; a refusal is an error
	DirectOff  DirectMode = "off"
)

// DirectModes lists them.
var DirectModes = []DirectMode{DirectAuto, DirectOn, DirectOff}

// Config describes a Disk.
type Config struct {
	FS     FS
	Stats  *stats.Run
	Guard  *Guard
	Direct DirectMode
	// Block is the longest transfer, a multiple of budget.Align.
	Block int
	// Stride is how much of a regular file to hand to the workers at a time, if
	// that is more than a block.
	Stride int
	// Threads limits the transfers of all files together, from LeastThreads up to
	// MostInFlight, which is the default.
	Threads int
	// Foreground has each transfer done by whoever asks for it, so it takes no thread.
	// Nothing is then read ahead or written behind.
	Foreground bool
}

// A Disk performs the transfers of one run.
type Disk struct {
	Config
	async   *async
	servers sync.WaitGroup
	threads chan struct{} // holds one for each server that may run
	// doomed ends when a write to a pipe or device has failed. Nobody then waits
	// for a pipe's writer.
	doomed context.Context
	doom   context.CancelCauseFunc
	// blocked counts the requests on pipes and devices that have not returned.
	blocked                   atomic.Int64
	usedDirect, refusedDirect atomic.Bool
}

// NewDisk returns a Disk, which must be closed.
func NewDisk(c Config) *Disk {
	c.Threads = cmp.Or(c.Threads, MostInFlight)
	d := &Disk{Config: c, async: newAsync(), threads: make(chan struct{}, c.Threads)}
	d.doomed, d.doom = context.WithCancelCause(context.Background())
	return d
}

// Close waits for the transfers on files. It reports whether the buffers are
// free: after a failure, one on a pipe may stay blocked for good.
func (d *Disk) Close() (idle bool) {
	d.async.close()
	d.servers.Wait()
	return d.blocked.Load() == 0
}

// UsedDirect reports whether some file took direct I/O and none refused it.
func (d *Disk) UsedDirect() bool { return d.usedDirect.Load() && !d.refusedDirect.Load() }
