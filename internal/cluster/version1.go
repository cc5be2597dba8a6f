package cluster

import (
	"encoding/binary"
	"slices"

	"emsort/internal/codec"
	"emsort/internal/job"
	"emsort/internal/kernel/ram"
)

// Version 1 sorted one file of bare u64 keys. Its data files and results are what
// later versions have for those, but for some fields, so it is converted as it is read.

type manifest1 struct {
	version
	ID      string `json:"id"`
	Request struct {
		Input   string       `json:"input"`
		Output  string       `json:"output"`
		Format  codec.Format `json:"format"`
		Reverse bool         `json:"reverse"`
		Unique  bool         `json:"unique"`
		Workers int          `json:"workers"`
	} `json:"request"`
	Identity identity `json:"input_identity"`
	// Slices has the offsets at which the slices start, and the input's end.
	Slices []int64 `json:"slices"`
	// Splitters has a key for each boundary between workers.
	Splitters []uint64      `json:"splitters"`
	Staged    string        `json:"staged_output"`
	Resources job.Resources `json:"resources"`
}

func (old *manifest1) convert() *manifest {
	r := old.Request
	m := &manifest{
		Version: formatVersion, ID: old.ID, Identities: []identity{old.Identity},
		Request: Request{Inputs: []string{r.Input}, Output: r.Output, Format: r.Format, Workers: r.Workers},
		Layout:  layout{r.Format, codec.U64, codec.Little},
		Split:   new(split), Placed: r.Unique, Staged: old.Staged, Resources: old.Resources,
	}
	if r.Reverse {
		m.Request.Flags = append(m.Request.Flags, "-r")
	}
	if r.Unique {
		m.Request.Flags = append(m.Request.Flags, "-u")
	}
	for i := 1; i < len(old.Slices); i++ {
		m.Slices = append(m.Slices, []span{{Offset: old.Slices[i-1], Length: old.Slices[i] - old.Slices[i-1]}})
	}
	distinct := slices.Compact(slices.Clone(old.Splitters))
	for _, key := range distinct {
		m.Split.Splitters = append(m.Split.Splitters, binary.LittleEndian.AppendUint64(nil, key))
	}
	for _, key := range old.Splitters {
		i, _ := slices.BinarySearch(distinct, key)
		m.Split.At = append(m.Split.At, i)
	}
	return m
}

// fillInHeld gives a result of version 1 the sizes that it had no need of.
func (r *result) fillInHeld() {
	for i, t := range r.Subsets {
		if t.Held == 0 {
			r.Subsets[i].Held = t.Count * ram.KeyBytes
		}
	}
}
