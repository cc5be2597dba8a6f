package engine

import (
	"errors"
	"fmt"
	"io"

	"emsort/internal/budget"
	"emsort/internal/kernel/ram"
	"emsort/internal/storage/temp"
)

// Touch is Team.Touch for memory that is about to be filled from its front. That would
// keep only one or two workers busy with its huge pages, which matters to a larger team.
func (e *Env) Touch(mem []byte) {
	if e.Workers > 2 && len(mem) >= e.TouchBytes() {
		e.Store.Team.Touch(mem)
	}
}

// TouchBytes returns the least that Touch takes on: a huge page for each worker.
func (s Shape) TouchBytes() int { return s.Workers * budget.HugePage }

// Fill reads into dst until less than a Grain of it is left, or the next element
// does not fit. If that is the first, it returns no bytes although eof is false.
func (e *Env) Fill(src ram.Source, dst ram.Batch) (n int, eof bool, err error) {
	for len(dst)-n >= ram.Grain {
		got, err := src.Read(dst[n:])
		switch {
		case err == io.EOF:
			return n, true, nil
		case errors.Is(err, io.ErrShortBuffer):
			return n, false, nil
		case err != nil:
			return 0, false, err
		}
		n += got
	}
	return n, false, nil
}

// FillLong is Fill for a dst that is meant to hold any element.
func (e *Env) FillLong(src ram.Source, dst ram.Batch) (n int, eof bool, err error) {
	n, eof, err = e.Fill(src, dst)
	if n == 0 && !eof && err == nil {
		err = fmt.Errorf("an element is longer than the %s of memory that are left for it; raise -M", budget.FormatSize(int64(len(dst))))
	}
	return n, eof, err
}

// SortableIn returns the most bytes that can be sorted in an area, whatever the
// elements are: see ram.Kind.Scratch.
func SortableIn(area int) int { return (area - 2*ram.Grain) / 2 &^ (ram.KeyBytes - 1) }

// loadSlack is the most of an area that a load of short elements leaves unused.
const loadSlack = 3 * ram.Grain

// Load reads up to limit bytes into area, and no more than can be sorted there.
// It reads at least one element, also one that is longer than limit.
func (e *Env) Load(src ram.Source, area ram.Batch, limit int) (n int, eof bool, err error) {
	n, eof, err = e.topUp(src, area, 0, limit)
	if n == 0 && !eof && err == nil {
		return e.FillLong(src, area[:min(e.Kind.Longest(), max(SortableIn(len(area)), ram.Grain))])
	}
	return n, eof, err
}

// topUp adds to the load in area[:n] until the next element does not fit.
func (e *Env) topUp(src ram.Source, area ram.Batch, n, limit int) (_ int, eof bool, err error) {
	limit = min(limit, e.Asked.M)
	for !eof {
		// No element needs more scratch than its own size.
		room := min((len(area)-int(ram.Footprint(e.Kind, int64(n))))/2, limit-n)
		var got int
		got, eof, err = e.Fill(src, area[n:n+max(room, 0)])
		if got == 0 {
			break
		}
		n += got
	}
	return n, eof, err
}

// ReadWhole reads the next stream of r, which has the given size, into area.
func ReadWhole(r *temp.Reader, size ram.Size, area ram.Batch) (int, error) {
	if size.Bytes == 0 {
		return 0, nil
	}
	return r.Read(area[:size.Bytes])
}

// Forward sends the next bytes of r to out, through buf, which must hold the
// longest of those elements.
func Forward(r *temp.Reader, bytes int64, buf ram.Batch, out ram.Sink) error {
	for bytes > 0 {
		n, err := r.Read(buf[:min(bytes, int64(len(buf)))])
		if err != nil {
			return err
		}
		if err := out.Write(buf[:n]); err != nil {
			return err
		}
		bytes -= int64(n)
	}
	return nil
}

// Open starts reading streams, with read-ahead taken from mem.
func (e *Env) Open(mem *budget.Region, consume bool, streams ...*temp.Stream) *temp.Reader {
	return e.Store.NewReader(mem.Take(e.Depth(len(*mem))), consume, streams...)
}

// inCache is the size of a batch that its sink still finds in the cache.
const inCache = 1 << 20

// Repeat writes count copies of elem to out, through buf, which must hold one.
func Repeat(elem ram.Batch, count int64, buf ram.Batch, out ram.Sink) error {
	most := int64(max(min(len(buf), inCache)/len(elem), 1))
	for ; count > 0; count -= most {
		b := buf[:min(count, most)*int64(len(elem))]
		for n := copy(b, elem); n < len(b); {
			n += copy(b[n:], b[:n])
		}
		if err := out.Write(b); err != nil {
			return err
		}
	}
	return nil
}
