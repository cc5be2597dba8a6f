package stats

import (
	"cmp"
	"slices"
)

// IO counts transfers to and from input, temp space and output.
type IO struct {
	Reads        int64 `json:"reads"`
	Writes       int64 `json:"writes"`
	BytesRead    int64 `json:"bytes_read"`
	BytesWritten int64 `json:"bytes_written"`
	// Transfers counts elements, however tightly they were packed.
	Transfers int64 `json:"transfers"`
	// MeanKeysPerIO is the paper's b.
	MeanKeysPerIO float64 `json:"mean_keys_per_io"`
}

// TempIO is the part of IO that went to and from temp space.
type TempIO struct {
	ElementsRead    int64 `json:"elements_read"`
	ElementsWritten int64 `json:"elements_written"`
	BytesRead       int64 `json:"bytes_read"`
	BytesWritten    int64 `json:"bytes_written"`
}

// Time is in seconds. IOWait is wall time with some worker waiting for I/O.
type Time struct {
	Wall   float64 `json:"wall_s"`
	User   float64 `json:"user_s"`
	Sys    float64 `json:"sys_s"`
	IOWait float64 `json:"io_wait_s"`
}

// A Phase is the share of one kind of work in a run.
type Phase struct {
	Name string `json:"name"`
	IO   IO     `json:"io"`
	Time Time   `json:"time"`
}

// add adds sign times q to p.
func (p *Phase) add(q Phase, sign int64) {
	p.IO.Reads += sign * q.IO.Reads
	p.IO.Writes += sign * q.IO.Writes
	p.IO.BytesRead += sign * q.IO.BytesRead
	p.IO.BytesWritten += sign * q.IO.BytesWritten
	p.IO.Transfers += sign * q.IO.Transfers
	p.IO.MeanKeysPerIO = float64(p.IO.Transfers) / float64(max(p.IO.Reads+p.IO.Writes, 1))
	p.Time.Wall += float64(sign) * q.Time.Wall
	p.Time.User += float64(sign) * q.Time.User
	p.Time.Sys += float64(sign) * q.Time.Sys
	p.Time.IOWait += float64(sign) * q.Time.IOWait
}

// Setup is what a report says of a run beyond its counters.
type Setup struct {
	Algo        string `json:"algo"`
	Textbook    bool   `json:"textbook"`
	MemoryBytes int64  `json:"memory_bytes"`
	BlockBytes  int64  `json:"block_bytes"`
	Direct      bool   `json:"direct"`
	Workers     int    `json:"workers"`
	// ElementBytes is the mean size of an element as the engine holds it.
	ElementBytes float64 `json:"element_bytes"`
}

// A Report is the statistics of a finished run. Its JSON names are a promise
// to scripts: add to them, and never rename or drop one.
type Report struct {
	Setup
	Keys          int64   `json:"keys"`
	FanOut        int     `json:"fan_out"`
	Levels        int     `json:"levels"`
	TempPeakBytes int64   `json:"temp_peak_bytes"`
	PeakRSSBytes  int64   `json:"peak_rss_bytes"`
	IO            IO      `json:"io"`
	Time          Time    `json:"time"`
	Bound         Bound   `json:"bound"`
	Phases        []Phase `json:"phases"`
	TempIO        TempIO  `json:"temp_io"`
	// WorkerKeys and WorkerBytes are each worker's share of a sort across a cluster.
	WorkerKeys  []int64 `json:"worker_keys,omitempty"`
	WorkerBytes []int64 `json:"worker_bytes,omitempty"`
}

// Report returns the figures so far.
func (r *Run) Report(setup Setup) Report {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.charge()
	rep := Report{
		Setup: setup, Keys: r.KeysIn.Load(), FanOut: r.fanOut, Levels: r.levels,
		TempPeakBytes: r.tempPeak, PeakRSSBytes: peakRSS(), Phases: slices.Clone(r.phases),
		TempIO: TempIO{
			ElementsRead: r.tempRead.elements.Load(), ElementsWritten: r.tempWritten.elements.Load(),
			BytesRead: r.tempRead.bytes.Load(), BytesWritten: r.tempWritten.bytes.Load(),
		},
	}
	rep.total()
	return rep
}

// Absorb adds the work of another process to r, as a phase of the given name.
// Sums are added, and peaks are the highest of any one process.
func (r *Report) Absorb(phase string, other Report) {
	i := slices.IndexFunc(r.Phases, func(p Phase) bool { return p.Name == phase })
	if i < 0 {
		i = len(r.Phases)
		r.Phases = append(r.Phases, Phase{Name: phase})
	}
	r.Phases[i].add(Phase{IO: other.IO, Time: other.Time}, 1)
	r.TempIO.ElementsRead += other.TempIO.ElementsRead
	r.TempIO.ElementsWritten += other.TempIO.ElementsWritten
	r.TempIO.BytesRead += other.TempIO.BytesRead
	r.TempIO.BytesWritten += other.TempIO.BytesWritten
	r.FanOut, r.Levels = max(r.FanOut, other.FanOut), max(r.Levels, other.Levels)
	r.TempPeakBytes = max(r.TempPeakBytes, other.TempPeakBytes)
	r.PeakRSSBytes = max(r.PeakRSSBytes, other.PeakRSSBytes)
	r.total()
}

// total derives the totals and the bound from the phases.
func (r *Report) total() {
	var sum Phase
	for _, p := range r.Phases {
		sum.add(p, 1)
	}
	r.IO, r.Time = sum.IO, sum.Time
	r.Bound.IOs, r.Bound.Transfers = LowerBound(float64(r.Keys), r.elementsIn(r.MemoryBytes), r.elementsIn(r.BlockBytes), r.IO.MeanKeysPerIO)
	r.Bound.FloorIOs, r.Bound.FloorTransfers = r.floor()
}

// elementsIn returns how many elements of the mean size fit in so many bytes.
func (s Setup) elementsIn(bytes int64) float64 {
	const keyBytes = 8 // for a run that saw no element
	return float64(bytes) / cmp.Or(s.ElementBytes, keyBytes)
}
