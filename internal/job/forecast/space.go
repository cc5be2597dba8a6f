package forecast

import (
	"fmt"
	"math"
	"slices"

	"github.com/dustin/go-humanize"

	"emsort/internal/blockfile"
	"emsort/internal/job/output"
	"emsort/internal/kernel/ram"
)

// longestKeyLine is the longest line of a key in a clean file.
const longestKeyLine = 24

// CheckSpace refuses a sort whose output or temp space cannot fit. On one
// filesystem they need room side by side only if temp space cannot be given back.
func (o Outlook) CheckSpace(out *output.Output, tempDirs []string) error {
	if o.First == nil || o.Reduces {
		return nil // nothing is certain
	}
	need := o.leastOutput(out)
	outFree, outDevice, known := int64(0), uint64(0), false
	if need > 0 {
		outFree, outDevice, known = blockfile.FreeSpace(out.File.Dir())
	}
	if known && need > outFree {
		return fmt.Errorf("%s: not enough space: the output needs %s beside any old one, and %s are free; write it elsewhere (-T moves only the temp space)",
			out.File.Name(), bytesOf(need), bytesOf(outFree))
	}
	if o.Size.Bytes > 0 && !o.Env.Store.Compress && !o.Shape.InMemory(o.Size) {
		free, devices := freeTempSpace(tempDirs)
		if known && slices.Contains(devices, outDevice) && !out.File.CanPunch() {
			free -= need
		}
		if err := o.checkTemp(tempDirs[0], free); err != nil {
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
func (o Outlook) leastOutput(out *output.Output) int64 {
	layout, err := o.Codec.Output()
	switch {
	case err != nil || !out.IsPlainFile():
		return 0
	case layout.Width > 0 && o.Exact:
		return int64(len(o.Codec.Preamble(0))) + o.Size.Count*int64(layout.Width)
	case layout.Width == 0 && layout.AsRead && !o.SkipsLines:
		start, end := o.First.Extent()
		return end - start
	}
	return 0
}

// checkTemp compares free space with what the first input needs even if it packs as
// well as a sample allows, and all of M stays in memory.
func (o Outlook) checkTemp(dir string, free int64) error {
	if free >= o.Size.Bytes {
		return nil
	}
	firstBytes := o.Inputs[0].Size
	size, exact := o.First.Estimate(firstBytes)
	if ram.IsBare(o.Env.Kind) && !exact { // an estimate may be too high
		size.Bytes = firstBytes / longestKeyLine * ram.KeyBytes
	}
	s, err := takeSample(o.Env, o.First)
	if err != nil {
		return err
	}
	least := int64(s.leastShare(max(size.Count, o.Size.Count))*float64(size.Bytes)) - int64(o.Shape.Asked.M)
	if least <= free {
		return nil
	}
	return fmt.Errorf("%s: not enough temp space: the sort needs up to %s and at least %s, and %s are free; give a larger directory with -T",
		dir, bytesOf(max(o.Size.Bytes, least)), bytesOf(least), bytesOf(max(free, 0)))
}
