package keyfile

import (
	"fmt"
	"io"

	"emsort/internal/codec"
	"emsort/internal/codec/keytext"
)

// maxTitles is how many lines above the first key are skipped as titles.
const maxTitles = 10

// skipTitles goes to the first line that is meant as a key. That line also tells
// hex from decimal.
func (r *textReader) skipTitles() error {
	var noKey error    // what to say if no key comes
	var skipped string // the place and text of the first title or comment
	titles := 0
	for {
		line, size, err := r.lines.Line()
		if err == io.EOF {
			return noKey
		} else if err != nil {
			return err
		}
		meant := keytext.IsMeantAsNumber(line)
		if meant && r.codec.options.Format == codec.Auto {
			r.syntax.Hex = keytext.HasHexPrefix(line)
			if !r.syntax.Hex && codec.ByExtension(r.Name()) == codec.Hex {
				return r.lines.Fail(line, "has no 0x, and hex is never guessed; say what it is with --format")
			}
		}
		_, v := r.syntax.Parse(line)
		bad, skipBad := v == keytext.Bad, r.codec.options.SkipBadLines
		title := bad && !meant && titles < maxTitles
		switch {
		case v.HasKey():
			r.noteTitles(skipped, titles)
			return nil
		case bad && !title && !skipBad && meant && skipped != "":
			return r.lines.Fail(line, fmt.Sprintf("%s; --header=%d keeps the lines above it on top", r.syntax.Diagnose(line, true), r.lines.Lines()))
		case bad && !title && !skipBad && meant:
			return r.lines.Fail(line, r.syntax.Diagnose(line, true))
		case bad && !title && !skipBad:
			return fmt.Errorf("%s: nothing here is a key, in more than %d lines of text: %s %s; if those are a header, --header=N keeps them",
				r.lines.Where(), maxTitles, codec.Quote(line), r.syntax.Diagnose(line, false))
		}
		if noKey == nil && v != keytext.Blank {
			noKey = fmt.Errorf("%s: nothing here is a key: %s %s", r.lines.Where(), codec.Quote(line), r.syntax.Diagnose(line, false))
		}
		if skipped == "" && (title || v == keytext.Comment) {
			skipped = r.lines.Where() + ": skipped " + codec.Quote(line)
		}
		if title {
			titles++
		}
		if bad && skipBad {
			r.codec.dropped++
		}
		r.lines.Consume(size, 1)
	}
}

// noteTitles tells of the lines above the first key, which is the next line.
func (r *textReader) noteTitles(skipped string, titles int) {
	if skipped == "" {
		return
	}
	note := skipped + ", and any other title or comment; "
	// --header copies the lines of the first input, and only to text.
	if c := r.codec; !c.settled && (c.options.OutputFormat == codec.Auto || c.options.OutputFormat.IsText()) {
		note += fmt.Sprintf("--header=%d keeps those above the keys on top, and ", r.lines.Lines())
	}
	if titles > 0 {
		note += "--lines sorts every line as text"
	} else {
		note += "-n keeps every line"
	}
	r.codec.noteOnce(aboutSkipped, note)
}
