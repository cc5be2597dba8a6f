package job

import (
	"emsort/internal/codec"
	"emsort/internal/job/input"
	"emsort/internal/stats"
)

// checking stands in for the engine of a check.
const checking Algo = "check"

// Check returns a *codec.Disorder unless the one input is sorted.
func Check(spec Spec, sys System) (stats.Report, error) {
	spec.Data.AnyLength = spec.AnyLineLength
	return withRun(spec, sys, false, func(r *Run, inputs *input.Set) error {
		r.ran = checking
		sys.Stats.Enter("check")
		inputs.BeEager()
		chain, err := r.chain(inputs)
		if err != nil {
			return err
		}
		defer func() { _ = chain.Close() }() // all is known by then
		reader, err := chain.Current()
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
