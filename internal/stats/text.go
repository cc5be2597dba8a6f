package stats

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"
)

// JSON returns the report as one line.
func (r Report) JSON() ([]byte, error) {
	line, err := json.Marshal(r)
	return append(line, '\n'), err
}

// Text returns the report for people.
func (r Report) Text() string {
	size := func(n int64) string { return humanize.IBytes(uint64(n)) }
	count := humanize.Comma
	algo, access := r.Algo, "buffered I/O"
	if r.Textbook {
		algo += " (textbook)"
	}
	if r.Direct {
		access = "direct I/O"
	}
	var b strings.Builder
	fmt.Fprintf(&b, "keys       %s\n", count(r.Keys))
	fmt.Fprintf(&b, "algo       %s, fan-out %d, levels %d\n", algo, r.FanOut, r.Levels)
	fmt.Fprintf(&b, "memory     M %s, B %s, %s, peak RSS %s, peak temp %s\n",
		size(r.MemoryBytes), size(r.BlockBytes), access, size(r.PeakRSSBytes), size(r.TempPeakBytes))
	fmt.Fprintf(&b, "I/Os       %s: %s reads (%s), %s writes (%s); floor %s, lower bound %s\n",
		count(r.IO.Reads+r.IO.Writes), count(r.IO.Reads), size(r.IO.BytesRead),
		count(r.IO.Writes), size(r.IO.BytesWritten), count(r.Bound.FloorIOs), count(r.Bound.IOs))
	fmt.Fprintf(&b, "transfers  %s, b = %s per I/O; floor %s, lower bound %s\n",
		count(r.IO.Transfers), count(int64(r.IO.MeanKeysPerIO)), count(r.Bound.FloorTransfers), count(r.Bound.Transfers))
	fmt.Fprintf(&b, "time       %.2f s wall, CPU %.2f s user + %.2f s sys, %.2f s waiting for I/O\n",
		r.Time.Wall, r.Time.User, r.Time.Sys, r.Time.IOWait)
	if n := int64(len(r.WorkerKeys)); n > 0 {
		fmt.Fprintf(&b, "workers    %d, with %s to %s keys each; the phases add up all workers\n",
			n, count(slices.Min(r.WorkerKeys)), count(slices.Max(r.WorkerKeys)))
	}
	for _, p := range r.Phases {
		fmt.Fprintf(&b, "  %-13s %7.2f s wall %7.2f s CPU %10s read %10s written\n",
			p.Name, p.Time.Wall, p.Time.User+p.Time.Sys, size(p.IO.BytesRead), size(p.IO.BytesWritten))
	}
	return b.String()
}
