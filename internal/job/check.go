package job

import (
	"emsort/internal/codec"
	"emsort/internal/stats"
)

// Check returns a *codec.Disorder unless the one input is sorted.
func Check(spec Spec, sys System) (stats.Report, error) {
	spec.Data.AnyLength = spec.AnyLineLength
	return withRun(spec, sys, func(r *Run, list []input) error {
		r.ran = "check"
		sys.Stats.Enter("check")
		inputs, err := r.open(list)
		if err != nil {
			return err
		}
		defer func() { _ = inputs.Close() }() // all is known by then
		reader, err := inputs.Current()
		if err != nil {
			return err
		}
		if err := codec.Check(r.codec, reader, r.team, r.Env().Mem, spec.Data.Unique); err != nil {
			return err
		}
		r.codec.Finish()
		return nil
	})
}
