package textio

import (
	"bytes"
	"fmt"
	"io"

	"emsort/internal/budget"
	"emsort/internal/codec"
	"emsort/internal/codec/stream"
)

const (
	// footerStep is how much is read at a time beyond what is held back.
	footerStep = 256 << 10
	// In a merge each input holds its lines back on the heap, and reads mergeStep at
	// a time. mostOnHeap bounds them all, and is a part of budget.Overhead.
	mergeStep, mostOnHeap = 8 << 10, 2 << 20
)

// Footers holds the last lines of each input back, for --footer. That costs one
// more copy of the input.
type Footers struct {
	count int
	aside *codec.Aside
	// longest is the most bytes of a footer.
	longest int
	room    []byte
	onHeap  int
}

// NewFooters must be called by the constructor of a codec. It returns nil for a
// count of 0, which holds nothing back.
func NewFooters(count int, env codec.Env) *Footers {
	if count == 0 {
		return nil
	}
	f := &Footers{count: count, aside: env.Aside(), longest: LongestFooter(env.Memory)}
	if !f.aside.Streaming {
		f.room = env.Take(budget.Claim{Name: "footer", Why: "the lines that may be the last", Least: f.longest + footerStep, Text: true})
	}
	return f
}

// LongestFooter returns the most bytes that one input's may have.
func LongestFooter(memory int64) int { return max(codec.LongestLine(memory), 64<<10) }

// A Grammar is what Footers need to know of a format.
type Grammar struct {
	// Last returns where the last count elements of text start, or 0 if it has no
	// more. text starts with one, and may end within one, which counts.
	Last func(text []byte, count int) int
	// Finish returns a footer as it is to be written, with a last line end. If it
	// is malformed, it is left as it is, for the format's reader to refuse.
	Finish func(text []byte) (footer []byte, ok bool)
}

// Hold replaces the Stream of p, which is at the start of an element, by one without
// its footer. That goes to the bottom of the output when the Stream is closed. A part
// that ends its file must be longer than the footer.
func (f *Footers) Hold(p *Position, g Grammar) {
	if f == nil || !p.in.EndsFile() {
		return
	}
	h := &holder{Footers: f, Grammar: g, in: p.in, text: f.room[:0], step: footerStep}
	if f.aside.Streaming {
		h.step = mergeStep
	}
	p.in = p.in.Filtered(h.next, h.close)
}

// A holder passes on the text of one input, but for its last elements.
type holder struct {
	*Footers
	Grammar
	in   *stream.Stream
	step int
	// text is what has left the input. The front of it has been passed on.
	text   []byte
	passed int
	// hadData is set once any text has been passed on.
	hadData, ended bool
	footer         []byte
}

func (h *holder) next() ([]byte, error) {
	h.text, h.passed = h.text[:copy(h.text, h.text[h.passed:])], 0
	for h.passed == 0 && !h.ended {
		if len(h.text) > h.longest {
			// The reader may find a better cause in the text, such as an open quote.
			return h.text, fmt.Errorf("%s: --footer %d has to hold back over %s of it; raise -M, of which it may take a sixteenth",
				h.in.Name(), h.count, budget.FormatSize(int64(budget.AlignDown(h.longest))))
		}
		if err := h.fill(); err != nil {
			return nil, err
		}
		h.passed = h.Last(h.text, h.count)
	}
	if h.hadData = h.hadData || h.passed > 0; !h.ended {
		return h.text[:h.passed], nil
	}
	if !h.hadData && h.in.IsPart() {
		return nil, fmt.Errorf("%s: --footer %d takes more of it than the last task has; start again in an empty --work-dir, with a larger -M", h.in.Name(), h.count)
	}
	var ok bool
	if h.footer, ok = h.Finish(h.text[h.passed:]); !ok {
		h.passed = len(h.text)
	}
	return h.text[:h.passed], io.EOF
}

// fill reads at least as much as is held, so that no text is searched many times.
func (h *holder) fill() error {
	held := len(h.text)
	size := min(held+max(held, h.step), h.longest+h.step)
	if size > cap(h.text) {
		size = max(size, 2*h.step)
		if h.onHeap += size - cap(h.text); h.onHeap > mostOnHeap {
			return fmt.Errorf("%s: the lines that --footer holds back are too long for -m; sort the inputs without it", h.in.Name())
		}
		h.text = append(make([]byte, 0, size), h.text...)
	}
	n, err := io.ReadAtLeast(h.in, h.text[held:size], min(held+1, size-held))
	h.text = h.text[:held+n]
	if h.ended = err != nil && h.in.IsAtEnd(); h.ended {
		return nil
	}
	return err
}

// close comes in the order of the inputs, even where they end in another.
func (h *holder) close() error {
	if h.aside.Streaming {
		h.onHeap -= cap(h.text)
	}
	_, err := h.aside.Bottom.Write(h.footer)
	return err
}

// lastLines is Grammar.Last for lines.
func (e Ends) lastLines(text []byte, count int) int {
	for ; count > 0 && len(text) > 0; count-- {
		if e.CR && bytes.HasSuffix(text, []byte("\r\n")) {
			text = text[:len(text)-1]
		}
		text = e.Whole(text[:len(text)-1])
	}
	return len(text)
}

// withTerminators ends every line of text with the Terminator, in place.
func (e Ends) withTerminators(text []byte) []byte {
	done := text[:0]
	for len(text) > 0 {
		line, size := e.Cut(text)
		if size == 0 {
			line, size = text, len(text)
		}
		done, text = append(append(done, line...), e.Terminator), text[size:]
	}
	return done
}
