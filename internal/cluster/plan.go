package cluster

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"

	"emsort/internal/blockfile"
	"emsort/internal/budget"
	"emsort/internal/codec"
	"emsort/internal/job"
	"emsort/internal/ram"
	"emsort/internal/stats"
)

const (
	// planMemory is all that the submitting process needs, whatever the tasks get.
	planMemory = 8 << 20
	// spotsPerWorker pages are sampled for each worker. Even if all keys of a
	// page are alike, a share is then off by about 6%.
	spotsPerWorker = 256
	// keysPerWorker is about how many keys of the sample are kept for each worker.
	keysPerWorker = 4096
	// smallInput is read whole: it has too few pages to sample.
	smallInput = 16 << 20
)

// A planner looks at the input on the submitting machine.
type planner struct {
	run    *job.Run
	sys    job.System
	reader codec.Reader
	size   int64
}

// newPlanner opens the input, and settles the request's format.
func newPlanner(r *Request, direct blockfile.DirectMode, sys job.System) (*planner, error) {
	path := blockfile.Path{Name: r.Input}
	size, err := path.Check()
	if id, _ := identify(r.Input); err == nil && size < 0 && (id.Size > 0 || !isRegular(r.Input)) {
		err = fmt.Errorf("%s: cluster needs a regular file that all nodes can read", r.Input)
	}
	if err != nil {
		return nil, err
	}
	plan, err := job.NewPlan(job.Resources{Memory: planMemory, Block: 64 << 10, Direct: direct, Workers: 1}, 0)
	if err != nil {
		return nil, err
	}
	run, err := job.Start(plan, job.Keys(codec.Options{Format: r.Format, OutputFormat: codec.Auto, KeyType: codec.U64, Reverse: r.Reverse}), sys)
	if err != nil {
		return nil, err
	}
	p := &planner{run: run, sys: sys, size: max(size, 0)}
	inputs, err := run.Open(path)
	if err == nil {
		p.reader, err = inputs.Current()
	}
	if err != nil {
		run.Close()
		return nil, err
	}
	if r.Format = p.reader.Layout().Format; r.Format != codec.Bin && r.Format != codec.Text {
		err = fmt.Errorf("%s: cluster sorts bin and text, not %s", r.Input, r.Format)
	} else if size > 0 && p.reader.File() == nil {
		err = fmt.Errorf("%s: cluster cannot slice gzip, zstd or UTF-16; decode it first", r.Input)
	}
	if err != nil {
		p.close()
		return nil, err
	}
	return p, nil
}

func isRegular(name string) bool {
	info, err := os.Stat(name)
	return err == nil && info.Mode().IsRegular()
}

func (p *planner) close() stats.Report {
	_ = p.reader.Close() // it was only looked at
	defer p.run.Close()
	return p.run.Report()
}

// plan fills in the slices and the splitters.
func (p *planner) plan(m *manifest) error {
	workers, file := int64(m.Request.Workers), p.reader.File()
	if file == nil { // it is empty
		m.Slices, m.Splitters = make([]int64, workers+1), make([]uint64, workers-1)
		return nil
	}
	start, _ := file.Extent()
	mem := p.run.Env().Mem
	m.Slices = []int64{min(start, p.size)}
	for i := int64(1); i < workers; i++ {
		at, err := file.Boundary(m.Slices[0]+(p.size-m.Slices[0])/workers*i, mem)
		if err != nil {
			return err
		}
		m.Slices = append(m.Slices, max(at, m.Slices[i-1]))
	}
	m.Slices = append(m.Slices, p.size)

	sample, err := p.sample(m.Request.Workers, mem)
	slices.Sort(sample)
	m.Splitters = make([]uint64, workers-1)
	for i := range m.Splitters {
		if len(sample) > 0 {
			m.Splitters[i] = sample[len(sample)*(i+1)/int(workers)]
		}
	}
	return err
}

// sample returns keys that stand for all of the input.
func (p *planner) sample(workers int, mem budget.Region) (sample []uint64, err error) {
	p.sys.Stats.Enter("sample")
	rng := rand.New(rand.NewPCG(p.sys.Seed, 1))
	thin := func(bytes int64) ram.SinkFunc {
		stride := int(bytes/8/keysPerWorker)/workers + 1
		return func(batch ram.Batch) error {
			b := batch.Keys()
			for i := rng.IntN(stride); i < len(b); i += stride {
				sample = append(sample, b[i])
			}
			return nil
		}
	}
	scratch := mem.Take(spotsPerWorker * budget.Align)
	buf := ram.KeyBatch(mem.TakeWords(spotsPerWorker * budget.Align / 2)) // a page has no more keys
	if p.size <= smallInput {
		err = ram.Drain(p.reader, buf, thin(p.size))
		return sample, err
	}
	for range workers {
		n, err := p.reader.File().Sample(buf, spotsPerWorker, scratch, rng)
		if err = cmp.Or(err, thin(int64(workers*len(scratch)))(buf[:n])); err != nil {
			return nil, err
		}
	}
	return sample, nil
}
