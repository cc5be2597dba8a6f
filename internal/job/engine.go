package job

import (
	"emsort/internal/budget"
	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
	"emsort/internal/storage/temp"
)

// Env returns the surroundings for an engine, with all the memory that is left.
// Only one may be in use at a time.
func (r *Run) Env() *engine.Env { return r.envFor(r.codec.Kind()) }

func (r *Run) envFor(kind ram.Kind) *engine.Env {
	env, _ := r.envBeside(kind, func(ram.Kind) int { return 0 })
	return env
}

// envBeside also returns memory that the engine does without.
func (r *Run) envBeside(kind ram.Kind, bytes func(ram.Kind) int) (*engine.Env, budget.Region) {
	shape, mem, side := r.plan.Engine(kind, bytes)
	store := &temp.Store{
		Space: r.temp, Kind: kind, Team: r.team, Block: shape.Block,
		Pack: ram.IsBare(kind) && !r.res.Textbook, Compress: r.res.CompressTemp,
	}
	return &engine.Env{Shape: shape, Mem: mem, Store: store, Stats: r.sys.Stats, Rand: r.rand}, side
}

// aim returns the shape of the engine that sorts an input, if memory is free.
func (r *Run) aim(kind ram.Kind, in engine.Input) engine.Shape {
	if r.reduction().Any() { // the size of the input says little then
		return r.plan.Whole(kind)
	}
	return r.plan.Aim(kind, in)
}

// envToSort returns the surroundings for a sort of in, which is to have the shape most.
// They can still grow if that may keep all of the input out of temp space.
func (r *Run) envToSort(kind ram.Kind, in engine.Input, most engine.Shape) *engine.Env {
	env := r.envFor(kind)
	if most.Memory > env.Memory {
		env.Supply = &supply{run: r, kind: kind, most: most, input: in.Size.Bytes}
		if !r.reduction().Any() && !most.MayFit(in) {
			env.Grow(most.Memory)
			env.Settle()
		}
	}
	return env
}
