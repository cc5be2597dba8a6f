package job

import (
	"emsort/internal/blockfile"
	"emsort/internal/codec"
	"emsort/internal/kernel/ram"
)

// genMemory is all that writing keys needs.
const genMemory = 32 << 20

// Generate writes the count keys of src to an output, in format f.
func Generate(src ram.Source, count int64, f codec.Format, name *string, workers int, sys System) error {
	size := ram.KeyBytes * count
	plan, err := NewPlan(Resources{Memory: genMemory, Block: 1 << 20, TempDirs: []string{DefaultTempDir()}, Direct: blockfile.DirectAuto, Workers: workers}, size)
	if err != nil {
		return err
	}
	r, err := Start(plan, Keys(codec.Options{Format: f, OutputFormat: f}), sys)
	if err != nil {
		return err
	}
	defer r.Close()
	r.expectBytes(size)
	out, err := r.createOutput(name)
	if err != nil {
		return err
	}
	defer out.File.Close()
	if err := r.checkFormat(out, name); err != nil {
		return err
	}
	sys.Stats.Enter("generate")
	sys.Stats.KeysIn.Store(count)
	res, buf := r.startResult(out), ram.Batch(r.Take(drainBytes))
	err = res.encode(r.codec, true, func(w codec.Writer) error {
		return r.Reduce(func(sink ram.Sink) error { return ram.Drain(src, buf, sink) }, w)
	})
	if err != nil {
		return err
	}
	return res.commit()
}
