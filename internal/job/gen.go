package job

import (
	"emsort/internal/blockfile"
	"emsort/internal/codec"
	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
)

// genMemory is all that writing keys needs.
const genMemory = 32 << 20

// Generate writes the count keys of src to an output, in format f.
func Generate(src ram.Source, count int64, f codec.Format, name *string, workers int, sys System) error {
	res := Resources{Memory: genMemory, Block: 1 << 20, TempDirs: []string{DefaultTempDir()}, Direct: blockfile.DirectAuto, Workers: workers}
	r, err := Start(res, Keys(codec.Options{Format: f, OutputFormat: f}), ram.KeyBytes*count, sys)
	if err != nil {
		return err
	}
	defer r.Close()
	out, err := r.createOutput(name)
	if err != nil {
		return err
	}
	defer out.File.Close()
	if err := r.checkFormat(out); err != nil {
		return err
	}
	sys.Stats.Enter("generate")
	sys.Stats.KeysIn.Store(count)
	r.startOutput(out)
	err = r.encode(out, r.codec, true, func(w codec.Writer) error {
		return r.Reduce(func(env *engine.Env, sink ram.Sink) error { return drain(env, src, sink) }, w)
	})
	if err != nil {
		return err
	}
	return r.commit(out)
}
