package job

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"emsort/internal/codec"
	"emsort/internal/codec/compress"
	"emsort/internal/codec/stream"
	"emsort/internal/kernel/ram"
	"emsort/internal/storage/publish"
)

// An Output is where a result goes.
type Output struct {
	File        *publish.Output
	Compression compress.Format
	// Bare leaves out what a file of the format starts with.
	Bare bool
}

// createOutput checks that the output can be written, and changes nothing
// there. A nil name is the standard output.
func (r *Run) createOutput(name *string) (out Output, err error) {
	if name == nil {
		out.File = publish.Adopt(r.disk, r.sys.Stdout, "standard output")
		return out, nil
	}
	if r.codecs() != nil {
		if out.Compression, err = compress.ForOutput(*name); err != nil {
			return out, err
		}
	}
	out.File, err = publish.Create(r.disk, *name, r.plan.TempDirs[0])
	return out, err
}

// checkFormat makes sure that the output's format suits what was asked for, and
// its place. The first input settles that format.
func (r *Run) checkFormat(out Output, name *string) error {
	layout, err := r.codec.Output()
	if err != nil {
		return err
	}
	f := layout.Format
	keys := layout.KeyType != "" && r.data.RecordSize == 0 // also under a bare -n
	if !f.IsText() && out.File.IsTerminal() {
		if !keys {
			return errors.New("will not write records to a terminal; use -o FILE")
		}
		return fmt.Errorf("will not write %s to a terminal; use -o FILE or %s", f, r.convertingFlag(codec.Text))
	}
	if name != nil && keys && !r.data.Count {
		r.noteMisnamedKeys(*name, layout)
	}
	return nil
}

// convertingFlag returns what writes keys in a format. Under -n, which also reads
// binary keys, --output-format is of no use.
func (r *Run) convertingFlag(f codec.Format) string {
	if r.data.IsText {
		return fmt.Sprintf("--output-format %s in place of -n", f)
	}
	return "--output-format " + string(f)
}

// noteMisnamedKeys says so if a key file's name claims what it will not hold.
func (r *Run) noteMisnamedKeys(name string, layout codec.Layout) {
	f, named, namedType := layout.Format, codec.ByExtension(name), codec.TypeByExtension(name)
	bothText := named.IsText() && f.IsText()
	switch {
	case r.data.OutputFormat == codec.Auto && named != codec.Auto && named != f && !bothText:
		r.sys.Note(fmt.Sprintf("%s is written as %s, like the input; %s converts it", name, f, r.convertingFlag(named)))
	case f == codec.Bin && namedType != "" && namedType != layout.KeyType:
		r.sys.Note(fmt.Sprintf("%s gets %s keys, whatever its name says; to read it, give --key-type %s", name, layout.KeyType, layout.KeyType))
	}
}

// Write encodes what produce puts out through Sort and Reduce, and commits the
// file. It takes over the Ring and the Stage with the first element, and must be
// the run's last use of temp space.
func (r *Run) Write(out Output, produce func(codec.Writer) error) error {
	res := r.startResult(out)
	if err := res.encode(r.codec, false, produce); err != nil {
		return err
	}
	return res.commit()
}

// A result is an Output that is being written.
type result struct {
	run *Run
	Output
	bytes   io.Writer
	encoder io.Closer // nil without compression
}

// startResult must come before an engine gets its memory.
func (r *Run) startResult(out Output) *result {
	out.File.Start(r.ring)
	res := &result{run: r, Output: out, bytes: &firstWrite{Writer: stream.NewWriter(out.File, r.team), before: r.temp.GiveBack}}
	if room := r.writeRoom(out.Compression); room > 0 {
		r.mem.heap = max(r.mem.heap, room)
		encoder := r.sys.Codecs.NewWriter(res.bytes, out.Compression, r.room(room))
		res.bytes, res.encoder = encoder, encoder
	}
	return res
}

// A firstWrite calls before, once, when the first bytes come.
type firstWrite struct {
	io.Writer
	before func()
}

func (w *firstWrite) Write(p []byte) (int, error) {
	if w.before != nil && len(p) > 0 {
		w.before()
		w.before = nil
	}
	return w.Writer.Write(p)
}

// encode writes what produce puts out, in c's format. complete says that produce
// reads all its input first, and drops none of it.
func (res *result) encode(c codec.Codec, complete bool, produce func(codec.Writer) error) error {
	r, target := res.run, codec.Output{Writer: res.bytes}
	layout, err := c.Output()
	switch {
	case err != nil:
		return err
	case res.Bare:
		return writeAll(c.NewWriter(res.bytes, r.stage), produce)
	case !layout.Format.IsCounted():
	case complete:
		target.Count = r.sys.Stats.KeysIn.Load
	case res.File.Seekable() && res.encoder == nil:
		target.Patch = res.File.Patch
	default:
		return res.countThenEncode(c, produce)
	}
	return writeAll(codec.Frame(c, target, r.stage), produce)
}

// countThenEncode is for a count that goes first, where there is no going back.
func (res *result) countThenEncode(c codec.Codec, produce func(codec.Writer) error) error {
	r := res.run
	kept := r.newSpool(c.Kind())
	if err := produce(kept); err != nil {
		return err
	}
	keys, err := kept.reread()
	if err != nil {
		return err
	}
	target := codec.Output{Writer: res.bytes, Count: kept.count}
	return writeAll(codec.Frame(c, target, r.stage), func(w codec.Writer) error {
		env := r.Env()
		return ram.Drain(keys, ram.TakeBatch(&env.Mem, min(len(env.Mem), drainBytes)), w)
	})
}

// drainBytes is a batch that gives every worker a share, and stays in the cache.
const drainBytes = 1 << 20

func writeAll(w codec.Writer, produce func(codec.Writer) error) error {
	if err := produce(w); err != nil {
		return err
	}
	return w.Close()
}

// commit ends the file, empties temp space, and puts the file in place.
func (res *result) commit() error {
	r := res.run
	if res.encoder != nil {
		if err := res.encoder.Close(); err != nil {
			return err
		}
	}
	if err := cmp.Or(r.temp.Err(), r.balance()); err != nil {
		return err
	}
	r.sys.Stats.Enter("commit")
	r.temp.Discard()
	if err := res.File.Commit(); err != nil {
		return err
	}
	r.codec.Finish()
	return nil
}
