package job

import (
	"emsort/internal/blockfile"
	"emsort/internal/budget"
	"emsort/internal/codec"
	"emsort/internal/codec/compress"
	"emsort/internal/engine"
	"emsort/internal/inherit"
	"emsort/internal/job/input"
	"emsort/internal/kernel/ram"
	"emsort/internal/mergesort"
	"emsort/internal/stats"
)

// maxStreams bounds the open inputs if some may have a thread or a decoder.
const maxStreams = 64

// MergeSorted merges inputs that are each sorted.
func MergeSorted(spec Spec, sys System) (stats.Report, error) {
	spec.Data.AnyLength = spec.AnyLineLength
	return withRun(spec, sys, true, func(r *Run, inputs *input.Set) error {
		r.ran = Merge
		out, err := r.createOutput(spec.Output)
		if err != nil {
			return err
		}
		defer out.File.Close()
		if inputs.Size() == blockfile.UnknownSize {
			inputs.BeEager()
			out.File.BeEager()
		}
		mem, width := r.planSlots(inputs, out.Compression)
		slots, err := inputs.Slots(r.codec, mem, width)
		if err != nil {
			return err
		}
		defer func() { _ = slots.Close() }() // only after a failure
		// The first inputs tell the format of the output.
		if err := slots.Start(r.planCoders(inputs, width, out.Compression)); err != nil {
			return err
		}
		if err := r.checkFormat(out); err != nil {
			return err
		}
		return r.Write(out, func(w codec.Writer) error {
			return r.Reduce(func(env *engine.Env, sink ram.Sink) error { return mergesort.MergeInputs(env, slots, sink) }, w)
		})
	})
}

// planSlots makes the codec, and returns the buffers of the inputs, and how many of
// those can be open at once.
func (r *Run) planSlots(inputs *input.Set, f compress.Format) (mem budget.Region, width int) {
	decoders, need := inputs.Decoders()
	r.makeCodec(need)
	r.plan.LeastCoders(decoders > 0, f != compress.None)
	dirs, most := len(r.res.TempDirs), engine.MaxFanOut
	if decoders > 0 || inputs.Size() == blockfile.UnknownSize {
		most = maxStreams
	}
	most = min(len(inputs.List), most)
	mem, width = r.plan.TakeSlots(max(inherit.Available(most+dirs)-dirs, 1))
	// The kind is not known yet, and of its elements only their longest counts.
	return mem, min(width, max(mergesort.MostInputs(r.envFor(ram.NewKeys(r.team)).Shape), 2))
}

// planCoders makes room for an encoder of f and for the decoders, and narrows the
// merge until each of those has what it needs.
func (r *Run) planCoders(inputs *input.Set, width int, f compress.Format) (narrowed int, room compress.Room) {
	if f != compress.None {
		r.plan.Encoder()
	}
	decoders, need := inputs.Decoders()
	room, open := r.plan.Decoders(min(decoders, width), need)
	if open < min(decoders, width) {
		return open, room
	}
	return width, room
}
