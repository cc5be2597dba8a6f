package job

import (
	"fmt"
	"math"
	"slices"

	"github.com/dustin/go-humanize"

	"emsort/internal/blockfile"
	"emsort/internal/kernel/ram"
)

// longestKeyLine is the longest line of a key in a clean file.
const longestKeyLine = 24

// checkSpace refuses a sort whose output or temp space cannot fit. On one
// filesystem they need room side by side only if temp space cannot be given back.
func (r *Run) checkSpace(out Output, a attempt, inputs []input) error {
	if a.file == nil || r.reduction().Any() {
		return nil // nothing is certain
	}
	need := r.leastOutput(out, a)
	outFree, outDevice, known := int64(0), uint64(0), false
	if need > 0 {
		outFree, outDevice, known = blockfile.FreeSpace(out.File.Dir())
	}
	if known && need > outFree {
		return fmt.Errorf("%s: not enough space: the output needs %s beside any old one, and %s are free; write it elsewhere (-T moves only the temp space)",
			out.File.Name(), bytesOf(need), bytesOf(outFree))
	}
	if a.Size.Bytes > 0 && !r.plan.CompressTemp && !r.envFor(a.kind).InMemory(a.Size) {
		free, devices := freeTempSpace(r.plan.TempDirs)
		if known && slices.Contains(devices, outDevice) && !out.File.CanPunch() {
			free -= need
		}
		if err := r.checkTemp(a, inputs[0].size, free); err != nil {
			return err
		}
	}
	out.File.Expect(need)
	return nil
}

// freeTempSpace returns the free bytes of the filesystems that dirs are on, and
// those. One that does not tell counts as vast.
func freeTempSpace(dirs []string) (free int64, devices []uint64) {
	for _, dir := range dirs {
		n, device, ok := blockfile.FreeSpace(dir)
		if !ok {
			free = math.MaxInt64 / 2
		} else if !slices.Contains(devices, device) {
			free, devices = free+n, append(devices, device)
		}
	}
	return free, devices
}

func bytesOf(n int64) string { return fmt.Sprintf("%d bytes (%s)", n, humanize.IBytes(uint64(n))) }

// leastOutput returns the size of an output file where it is certain, or 0.
func (r *Run) leastOutput(out Output, a attempt) int64 {
	layout, err := r.codec.Output()
	switch {
	case err != nil || !out.File.Seekable() || out.Compression != "":
		return 0
	case layout.Width > 0 && a.Exact:
		return int64(len(r.codec.Preamble(0))) + a.Size.Count*int64(layout.Width)
	case layout.Width == 0 && layout.AsRead && !r.data.SkipBadLines:
		start, end := a.file.Extent()
		return end - start
	}
	return 0
}

// checkTemp compares free space with what the first input needs even if it packs as
// well as a sample allows, and all of M stays in memory.
func (r *Run) checkTemp(a attempt, firstBytes, free int64) error {
	if free >= a.Size.Bytes {
		return nil
	}
	size, exact := a.file.Estimate(firstBytes)
	if _, bare := a.kind.(*ram.Keys); bare && !exact { // an estimate may be too high
		size.Bytes = firstBytes / longestKeyLine * ram.KeyBytes
	}
	s, err := takeSample(r.envFor(a.kind), a.file)
	if err != nil {
		return err
	}
	least := int64(s.leastShare(max(size.Count, a.Size.Count))*float64(size.Bytes)) - r.plan.Memory
	if least <= free {
		return nil
	}
	return fmt.Errorf("%s: not enough temp space: the sort needs up to %s and at least %s, and %s are free; give a larger directory with -T",
		r.plan.TempDirs[0], bytesOf(max(a.Size.Bytes, least)), bytesOf(least), bytesOf(max(free, 0)))
}
