package job

import (
	"bufio"
	"io"

	"emsort/internal/budget"
	"emsort/internal/codec"
	"emsort/internal/kernel/ram"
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
	return codec.NewSpool(buf, textSpill{(&temp.Store{Space: r.temp, Block: block}).NewSpool(mem)})
}

// A textSpill is a codec.Spill in temp space.
type textSpill struct{ spool temp.Spool }

func (s textSpill) Write(p []byte) (int, error) { return len(p), s.spool.Write(p) }

func (s textSpill) Reread() (io.Reader, error) {
	source, err := s.spool.Reread()
	// A temp.Reader needs room for whole frames.
	return bufio.NewReaderSize(ram.SourceReader{Source: source}, asideBytes), err
}

// noSpill is for a run that writes nothing.
type noSpill struct{ io.Writer }

func (noSpill) Reread() (io.Reader, error) { return nil, io.ErrUnexpectedEOF }
