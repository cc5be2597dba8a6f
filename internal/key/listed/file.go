package listed

import (
	"bytes"
	"errors"
	"slices"
)

// A form is one of the kinds of file that names are taken from.
type form struct {
	// starts tells the form by the first line of a file.
	starts func(line []byte) bool
	// header is what every line starts with until the data, which is not read.
	header string
	// name returns that of a line, if it has one, and whether it is loose: see List.add.
	name func(line []byte) (name []byte, loose bool)
	// lack says that a file has no name.
	lack string
}

const noNames = "it lists no name"

var forms = []form{
	{isSAM, "@", samName, "its header has no @SQ line with a name"},
	{isVCF, "##", vcfName, "its header has no ##contig line; give the .fai of the reference instead"},
	{func([]byte) bool { return true }, "", firstField, noNames},
}

// Read takes the next whole lines of the list's file, and reports whether it wants more.
func (l *List) Read(lines []byte) (more bool, err error) {
	isLineEnd := func(c rune) bool { return c == '\n' || c == '\r' }
	for line := range bytes.FieldsFuncSeq(lines, isLineEnd) {
		if bytes.IndexByte(line, 0) >= 0 {
			return false, errors.New("it is not text; of a BAM or BCF file, samtools view -H or bcftools view -h prints the header")
		}
		if l.form == nil {
			l.form = &forms[slices.IndexFunc(forms, func(f form) bool { return f.starts(line) })]
		}
		if !bytes.HasPrefix(line, []byte(l.form.header)) {
			return false, nil
		}
		if err := l.add(l.form.name(line)); err != nil {
			return false, err
		}
	}
	return true, nil
}

func firstField(line []byte) (name []byte, loose bool) {
	name, _, hasTab := bytes.Cut(line, []byte("\t"))
	return trimBlanks(name), !hasTab
}

func isSAM(line []byte) bool {
	kind, _, hasTab := bytes.Cut(line, []byte("\t"))
	return hasTab && slices.Contains([]string{"@HD", "@SQ", "@RG", "@PG", "@CO"}, string(kind))
}

func samName(line []byte) (name []byte, loose bool) {
	if bytes.HasPrefix(line, []byte("@SQ\t")) {
		_, name, _ = bytes.Cut(line, []byte("\tSN:"))
		name, _, _ = bytes.Cut(name, []byte("\t"))
	}
	return trimBlanks(name), false
}

func isVCF(line []byte) bool {
	field, _, hasValue := bytes.Cut(line, []byte("="))
	return hasValue && bytes.HasPrefix(field, []byte("##")) && !bytes.ContainsAny(field, " \t")
}

// vcfName finds the ID in ##contig=<ID=chr1,length=5>. It need not come first, and
// other values may be quoted.
func vcfName(line []byte) (name []byte, loose bool) {
	fields, isContig := bytes.CutPrefix(trimBlanks(line), []byte("##contig=<"))
	if !isContig {
		return nil, false
	}
	start, quoted := 0, false
	for i := 0; i < len(fields); i++ {
		switch c := fields[i]; {
		case c == '\\' && quoted:
			i++
		case c == '"':
			quoted = !quoted
		case !quoted && (c == ',' || c == '>'):
			if name, isID := bytes.CutPrefix(trimBlanks(fields[start:i]), []byte("ID=")); isID {
				name, _ = firstField(name)
				return name, false
			}
			start = i + 1
		}
	}
	return nil, false
}

func trimBlanks(text []byte) []byte {
	for len(text) > 0 && (text[0] == ' ' || text[0] == '\t') {
		text = text[1:]
	}
	for n := len(text); n > 0 && (text[n-1] == ' ' || text[n-1] == '\t' || text[n-1] == '\r'); n-- {
		text = text[:n-1]
	}
	return text
}
