package lines

import (
	"bytes"
	"fmt"
	"strconv"

	"emsort/internal/codec"
	"emsort/internal/codec/keytext"
	"emsort/internal/codec/sniff"
	"emsort/internal/codec/stream"
	"emsort/internal/codec/textio"
	"emsort/internal/kernel/ascii"
)

// Any bytes are lines, so line mode cannot fail on a file that is not what the
// flags assume. It says so in a note, and the output stays that of GNU sort.

const (
	// binaryShare is the stream.TextShare under which control characters are
	// not strays. Random bytes have under a half.
	binaryShare = 0.6
	// fewLines are too few to judge a file by.
	fewLines = 3
)

func (c *lineCodec) noteOnce(name, doubt string) {
	if doubt != "" && !c.noted {
		c.noted = true
		c.env.Note(name + ": " + doubt)
	}
}

// doubt says what is odd about the lines that start with head, or returns "".
func (c *lineCodec) doubt(head []byte) string {
	head = head[:min(len(head), stream.HeadBytes)]
	if isBinary(head, c.options.ZeroTerminated) && c.options.Format != codec.Text {
		return "it looks binary, but is sorted as lines; a list of binary keys needs no ordering flag, and records need --record-size"
	}
	if doubt := c.doubtOfComments(head); doubt != "" {
		return doubt
	}
	end := []byte{c.config.Terminator}
	lines := bytes.Split(bytes.TrimSuffix(c.config.Whole(head), end), end)
	if doubt := c.doubtOfFields(lines); doubt != "" {
		return doubt
	}
	return c.doubtOfNumbers(lines)
}

func isBinary(head []byte, zeroTerminated bool) bool {
	text, _ := sniff.Input{Head: head, ZeroTerminated: zeroTerminated}.LooksLikeText()
	controls := 0
	for _, b := range head {
		if stream.IsControl(b) && (b != 0 || !zeroTerminated) {
			controls++
		}
	}
	// Text in other scripts and code pages has a low share too, but no controls.
	return !text && controls > len(head)/32 && stream.TextShare(head) < binaryShare
}

// doubtOfEnds is for lines that end with something other than the terminator.
func (c *lineCodec) doubtOfEnds(head []byte) string {
	start := head[:min(len(head), stream.HeadBytes)]
	if _, utf16 := stream.FromUTF16(start, true); utf16 && !c.options.ZeroTerminated {
		return "it looks like UTF-16 with no byte order mark, and is sorted as bytes; iconv -t UTF-8 with -f UTF-16LE or UTF-16BE converts it"
	}
	first := bytes.IndexByte(head, c.config.Terminator)
	if first >= 0 && first < len(head)-1 {
		return ""
	}
	several := func(end byte) bool { return bytes.Count(start, []byte{end}) >= 2 }
	switch {
	case c.options.ZeroTerminated && first < 0 && several('\n'):
		return "its lines end with newlines, but under -z only a NUL ends one; drop -z"
	case c.options.ZeroTerminated:
		return ""
	case several(0) && !isBinary(start, true) && !bytes.Contains(start, []byte{0, 0}):
		return "its lines end with NUL, so they are taken for one; use -z"
	case several('\r'):
		return `its lines end with CR alone, so they are taken for one; tr '\r' '\n' converts them`
	}
	return ""
}

// samHeader is what the lines above the alignments of a SAM file start with.
var samHeader = textio.Prefixes{"@HD\t", "@SQ\t", "@RG\t", "@PG\t", "@CO\t"}

// doubtOfComments is for lines on top that have none of the fields of the keys.
func (c *lineCodec) doubtOfComments(head []byte) string {
	isHeader := bytes.HasPrefix(head, []byte("#")) || samHeader.Start(head)
	if !isHeader || !c.options.HasKeys || len(c.options.Comments) > 0 {
		return ""
	}
	return fmt.Sprintf("it starts with lines of %c, which are sorted like any other; --comment '%[1]c' keeps them on top", head[0])
}

// doubtOfFields is for a -t that does not cut the lines as was meant.
func (c *lineCodec) doubtOfFields(lines [][]byte) string {
	if c.options.Separator < 0 {
		return ""
	}
	separator, found := byte(c.options.Separator), false
	for _, line := range lines {
		quoted := bytes.HasPrefix(line, []byte{'"'}) || bytes.Contains(line, []byte{separator, '"'})
		if quoted && (separator == ',' || separator == ';') {
			return "it has quoted fields, which -t cuts at every separator and compares with their quotes; --csv reads them as a table does"
		}
		found = found || bytes.IndexByte(line, separator) >= 0
	}
	if found || len(lines) < fewLines {
		return ""
	}
	return fmt.Sprintf("its first lines do not hold the separator of -t, %q, so each is one field", []byte{separator})
}

// doubtOfNumbers is for a bare -n on lines of which most are no numbers to it.
func (c *lineCodec) doubtOfNumbers(lines [][]byte) string {
	if !c.options.BareNumeric {
		return ""
	}
	var others [][]byte
	floats := 0
	for _, line := range lines {
		if line = bytes.TrimSpace(line); len(line) > 0 && !startsWithNumber(line) {
			others = append(others, line)
			if _, err := strconv.ParseFloat(string(bytes.Fields(line)[0]), 64); err == nil {
				floats++
			}
		}
	}
	if len(others) < fewLines || len(others) <= len(lines)/2 {
		return ""
	}
	remedy := "--lines sorts text, and -k a column"
	if floats == len(others) {
		remedy = "-g reads plus signs and exponents"
	} else if others[0][0] == '"' {
		remedy = "--csv -k1,1n reads numbers in quotes"
	}
	return fmt.Sprintf("most lines, such as %s, are no number to -n, which goes by their leading digits or takes them for 0; %s", codec.Quote(others[0]), remedy)
}

// startsWithNumber reports whether -n reads the whole first word of a line.
func startsWithNumber(line []byte) bool {
	unsigned := bytes.TrimPrefix(line, []byte("-"))
	rest := bytes.TrimLeft(unsigned, "0123456789.")
	return len(rest) < len(unsigned) && (len(rest) == 0 || !ascii.IsLetter(rest[0]))
}

// doubtOfOneLine says what is odd about the input, should it be a single line.
func (c *lineCodec) doubtOfOneLine(head []byte) string {
	advice := keytext.ListAdvice(head)
	switch {
	case advice != "" && (c.options.BareNumeric || len(head) >= stream.HeadBytes):
		return "it is a single line, which " + advice
	case len(head) >= stream.HeadBytes:
		return "it is a single line, so there is nothing to sort; put each item on a line of its own"
	}
	return ""
}
