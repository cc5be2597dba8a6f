package format

import (
	"cmp"
	"fmt"
	"io"

	"emsort/internal/ram"
)

// A Disorder is the first element that Check finds out of order.
type Disorder struct {
	Name string
	// Line is its line, or in a binary file its number from 1.
	Line int64
	Text string
}

func (d *Disorder) Error() string { return fmt.Sprintf("%s:%d: disorder: %s", d.Name, d.Line, d.Text) }

// Check reads r through buf, and returns a *Disorder unless it is sorted.
func (r *Reader) Check(buf ram.Batch) error {
	var last ram.Words
	for {
		n, err := r.Read(buf)
		if err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
		var i int
		if i, last = r.codec.firstDisorder(buf[:n].Keys(), last); i >= 0 {
			line, text := r.decoder.locate(i)
			if len(text) > 4*quoteBytes {
				text = append(text[:4*quoteBytes:4*quoteBytes], "..."...)
			}
			return &Disorder{r.name, line, string(text)}
		}
	}
}

// firstDisorder returns the index of the first element of b that is out of
// order, or -1 and a copy of the last. last is that of the batch before.
func (c *Codec) firstDisorder(b, last ram.Words) (int, ram.Words) {
	previous, records := last, c.HasRecords()
	for i := 0; len(b) > 0; i++ {
		size, order := 1, -1
		if records {
			size = ram.RecordWords(b)
		}
		switch {
		case previous == nil:
		case !records:
			order = cmp.Compare(c.keys.canonical(previous[0]), c.keys.canonical(b[0]))
		case c.Unique || c.Stable:
			order = c.Records.CompareKeys(previous, b)
		default:
			order = c.Records.CompareWords(previous, b)
		}
		if order > 0 || order == 0 && c.Unique {
			return i, nil
		}
		previous, b = b[:size], b[size:]
	}
	return -1, append(last[:0], previous...)
}
