package job

import (
	"emsort/internal/blockfile"
	"emsort/internal/budget"
	"emsort/internal/codec"
	"emsort/internal/codec/stream"
	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
)

// An input is one that can be read.
type input struct {
	path blockfile.Path
	size int64 // or blockfile.UnknownSize
}

func (sys System) paths(names []string) []blockfile.Path {
	paths := make([]blockfile.Path, len(names))
	for i, name := range names {
		paths[i].Name = name
		if name == Stdio {
			paths[i].File = sys.Stdin
		}
	}
	return paths
}

// checkInputs makes sure that every path can be read. The standard input can be
// read only once, so it is left out when it comes again.
func checkInputs(paths []blockfile.Path) (inputs []input, err error) {
	stdinSeen := false
	for _, path := range paths {
		isStdin := path.File != nil
		if isStdin && stdinSeen {
			continue
		}
		stdinSeen = stdinSeen || isStdin
		size, err := path.Check()
		if err != nil {
			return nil, err
		}
		inputs = append(inputs, input{path, size})
	}
	return inputs, nil
}

// totalSize returns the bytes of the inputs, or blockfile.UnknownSize.
func totalSize(inputs []input) (total int64) {
	for _, in := range inputs {
		if in.size < 0 {
			return blockfile.UnknownSize
		}
		total += in.size
	}
	return total
}

// Inputs are the elements of some files, one after the other.
type Inputs struct {
	*codec.Chain
	run  *Run
	list []input
}

// Open opens the first of some files, and sets aside the memory to decompress
// them. They are read through the Ring and the Stage, so they must be at their
// end or closed before Write's first element, and before the next Open.
func (r *Run) Open(paths ...blockfile.Path) (*Inputs, error) {
	inputs, err := checkInputs(paths)
	if err != nil {
		return nil, err
	}
	r.expectBytes(totalSize(inputs))
	first, err := r.openStream(inputs[0])
	if err != nil {
		return nil, err
	}
	return r.chain(first, inputs)
}

// open is Open as the first step of a run, when nothing has used the codec yet.
// The window of a pipe shows only now, and may still shorten the lines.
func (r *Run) open(inputs []input) (*Inputs, error) {
	first, err := r.openStream(inputs[0])
	if err != nil {
		return nil, err
	}
	if r.data.IsText && !r.shortLines && isLargeWindow(r.needOf(first), r.plan.Memory) {
		r.shortLines, r.mem = true, r.beforeCodec
		r.codec = r.newCodec()
	}
	return r.chain(first, inputs)
}

func (r *Run) openStream(in input) (*stream.Stream, error) {
	file, err := r.disk.OpenInput(in.path, r.ring)
	if err != nil {
		return nil, err
	}
	return stream.New(file), nil
}

// chain takes over first, which is the first of the inputs.
func (r *Run) chain(first *stream.Stream, inputs []input) (*Inputs, error) {
	stage := r.stage
	decoded := stage.Take(len(stage) / 2)
	firstRoom, laterRoom := r.newChainRoom(inputs)
	chain, err := codec.NewChain(r.codec, len(inputs), func(i int) (*stream.Stream, error) {
		if i == 0 {
			return r.decompress(first, decoded, firstRoom)
		}
		later, err := r.openStream(inputs[i])
		if err != nil {
			return nil, err
		}
		return r.decompress(later, decoded, laterRoom)
	}, stage)
	if err != nil {
		return nil, err
	}
	return &Inputs{chain, r, inputs}, nil
}

// Input describes the inputs to an engine. They must not have been read yet.
func (in *Inputs) Input() engine.Input { return in.describe(in.Chain, in.File()) }

// describe is Input for any source of the same elements. first may be nil.
func (in *Inputs) describe(src ram.Source, first codec.File) engine.Input {
	r := in.run
	described := engine.Input{Source: growingSource{src, r}}
	if first == nil {
		return described
	}
	described.Size, described.Exact = first.Estimate(totalSize(in.list))
	if len(in.list) > 1 {
		described.Exact = false
		return described
	}
	described.Sample = func(dst ram.Batch, spots int, scratch budget.Region) (int, error) {
		return first.Sample(dst, min(spots, len(dst)/ram.Grain), scratch, r.rand)
	}
	return described
}

// A growingSource tells the run how large an input of unknown size has become.
type growingSource struct {
	ram.Source
	run *Run
}

func (s growingSource) Read(dst ram.Batch) (int, error) {
	s.run.expectBytes(s.run.sys.Stats.InputBytes.Load())
	return s.Source.Read(dst)
}
