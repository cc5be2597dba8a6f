package job

import (
	"fmt"
	"math"
	"slices"

	"github.com/dustin/go-humanize"

	"emsort/internal/blockfile"
	"emsort/internal/engine"
	"emsort/internal/ram"
)

const (
	// spaceSpots is the number of pages that the need for temp space is judged by.
	spaceSpots     = 32
	longestKeyLine = 24
)

// checkSpace refuses a sort whose output or temp space cannot fit, and reserves
// the output's.
func (o *output) checkSpace(inputs *chain, in engine.Input, sizes inputSizes) error {
	need := o.leastOutput(inputs, in, sizes)
	outFree, outDevice, known := int64(0), uint64(0), false
	if need > 0 {
		outFree, outDevice, known = blockfile.FreeSpace(o.file.Dir())
	}
	if known && need > outFree {
		return fmt.Errorf("%s: not enough space: the output needs %s beside any old one, and %s are free; write it elsewhere (-T moves only the temp space)",
			o.file.Name(), bytesOf(need), bytesOf(outFree))
	}
	if env := o.Env(); in.Size.Bytes > 0 && !env.InMemory(in.Size) {
		free, devices := int64(0), []uint64{}
		for _, dir := range o.TempDirs {
			n, device, ok := blockfile.FreeSpace(dir)
			if !ok {
				free = math.MaxInt64 / 2
			} else if !slices.Contains(devices, device) {
				free, devices = free+n, append(devices, device)
			}
		}
		if known && slices.Contains(devices, outDevice) {
			free -= need
		}
		if err := o.checkTemp(env, inputs, in, sizes.first, free); err != nil {
			return err
		}
	}
	o.file.Expect(need)
	return nil
}

func bytesOf(n int64) string { return fmt.Sprintf("%d bytes (%s)", n, humanize.IBytes(uint64(n))) }

// leastOutput returns the size of an output file where it is certain, or 0.
func (o *output) leastOutput(inputs *chain, in engine.Input, sizes inputSizes) int64 {
	c := o.Codec
	if !o.file.Seekable() || o.compression != "" || c.Unique || c.Count || !inputs.current.IsFile() {
		return 0
	}
	if c.Lines != nil {
		return max(sizes.first-3, 0) // less a byte order mark
	}
	if size, fixed := c.OutputBytes(in.Size.Count); fixed && in.Exact {
		return size
	}
	return 0
}

// checkTemp compares free space with what the first input needs even if it packs as
// well as a sample allows, and all of M stays in memory.
func (o *output) checkTemp(env *engine.Env, inputs *chain, in engine.Input, firstBytes, free int64) error {
	if free >= in.Size.Bytes {
		return nil
	}
	size, exact := inputs.current.Estimate(firstBytes)
	if !exact {
		// An estimate may be too high. But no record is smaller than its line,
		// and no clean line of a key is longer than longestKeyLine.
		if size.Bytes = firstBytes / longestKeyLine * ram.KeyBytes; o.Codec.HasRecords() {
			size.Bytes = firstBytes
		}
	}
	scratch := env.Mem.Take(len(env.Mem) / 4)
	area := ram.Batch(env.Mem)
	n, err := inputs.sample(engine.SampleRoom(env.Kind, area, spaceSpots), spaceSpots, scratch)
	if n == 0 || err != nil {
		return err
	}
	var sorted ram.Batch
	if err := env.Kind.Sort(area, n, ram.SinkFunc(func(b ram.Batch) error {
		sorted = append(sorted, b...)
		return nil
	})); err != nil {
		return err
	}
	least := int64(leastShare(env, sorted, max(size.Count, in.Size.Count))*float64(size.Bytes)) - o.Memory
	if least <= free {
		return nil
	}
	return fmt.Errorf("%s: not enough temp space: the sort needs up to %s and at least %s, and %s are free; give a larger directory with -T",
		o.TempDirs[0], bytesOf(max(in.Size.Bytes, least)), bytesOf(least), bytesOf(max(free, 0)))
}

// leastShare returns a low estimate of the part of their size that count
// elements like a sorted sample take in temp space. Copies may become a count,
// and packed keys take the bits of the gaps between them.
func leastShare(env *engine.Env, sorted ram.Batch, count int64) float64 {
	const share = 0.8 // of the elements, which have at least the gap found below
	var gaps []uint64
	for k := env.Kind; len(k.First(sorted)) < len(sorted); sorted = k.Skip(sorted, 1) {
		if next := k.Skip(sorted, 1); env.Store.Pack {
			gaps = append(gaps, k.Prefix(next)-k.Prefix(sorted))
		} else {
			gaps = append(gaps, uint64(k.Compare(next, sorted)))
		}
	}
	if len(gaps) == 0 {
		return 0
	}
	slices.Sort(gaps)
	gap := float64(gaps[int((1-share)*float64(len(gaps)))])
	if !env.Store.Pack {
		return share * gap
	}
	return share * math.Log2(max(gap*float64(len(gaps))/float64(count), 1)) / 64
}
