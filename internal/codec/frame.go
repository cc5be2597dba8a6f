package codec

import (
	"io"

	"emsort/internal/budget"
	"emsort/internal/kernel/ram"
)

// An Output is where a whole file is written.
type Output struct {
	io.Writer
	// Aside, if not nil, goes around the elements.
	Aside *Aside
	// A Format that IsCounted needs one of these. Count returns the number of
	// keys to come, and is called at the first write. If it is nil, Patch
	// overwrites the first bytes of the output, after the last write.
	Count func() int64
	Patch func(header []byte) error
}

// Frame returns c's Writer, with c's Preamble before the elements. It too
// touches neither out nor stage before its first call.
func Frame(c Codec, out Output, stage budget.Region) Writer {
	return &frame{codec: c, out: out, elements: c.NewWriter(out.Writer, stage)}
}

type frame struct {
	codec    Codec
	out      Output
	elements Writer
	started  bool
	// patch is set if the count in the preamble has to be put right at the end.
	patch   bool
	written int64
}

func (f *frame) start() error {
	if f.started {
		return nil
	}
	f.started = true
	layout, err := f.codec.Output()
	if err != nil {
		return err
	}
	var count int64
	if layout.Format.IsCounted() && f.out.Count != nil {
		count = f.out.Count()
	} else {
		f.patch = layout.Format.IsCounted()
	}
	return f.out.Aside.WriteTop(f.out.Writer, f.codec.Preamble(count))
}

func (f *frame) Write(b ram.Batch) error {
	if err := f.start(); err != nil {
		return err
	}
	if f.patch {
		f.written += int64(f.codec.Kind().Count(b))
	}
	return f.elements.Write(b)
}

func (f *frame) WriteCounted(b ram.Batch, counts []int64) error {
	if err := f.start(); err != nil {
		return err
	}
	return f.elements.WriteCounted(b, counts)
}

func (f *frame) Close() error {
	if err := f.codec.Conclude(); err != nil {
		return err
	}
	if err := f.start(); err != nil {
		return err
	}
	if err := f.elements.Close(); err != nil {
		return err
	}
	if err := f.out.Aside.WriteBottom(f.out.Writer); err != nil || !f.patch {
		return err
	}
	return f.out.Patch(f.codec.Preamble(f.written))
}
