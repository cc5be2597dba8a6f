package job

import (
	"bufio"
	"bytes"
	"io"

	"emsort/internal/budget"
	"emsort/internal/codec"
	"emsort/internal/storage/temp"
)

// asideBytes of comments, and as much of footers, need no temp space.
const asideBytes = 64 << 10

// Aside returns the comments and footers that have been read, or nil if the format
// has none.
func (r *Run) Aside() *codec.Aside { return r.aside }

// makeAside implements codec.Env.Aside.
func (r *Run) makeAside() *codec.Aside {
	if r.aside == nil {
		r.aside = &codec.Aside{Top: r.newTextSpool("comments"), Streaming: r.plan.Merging}
		if r.data.Footer > 0 {
			r.aside.Bottom = r.newTextSpool("footers")
		}
	}
	return r.aside
}

func (r *Run) newTextSpool(name string) *codec.Spool {
	block := max(min(r.plan.Transfer, asideBytes)/r.plan.Page, 1) * r.plan.Page
	mem := r.plan.Take(budget.Claim{Name: name, Why: "the first few, and the way to temp space for more", Least: asideBytes + block})
	buf := mem.Take(asideBytes)
	if r.ran == checking {
		return codec.NewSpool(buf, noSpill{io.Discard})
	}
	return codec.NewSpool(buf, &textSpill{store: &temp.Store{Space: r.temp, Block: block}, mem: mem})
}

// A textSpill is a codec.Spill in temp space.
type textSpill struct {
	store *temp.Store
	mem   budget.Region
	// These are nil until the first write.
	stream *temp.Stream
	pool   *temp.Pool
	writer *temp.Writer
}

func (s *textSpill) Write(p []byte) (int, error) {
	if s.stream == nil {
		s.stream, s.pool = s.store.NewStream(), s.store.NewPool(s.mem)
		s.writer = s.pool.NewWriter(s.stream)
	}
	return len(p), s.writer.Write(p)
}

func (s *textSpill) Reread() (io.Reader, error) {
	if s.stream == nil {
		return bytes.NewReader(nil), nil
	}
	if _, err := s.pool.Retain([]*temp.Writer{s.writer}, 0); err != nil {
		return nil, err
	}
	// A temp.Reader needs room for whole frames.
	return bufio.NewReaderSize(batchReader{s.store.NewReader(s.mem, temp.Consume, s.stream)}, asideBytes), nil
}

type batchReader struct{ source *temp.Reader }

func (r batchReader) Read(p []byte) (int, error) { return r.source.Read(p) }

// noSpill is for a run that writes nothing.
type noSpill struct{ io.Writer }

func (noSpill) Reread() (io.Reader, error) { return nil, io.ErrUnexpectedEOF }
