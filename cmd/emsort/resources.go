package main

import (
	"runtime"

	"github.com/spf13/cobra"

	"emsort/internal/blockfile"
	"emsort/internal/budget"
	"emsort/internal/job"
)

// raisedBuffer is what an -S that is too small becomes, so that it still takes
// lines of 64 KiB.
const raisedBuffer = 1 << 20

// resourceFlags say what a run may use.
type resourceFlags struct {
	job.Resources
	bufferSize int64 // -S, or negative
}

func (r *resourceFlags) define(f flags) {
	r.Algo, r.Direct, r.bufferSize = job.Auto, blockfile.DirectAuto, -1
	f.size(&r.Memory, "memory", "M", "all data memory of the run, such as 64MiB (default: a share of what the machine, cgroup and ulimit allow)")
	f.size(&r.Block, "block-size", "B", "the transfer unit, from 4KiB to M/8 (default: chosen from M and the input)")
	f.parsed("buffer-size", "S", "SIZE", "-M as GNU sort spells it: KiB, or with b, K, M, G, T or %", func(s string) error {
		size, err := budget.ParseBufferSize(s, budget.SystemLimits().Machine)
		r.bufferSize = max(r.bufferSize, size)
		return err
	})
	f.Flags().StringArrayVarP(&r.TempDirs, "temporary-directory", "T", nil, "put temp space in `DIR`; several are used in turn (default: $TMPDIR, /tmp or /var/tmp)")
	f.complete("temporary-directory", nil, cobra.ShellCompDirectiveFilterDirs)
	choice(f, &r.Direct, "direct", []blockfile.DirectMode{blockfile.DirectAuto, blockfile.DirectOn, blockfile.DirectOff}, "bypass the page cache")
	f.count(&r.Workers, "parallel", 1, "worker threads (default: the CPUs the process may use)")
	f.Flags().BoolVar(&r.Textbook, "textbook", false, "use the paper's fan-out and splitter rules")
}

func (r *resourceFlags) defineAlgo(f flags) { choice(f, &r.Algo, "algo", job.Algos, "the engine") }

// given returns the resources as the flags have them, with zero for defaults.
func (r *resourceFlags) given() job.Resources {
	res := r.Resources
	if least := job.MinBlocks * min(max(res.Block, job.MinBlock), 1<<56); res.Memory == 0 && r.bufferSize >= least {
		res.Memory = r.bufferSize
	} else if res.Memory == 0 && r.bufferSize >= 0 {
		res.Memory = max(least, raisedBuffer)
	}
	return res
}

// resolve fills in the defaults for this machine, and checks that M can be had.
func (r *resourceFlags) resolve() (job.Resources, error) {
	res, limits := r.given(), budget.SystemLimits()
	switch {
	case res.Memory == 0:
		res.Memory = limits.Default()
	case r.Memory == 0: // to GNU sort, -S is only an upper limit
		res.Memory = min(res.Memory, limits.Most())
	}
	if len(res.TempDirs) == 0 {
		res.TempDirs = []string{job.DefaultTempDir()}
	}
	if res.Workers == 0 {
		res.Workers = runtime.GOMAXPROCS(0)
	}
	if err := res.Validate(); err != nil {
		return res, err
	}
	return res, limits.Check(res.Memory)
}
