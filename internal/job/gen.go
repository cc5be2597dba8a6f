package job

import (
	"emsort/internal/blockfile"
	"emsort/internal/format"
	"emsort/internal/ram"
)

// genMemory is all that writing keys needs.
const genMemory = 32 << 20

// Generate writes the count keys of src to an output, in format f.
func Generate(src ram.Source, count int64, f format.Format, name *string, workers int, sys System) error {
	r := Resources{Memory: genMemory, Block: 1 << 20, TempDirs: []string{DefaultTempDir()}, Direct: blockfile.DirectAuto, Workers: workers}
	s, err := NewSession(r, sys, format.Options{Format: f, OutputFormat: f}, 8*count)
	if err != nil {
		return err
	}
	defer s.Close()
	s.Codec.UseKeys()
	out, err := s.createOutput(name)
	if err != nil {
		return err
	}
	defer out.file.Close()
	if err := out.check(name); err != nil {
		return err
	}
	s.Stats.Enter("generate")
	s.Stats.KeysIn.Store(count)
	return out.write(true, func(sink ram.Sink) error {
		return ram.Drain(src, ram.TakeBatch(&s.Env().Mem, 1<<20), s.Counted(sink))
	})
}
