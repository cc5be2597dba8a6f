package textio

import (
	"bytes"
	"io"
	"slices"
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
	runs, size, err := c.comments.sift(runs[:0], all, len(text))
	c.text = all[:size]
	c.Consume(size, len(runs)-1)
	return runs, err
}

// A share is the lines that one worker searches for comments.
type share struct {
	from, to int
	// found has the start and the end of each.
	found [][2]int
	// stopped says that to has been lowered, and the shares after this one are of no use.
	stopped bool
}

// mostFound bounds the comments of a share.
const mostFound = 1024

// sift moves the comments of whole lines, of which the first is at an offset, to the top.
// It appends the rest to runs, and returns how far it has come.
func (c *Comments) sift(runs Runs, text []byte, first int) (_ Runs, size int, err error) {
	count := c.env.Team.Shares(len(text)-first, searchBytes)
	c.shares = slices.Grow(c.shares[:0], count)[:count]
	for i, from := 0, first; i < count; i++ {
		to := c.ends.After(text, max(first+(len(text)-first)*(i+1)/count, from))
		c.shares[i], from = share{from: from, to: to, found: c.shares[i].found[:0]}, to
	}
	c.env.Team.Do(count, func(_, i int) { c.search(text, &c.shares[i]) })
	start := 0
	for _, s := range c.shares {
		for _, comment := range s.found {
			if _, err := c.aside.Top.Write(text[comment[0]:comment[1]]); err != nil {
				return runs, 0, err
			}
			runs, start = append(runs, text[start:comment[0]]), comment[1]
		}
		if size = s.to; s.stopped {
			break
		}
	}
	return append(runs, text[start:size]), size, nil
}

func (c *Comments) search(text []byte, s *share) {
	found := s.found // so that workers do not keep writing to one cache line
	for at := c.find(text, s.from, s.to); at < s.to; at = c.find(text, at, s.to) {
		if len(found) == mostFound || bytes.HasPrefix(text[at:], []byte(fastaMark)) {
			s.to, s.stopped = at, true
			break
		}
		end := c.ends.After(text, at)
		found, at = append(found, [2]int{at, end}), end
	}
	s.found = found
}
