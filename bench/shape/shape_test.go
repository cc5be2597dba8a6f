package shape

import (
	"bytes"
	"encoding/csv"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func generate(t *testing.T, s Shape, count int) string {
	t.Helper()
	var b bytes.Buffer
	if err := s.Write(&b, count); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

func TestLinesHaveTheirForm(t *testing.T) {
	for name, form := range map[string]string{
		"intervals": `chr(\d\d?|X|Y)\t\d+\t\d+\tid\d+\t\d+\t[+-]`,
		"edges":     `\d{1,8}\t\d{1,8}`,
		"urls":      `https://www\.[\w.]+(/\w+){3,6}\?id=\d+`,
		"words":     `[a-zA-Z][a-z]{1,11}`,
		"hashes":    `[0-9a-f]{40}:\d+`,
		"scores":    `\d+,\w+,\d+\.\d{4},\w+,\d{10}`,
		"events":    `\{"schema":"[\w.]{281}","id":"\w{32}","text":"[\w ]+"\}`,
		"p-values":  `\d(\.\d+)?(e-\d+)?\trs\d+`,
		"sizes":     `(\d\.\d|\d{2,4})[KMGT]\t\.(/\w+)+`,
	} {
		s, err := Named(name)
		if err != nil {
			t.Fatal(err)
		}
		const count = 200
		if got := regexp.MustCompile(`(?m)^`+form+`\n`).FindAllString(generate(t, s, count), -1); len(got) != count {
			t.Errorf("%s: %d of %d lines have the form %s", name, len(got), count, form)
		}
	}
}

func TestFewerIsAPrefix(t *testing.T) {
	for _, s := range All() {
		few, many := generate(t, s, 100), generate(t, s, 400)
		if len(few) >= len(many) || !strings.HasPrefix(many, few) {
			t.Errorf("%s: 100 elements are not the start of 400", s.Name)
		}
	}
}

func TestTablesDifferOnlyInQuoting(t *testing.T) {
	const count = 5000
	quoted, err := csv.NewReader(strings.NewReader(generate(t, Quoted, count))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	commas := 0
	for i, line := range slices.Collect(strings.Lines(generate(t, Unquoted, count))) {
		commas += strings.Count(quoted[i][2], ",")
		if got := strings.Replace(strings.Join(quoted[i], ","), ", ", " of ", 1) + "\n"; got != line {
			t.Fatalf("row %d is %q and %q", i, got, line)
		}
	}
	if commas < count/12 || commas > count/8 {
		t.Errorf("%d of %d rows have a quoted comma", commas, count)
	}
}
