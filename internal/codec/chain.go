package codec

import (
	"cmp"
	"errors"
	"io"

	"emsort/internal/budget"
	"emsort/internal/codec/stream"
	"emsort/internal/kernel/ram"
)

// A Chain is a ram.Source of the elements of several inputs, one after the
// other. Only one is open at a time.
type Chain struct {
	codec   Codec
	stage   budget.Region
	open    func(i int) (*stream.Stream, error)
	inputs  int
	opened  int
	current Reader // nil between inputs
}

// NewChain opens the first of so many inputs that shows their Kind. open returns the i-th.
func NewChain(c Codec, inputs int, open func(i int) (*stream.Stream, error), stage budget.Region) (*Chain, error) {
	chain := &Chain{codec: c, stage: stage, open: open, inputs: inputs}
	for chooser, chooses := c.(Chooser); ; {
		if _, err := chain.Current(); err != nil {
			return nil, err
		}
		if !chooses || chooser.HasChosen() || chain.opened == inputs {
			return chain, nil
		}
		if err := chain.Close(); err != nil {
			return nil, err
		}
	}
}

// Current returns the Reader that is open, or else opens the next. After the
// last it returns io.EOF.
func (c *Chain) Current() (Reader, error) {
	if c.current != nil {
		return c.current, nil
	}
	if c.opened == c.inputs {
		return nil, cmp.Or(c.codec.Conclude(), io.EOF)
	}
	in, err := c.open(c.opened)
	c.opened++
	if err != nil {
		return nil, err
	}
	c.current, err = Open(c.codec, in, c.stage)
	return c.current, err
}

// Len returns the number of inputs.
func (c *Chain) Len() int { return c.inputs }

// Index returns which input was opened last, from 0.
func (c *Chain) Index() int { return c.opened - 1 }

// File returns that of the first input, or nil. It must come before any Read. A
// Sample of it stands for the Chain only if Len is 1.
func (c *Chain) File() File { return c.current.File() }

// Read implements ram.Source.
func (c *Chain) Read(dst ram.Batch) (int, error) {
	for {
		r, err := c.Current()
		if err != nil {
			return 0, err
		}
		if n, err := r.Read(dst); err != io.EOF {
			return n, err
		}
		if err := c.Close(); err != nil {
			return 0, err
		}
	}
}

// Switch goes on, after Read has failed with a *TooLong, under a Codec that has
// more memory. Both must be Verbatim. The open input keeps its old buffers.
func (c *Chain) Switch(roomier Codec, stage budget.Region) (err error) {
	r, ok := c.current.(Resumer)
	if !ok {
		return errors.New("this input cannot be resumed")
	}
	c.codec, c.stage = roomier, stage
	c.current, err = Open(roomier, r.Rest(), stage)
	return err
}

// Close closes the Reader that is open, if any. A later Read goes on to the next.
func (c *Chain) Close() error {
	r := c.current
	if r == nil {
		return nil
	}
	c.current = nil
	return r.Close()
}
