package textio

import (
	"bytes"
	"fmt"

	"emsort/internal/codec"
)

// Margins are the lines of the inputs that are not data: those of --header,
// --comment and --footer.
type Margins struct {
	*Header
	// comments and footers are nil unless they are asked for.
	comments *Comments
	footers  *Footers
	// headerFollows says that the header is the first line that is no comment.
	headerFollows bool
	note          func(string)
	notedBlank    bool
}

// NewMargins must be called by the constructor of a codec.
func NewMargins(o codec.Options, ends Ends, env codec.Env) *Margins {
	m := &Margins{Header: NewHeader(o.Header, env), footers: NewFooters(o.Footer, env), note: env.Note}
	if len(o.Comments) > 0 {
		m.comments, m.headerFollows = NewComments(o.Comments, ends, env), o.Header == 1 && !o.ExactHeader
	}
	return m
}

// Read takes a new Cursor to the first line of data. From then on that yields only data.
func (m *Margins) Read(c *Cursor) error {
	c.comments = m.comments
	read := m.readTop
	if m.comments == nil || c.in.IsPart() {
		read = m.Header.Read
	}
	if err := read(c); err != nil {
		return err
	}
	if m.footers != nil {
		c.finishCRLF()
		m.footers.Hold(&c.Position, m.grammar(c))
	}
	return nil
}

// grammar returns that of the lines of c. A blank one at their end is a line like any
// other, but it is easily overlooked, and leaves a line of the footer among the data.
func (m *Margins) grammar(c *Cursor) Grammar {
	return Grammar{Last: c.lastLines, Finish: func(text []byte) ([]byte, bool) {
		footer := c.withTerminators(text)
		last := footer[c.lastLines(footer, 1):]
		if len(last) > 0 && len(bytes.TrimSpace(last[:len(last)-1])) == 0 && !m.notedBlank {
			m.notedBlank = true
			m.note(fmt.Sprintf("%s: its last line is blank, and counts for --footer %d", c.in.Name(), m.footers.count))
		}
		return footer, true
	}}
}

// IsComment reports whether a line is one.
func (m *Margins) IsComment(line []byte) bool { return m.comments != nil && m.comments.Start(line) }

// readTop reads the header, and the comments around it.
func (m *Margins) readTop(c *Cursor) error {
	lead := m.comments.Lead()
	var last tabWitness
	takeComments := func() error {
		for c.atComment() {
			last = false
			if err := lead.Take(&c.Position, &last); err != nil {
				return err
			}
		}
		return nil
	}
	if m.headerFollows {
		if err := takeComments(); err != nil {
			return err
		}
	}
	if !last { // or else that comment names the columns, as #CHROM does
		if err := m.readHeader(c, lead); err != nil {
			return err
		}
	}
	if err := takeComments(); err != nil {
		return err
	}
	lead.End(c.in.Name())
	return nil
}

func (m *Margins) readHeader(c *Cursor, lead *Lead) error {
	isFirst, where, above := len(m.text) == 0, c.Where(), c.lines
	if err := m.Header.Read(c); err != nil || !isFirst || len(m.text) == 0 {
		return err
	}
	lead.PlaceHeader()
	if above > 0 {
		m.note(fmt.Sprintf("%s: %s is taken for the header, below the comments", where, codec.Quote(m.text[:len(m.text)-1])))
	}
	return nil
}

// A tabWitness is true once a tab has been written to it.
type tabWitness bool

func (w *tabWitness) Write(p []byte) (int, error) {
	*w = *w || bytes.IndexByte(p, '\t') >= 0
	return len(p), nil
}
