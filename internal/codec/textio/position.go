package textio

import (
	"fmt"

	"emsort/internal/blockfile"
	"emsort/internal/budget"
	"emsort/internal/codec/stream"
)

// A Position is how far an input has been read, so that a message can name a line.
type Position struct {
	in    *stream.Stream
	ends  Ends
	disk  *blockfile.Disk
	lines int64
	// taken is the bytes of the next line that have left the stream already.
	taken int64
}

// NewPosition starts where in stands. disk is that of codec.Env.
func NewPosition(in *stream.Stream, ends Ends, disk *blockfile.Disk) Position {
	return Position{in: in, ends: ends, disk: disk}
}

// Stream returns what is read.
func (p *Position) Stream() *stream.Stream { return p.in }

// Lines returns the number of lines consumed.
func (p *Position) Lines() int64 { return p.lines }

// Count adds lines that were taken straight from the Stream.
func (p *Position) Count(lines int) { p.lines += int64(lines) }

// Offset returns that of the next line in the stream.
func (p *Position) Offset() int64 { return p.in.Offset() - p.taken }

// The furthest into a file that lines are counted: for an error, and when nothing has failed.
const (
	CountLimit   = 4 << 30
	HurriedLimit = 16 << 20
)

// Where names the next line.
func (p *Position) Where() string { return p.WhereLine(p.lines+1, CountLimit) }

// WhereLine names a line near the next, by its number from 1. limit is as for LinesBefore.
func (p *Position) WhereLine(line, limit int64) string {
	before, ok := p.LinesBefore(limit)
	if !ok {
		return fmt.Sprintf("%s: near byte %d", p.in.Name(), p.in.Start()+p.Offset())
	}
	return fmt.Sprintf("%s:%d", p.in.Name(), before+line)
}

// LinesBefore returns the lines of its file that come before the input, unless they
// take more than limit bytes, or counting them fails.
func (p *Position) LinesBefore(limit int64) (lines int64, ok bool) {
	if !p.in.IsPart() {
		return 0, true
	}
	if p.disk == nil || p.in.Start() > limit {
		return 0, false
	}
	arena, err := budget.NewArena(1 << 20)
	if err != nil {
		return 0, false
	}
	defer func() { _ = arena.Release() }()
	counter := lineCounter{Ends: p.ends}
	err = p.disk.CopyRange(&counter, p.in.Name(), blockfile.Range{Length: p.in.Start()}, arena.Region())
	return counter.lines, err == nil
}

// A lineCounter counts the line ends that are written to it.
type lineCounter struct {
	Ends
	lines   int64
	afterCR bool
}

func (c *lineCounter) Write(data []byte) (int, error) {
	if c.lines += int64(c.Count(data)); c.afterCR && data[0] == '\n' {
		c.lines--
	}
	c.afterCR = c.CR && data[len(data)-1] == '\r'
	return len(data), nil
}
