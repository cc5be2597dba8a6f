package jsonpath

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"emsort/internal/kernel/order"
	"emsort/internal/key"
)

var samples = []string{
	`{"note":"\"id\":9,\\","other":{"id":8},"user":{"tags":[1,{"id":[]},"x"],"id":-1.50e+3},"id":true}`,
	` { "user" : { "name" : "\u00e9\ud83d\ude00\ud83d\n" , "\u0069d" : null } , "tags" : [ false , 0.5 ] }` + "\r",
	`[{"id":"a"},[0,1],{},[]]`,
	`{"":{"":1},"0":2,"a.b":3,"#":4,"*":5,"@this":6,"id":7,"id":8}`,
}

var paths = []string{"id", "user.id", "user.name", "user.tags.1.id", "user.tags.2", "tags.1", "0.id", "1.1", "0", "00", ".", `a\.b`, "#", "*", "@this", "tags.#", "user"}

// decoded follows a path through a line that is JSON, token by token.
func decoded(p Path, line []byte) (value json.RawMessage) {
	for value = bytes.TrimSpace(line); len(p) > 0; p = p[1:] {
		d := json.NewDecoder(bytes.NewReader(value))
		open, _ := d.Token()
		value = nil
		for i := 0; value == nil && (open == json.Delim('{') || open == json.Delim('[')) && d.More(); i++ {
			var name json.Token = fmt.Sprint(i)
			if open == json.Delim('{') {
				name, _ = d.Token()
			}
			if _ = d.Decode(&value); name != p[0].name {
				value = nil
			}
		}
	}
	return value
}

// check holds the tuned twin to the plain one, and both to encoding/json.
func check(t *testing.T, path string, line []byte) {
	p := Parse(path)
	got, err := p.Find(line)
	plain, plainErr := p.findPlainly(line)
	if !bytes.Equal(got, plain) || (err == nil) != (plainErr == nil) {
		t.Fatalf("%s in %q is %q, %v; in the plain way %q, %v", path, line, got, err, plain, plainErr)
	}
	followed := append(bytes.Clone(line), strings.Repeat(`,"id":0}]`, vectorSlack/8)...)[:len(line)]
	for _, same := range [][]byte{slices.Clip(line), followed} {
		if cut, _ := p.Cut(same, nil); err == nil && !bytes.Equal(cut, got) {
			t.Fatalf("%s in %q is cut as %q, and found as %q", path, line, cut, got)
		}
	}
	if !json.Valid(line) {
		return
	}
	if want := decoded(p, line); !bytes.Equal(got, want) || err != nil {
		t.Fatalf("%s in %q is %q, %v; want %q", path, line, got, err, want)
	}
	var want string
	if text, _ := (Text{}).Cut(got, make([]byte, len(got))); json.Unmarshal(got, &want) == nil && !IsMissing(got) && string(bytes.Runes(text)) != want {
		t.Fatalf("the text of %s is %q, want %q", got, text, want)
	}
}

func TestTwinsAgreeOnDamagedLines(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	const junk = "{}[]\",:\\ \t0-e.nu\x01\xff"
	for _, sample := range samples {
		for _, path := range paths {
			for end := range len(sample) + 1 {
				check(t, path, []byte(sample[:end]))
			}
			for range 400 {
				at := r.IntN(len(sample))
				check(t, path, []byte(sample[:at]+junk[r.IntN(len(junk)):][:r.IntN(2)]+sample[at+r.IntN(2):]))
			}
		}
	}
}

func TestTwinsAgreeAtEveryOffset(t *testing.T) {
	for _, member := range []string{
		`"\u0069d":1`, `"i\u0064"  :1`, `"x":"id"`, `"x":["id",{"id":1}]`, `"x":"\"id\":1"`, `"x":"\\"`, `"x":"\\\"}"`, `"id\\":1`, `"\\":{"id":1}`, `"ix":1`,
		`"x":"\n` + strings.Repeat("{", 130) + `"`, `"\u0069` + strings.Repeat("d", 100) + `":1`, strings.Repeat(" ", 70) + `"id"` + strings.Repeat(" ", 70) + ":1",
	} {
		for pad := range 130 {
			for _, last := range []string{`,"id":2}`, `},"id":3`} {
				object := `{"p":"` + strings.Repeat("p", pad) + `",` + member + last
				for _, path := range []string{"user.id", "user.i" + strings.Repeat("d", 100), `user.id\\`} {
					check(t, path, []byte(`{"user":`+object+"}"))
				}
			}
		}
	}
}

func BenchmarkPath(b *testing.B) {
	p, line := Parse("user.id"), make([]byte, 0, 1<<10)
	line = append(line, `{"id":"9f86d081884c7d65","type":"push","created_at":"2024-03-01T12:00:00Z","tags":["one","another"],"user":{"name":"Ada Byron","verified":true,"id":123456789}}`...)
	b.Run("Cut", func(b *testing.B) {
		for b.Loop() {
			p.Cut(line, nil)
		}
	})
	for name, find := range map[string]func([]byte) ([]byte, error){"Find": p.Find, "plain": p.findPlainly} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				_, _ = find(line)
			}
		})
	}
}

func FuzzPath(f *testing.F) {
	for i, path := range paths {
		f.Add(path, []byte(samples[i%len(samples)]))
	}
	f.Fuzz(func(t *testing.T, path string, line []byte) {
		// encoding/json turns what is not Unicode into U+FFFD, in names too.
		if !strings.ContainsRune(path, '\ufffd') {
			check(t, path, line)
		}
	})
}

func TestALineMustBeJSONAsFarAsItsKey(t *testing.T) {
	nested := func(depth int) string {
		return `{"a":` + strings.Repeat("[", depth-1) + strings.Repeat("]", depth-1) + `,"id":1}`
	}
	for line, want := range map[string]string{
		`{"id":1,"x":NaN}`:    "1",
		`{"id":1,`:            "1",
		`{"x":NaN,"id":1}`:    "is not JSON at byte 6",
		`{"id":12`:            "ends too soon",
		`{"id":tru`:           "ends too soon",
		`{"id":01}`:           "is not JSON at byte 8",
		`{"x":1}{"id":1}`:     "is not JSON at byte 8",
		`2019-12-31 started`:  "is not JSON at byte 5",
		nested(64):            "1",
		nested(MostDepth):     "1",
		nested(MostDepth + 1): "nested more than 10000 deep",
		nested(1 << 20):       "nested more than 10000 deep",
	} {
		value, err := Parse("id").Find([]byte(line))
		if err == nil && string(value) != want || err != nil && (want == "1" || !strings.Contains(err.Error(), want)) {
			t.Errorf("%.40s gives %q, %v; want %s", line, value, err, want)
		}
	}
}

func TestTheUsualLineAllocatesNothing(t *testing.T) {
	p, line := Parse("user.id"), []byte(samples[1])
	if testing.AllocsPerRun(5, func() { _, _ = p.Find(line) }) > 0 {
		t.Error("it allocates")
	}
}

// compareDigits orders two values as a sort does.
func compareDigits(r key.Reading, a, b []byte) int {
	for depth := 0; ; depth++ {
		x, more := r.Digit(a, depth)
		if y, _ := r.Digit(b, depth); x != y || !more {
			return cmp.Compare(x, y)
		}
	}
}

func TestValuesGoByType(t *testing.T) {
	// Values that tie share a line.
	ascending := strings.Split(`false
true
-1e99999999999999
-1e201
-12345678901234567890123456789012345678901
-12345678901234567890123456789012345678900 -1.23456789012345678901234567890123456789e40
-1 -1.0 -10e-1
-1e-300
0 -0 0.0 0e5
1e-99999999999999
0.001 1E-3
9007199254740992
9007199254740993
1e200
1e99999999999999
""
"\u0000"
"/" "\/"
"1"
"abcdefg"
"abcdefgh" "abcdefg\u0068"
"é" "\u00e9"
"\uffff"
"😀" "\ud83d\ude00"
"`+"\xff\xff\xff\xff\xff\xff\xff\xff"+`"
null `, "\n")
	room := key.NewRoom(nil)
	for _, text := range []key.Reading{order.Bytes{}, struct{ order.Bytes }{}} {
		for _, reverse := range []bool{false, true} {
			r := ByType(text, room, reverse)
			for i, first := range ascending {
				for j, second := range ascending {
					want := cmp.Compare(i, j)
					if reverse && max(i, j) < len(ascending)-1 {
						want = -want
					}
					for a := range bytes.SplitSeq([]byte(first), []byte(" ")) {
						for b := range bytes.SplitSeq([]byte(second), []byte(" ")) {
							if got := r.Compare(a, b); got != want || compareDigits(r, a, b) != want {
								t.Errorf("reversed %t: %s against %s is %d, and by digits %d; want %d", reverse, a, b, got, compareDigits(r, a, b), want)
							}
						}
					}
				}
			}
		}
	}
}

// The twins for many values have the digits of Digit, in batches of one type and of several.
func TestBatchesAndRowsAgreeWithDigit(t *testing.T) {
	numbers := `0 -1 2.50 0.001 1e3 12345678901234567 1234567890123456789012345678901234567890123456789012345 -7 8`
	texts := `"" "a" "abcdefg" "abcdefghijklmnopqrstu" "abcdefghijklmnopqrstuv" "\u00e9\/abcdefghijklmnopqrstuvwxyz"`
	for _, values := range []string{numbers, texts, texts + " null true " + numbers + " " + texts} {
		var text []byte
		var spans []order.Span
		for value := range strings.FieldsSeq(values) {
			spans, text = append(spans, order.NewSpan(len(text), len(value))), append(text, value+","...)
		}
		text = append(text, make([]byte, vectorSlack)...)
		for _, reverse := range []bool{false, true} {
			r := ByType(order.Bytes{}, key.NewRoom(nil), reverse)
			digits, more, rows := make([]uint64, len(spans)), make([]bool, len(spans)), make([]uint64, order.NarrowRow*len(spans))
			order.Digits(r, digits, more, text, slices.Clone(spans), 0)
			readRows := order.Rows(r)
			if readRows != nil {
				readRows(rows, order.NarrowRow, text, slices.Clone(spans), 0)
			}
			for i, s := range spans {
				value, row := order.Cut(text, s), rows[order.NarrowRow*i:]
				want, goesOn := r.Digit(value, 0)
				if digits[i] != want || more[i] != goesOn {
					t.Errorf("%s has the digit %#x in a batch, want %#x", value, digits[i], want)
				}
				goesOn = true
				for depth := 0; readRows != nil && goesOn && depth < order.NarrowRow-1; depth++ {
					if want, goesOn = r.Digit(value, depth); row[depth] != want {
						t.Errorf("%s has the digit %#x at %d in a row, want %#x", value, row[depth], depth, want)
					}
				}
				if readRows != nil && (row[order.NarrowRow-1] == 1) != goesOn {
					t.Errorf("the row of %s is wrong about whether more follow", value)
				}
			}
		}
	}
}

func TestMissingValuesComeAfterTheGreatestDigit(t *testing.T) {
	r := AsText(key.At(Text{}, order.Bytes{Reverse: true}, nil))
	values := []string{`"a"`, "\"\x00\"", `""`, "null"}
	for i := 1; i < len(values); i++ {
		if a, b := []byte(values[i-1]), []byte(values[i]); r.Compare(a, b) >= 0 || compareDigits(r, a, b) >= 0 {
			t.Errorf("%q is not before %q", a, b)
		}
	}
}
