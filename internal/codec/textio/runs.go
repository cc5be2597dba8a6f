package textio

import (
	"bytes"
	"io"
)

// Runs are whole lines of data, with one comment between each run and the next.
type Runs [][]byte

// Runs is Text and Consume at once, for up to most bytes. Unlike Text, it goes on past
// comments, so that there is work for all workers even where those are many. The caller
// must Count the lines of the runs, which stay readable as after Consume.
func (c *Cursor) Runs(runs Runs, most int) (Runs, error) {
	text, err := c.Text()
	if err != nil {
		return nil, err
	}
	all := text
	if len(text) > most {
		text = c.Whole(text[:most])
	} else if c.comments != nil && !c.comments.aside.Streaming && !c.carried {
		all, _ = c.in.Peek() // text is its front
		all = c.WholeWithin(all[:min(len(all), most)], c.Longest())
	}
	if len(text) == 0 {
		return nil, io.ErrShortBuffer
	}
	if len(all) <= len(text) || len(text) < len(c.text) {
		c.Consume(len(text), 0)
		return append(runs[:0], text), nil
	}
	runs, size, err := c.comments.takeAll(runs[:0], all, len(text))
	c.text = all[:size]
	c.Consume(size, len(runs)-1)
	return runs, err
}

// A comment is the offsets of one in a text.
type comment struct{ from, to int }

// mostFound bounds the comments of a share.
const mostFound = 1024

// takeAll moves the comments of whole lines, of which the first is at an offset, to the top.
// It appends the rest to runs, and returns how far it has come.
func (c *Comments) takeAll(runs Runs, text []byte, first int) (_ Runs, size int, err error) {
	shares, size := c.divider.Do(text, first, func(from, to int, result *[]comment) int {
		*result, to = c.search((*result)[:0], text, from, to)
		return to
	})
	start := 0
	for _, s := range shares {
		for _, found := range s.Result {
			if _, err := c.aside.Top.Write(text[found.from:found.to]); err != nil {
				return runs, 0, err
			}
			runs, start = append(runs, text[start:found.from]), found.to
		}
	}
	return append(runs, text[start:size]), size, nil
}

// search appends the comments between two offsets to found, and returns how far it has come.
func (c *Comments) search(found []comment, text []byte, from, to int) (_ []comment, reached int) {
	for {
		at := c.find(text, from, to)
		if at == to || len(found) == mostFound || bytes.HasPrefix(text[at:], []byte(fastaMark)) {
			return found, at
		}
		from = c.ends.After(text, at)
		found = append(found, comment{at, from})
	}
}
