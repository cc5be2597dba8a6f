package job

import (
	"cmp"
	"fmt"

	"emsort/internal/budget"
	"emsort/internal/format"
	"emsort/internal/publish"
	"emsort/internal/ram"
	"emsort/internal/temp"
)

// An output is where a session's result goes.
type output struct {
	*Session
	file        *publish.Output
	compression format.Compression
	// spool is memory for one stream beside the engine's, if that can be needed.
	spool budget.Region
}

// createOutput checks that the output can be written. It changes nothing there.
func (s *Session) createOutput(name *string) (o *output, err error) {
	o = &output{Session: s}
	if name == nil {
		o.file = publish.Adopt(s.Disk, s.Stdout, "standard output")
		return o, nil
	}
	o.compression = format.CompressionOf(*name)
	s.Heap = max(s.Heap, o.compression.WriteHeap())
	o.file, err = publish.Create(s.Disk, *name, s.TempDirs[0])
	return o, err
}

// check makes sure that the format suits what was asked for, and its place.
func (o *output) check(name *string) error {
	f := o.Codec.Output()
	if !f.IsText() && o.file.IsTerminal() {
		return fmt.Errorf("will not write %s to a terminal; use -o FILE or --output-format text", f)
	}
	if name != nil && o.Codec.OutputFormat == format.Auto && o.Codec.Lines == nil {
		if named := format.ByExtension(*name); named != format.Auto && named != f && (!named.IsText() || !f.IsText()) {
			o.Note(fmt.Sprintf("%s is written as %s, like the input; --output-format %s converts it", *name, f, named))
		}
	}
	return o.Codec.CheckOutput()
}

// reserveSpool must come before an engine gets its memory.
func (o *output) reserveSpool() {
	if o.spool == nil {
		o.spool = o.Take(2 * o.layout.transfer)
	}
}

// spoolKeys keeps the bare keys that produce writes, and returns them again. A
// few stay in memory.
func (o *output) spoolKeys(produce func(ram.Sink) error) (ram.Source, int64, error) {
	store := *o.envFor(o.keys).Store
	store.Team = nil
	stream, pool := store.NewStream(), store.NewPool(o.spool)
	w := pool.NewWriter(stream)
	if err := produce(w); err != nil {
		return nil, 0, err
	}
	kept, err := pool.Retain([]*temp.Writer{w}, store.Block)
	if err != nil {
		return nil, 0, err
	}
	return store.NewReader(o.spool[kept:], temp.Consume, stream), stream.Size.Count, nil
}

// write encodes what produce puts out, empties temp space, and commits.
// counted says that produce reads all its input first, and drops none of it.
func (o *output) write(counted bool, produce func(ram.Sink) error) (err error) {
	o.file.Start(o.Ring)
	w := o.Codec.NewWriter(o.file.Output, o.compression, o.Stage)
	switch {
	case !o.Codec.Output().IsCounted() || !counted && o.file.Seekable() && o.compression == "":
		err = produce(o.Codec.Filter(w))
	case counted:
		w.Count = o.Stats.KeysIn.Load
		err = produce(w)
	default: // the count goes first, and there is no going back for it
		o.reserveSpool()
		var keys ram.Source
		var count int64
		if keys, count, err = o.spoolKeys(func(spool ram.Sink) error { return produce(o.Codec.Filter(spool)) }); err == nil {
			w.Count = func() int64 { return count }
			err = ram.Drain(keys, ram.Batch(o.Env().Mem), w)
		}
	}
	if err != nil {
		return err
	}
	if err := cmp.Or(o.explain(w.Close()), o.Balance()); err != nil {
		return err
	}
	o.Stats.Enter("commit")
	o.temp.Discard()
	if err := o.file.Commit(); err != nil {
		return err
	}
	o.Codec.NoteDropped()
	return nil
}

// Write encodes what produce puts out to file, and commits that. It takes over
// the Ring and the Stage, and must be the session's last use of temp space.
func (s *Session) Write(file *publish.Output, produce func(ram.Sink) error) error {
	return (&output{Session: s, file: file}).write(false, produce)
}
