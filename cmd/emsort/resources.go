package main

import (
	"emsort/internal/blockfile"
	"emsort/internal/cli/process"
	"emsort/internal/job"
)

// resourceFlags say what a run may use.
type resourceFlags struct{ process.Wishes }

func (r *resourceFlags) define(f flags) {
	r.Algo, r.Direct = job.Auto, blockfile.DirectAuto
	f.size(&r.Memory, "memory", "M", "all data memory of the run, such as 64MiB (default: taken in steps, while the machine and cgroup have some free)")
	f.size(&r.Block, "block-size", "B", "the transfer unit, from 4KiB to M/8 (default: chosen from M and the input)")
	f.parsed("buffer-size", "S", "SIZE", "-M as GNU sort spells it: KiB, or with b, K, M, G, T or %", r.SetBufferSize)
	f.Flags().StringArrayVarP(&r.TempDirs, "temporary-directory", "T", nil, "put temp space in `DIR`; several are used in turn (default: $TMPDIR, /tmp or /var/tmp)")
	_ = f.MarkFlagDirname("temporary-directory")
	f.parsed("compress-program", "", "PROG", "compress temp space, with a method that is built in; PROG is not run", func(string) error {
		r.CompressTemp = true
		return nil
	})
	choice(f, &r.Direct, "direct", blockfile.DirectModes, "bypass the page cache")
	f.count(&r.Workers, "parallel", 1, "worker threads (default: the CPUs the process may use)")
	f.Flags().BoolVar(&r.Textbook, "textbook", false, "use the paper's fan-out and splitter rules")
}
