package commands

import (
	"bytes"
	"math/big"
	"regexp"
	"strings"
	"testing"

	"emsort/internal/codec/stream"
)

var command = regexp.MustCompile(`^(?:(push|delete|pop)[ \t][\s\v\x{85}\pZ]*\+?0*([0-9]+)|pop)$`)

func FuzzCommand(f *testing.F) {
	for _, seed := range []string{"push 18446744073709551615\r\n", "pop", " pop\t3 ", "delete -1", "push 1 2", "# x", "push 18446744073709551616",
		"push 18446744073709551616\n", "delete 7\n", "pop 0\n", "pop\r\n", "pop \n", "push 1\r2\n", "push 000000000000000000000000012\n"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, line []byte) {
		c, err := Parse(line)
		text := strings.TrimSpace(strings.TrimPrefix(string(line), stream.ByteOrderMark))
		want, valid := Command{}, text == "" || text[0] == '#'
		if m := command.FindStringSubmatch(text); m != nil && m[1] == "" {
			want, valid = Command{Pop, 1}, true
		} else if m != nil {
			arg, _ := new(big.Int).SetString(m[2], 10)
			want, valid = Command{map[string]Verb{"push": Push, "pop": Pop, "delete": Delete}[m[1]], arg.Uint64()}, arg.IsUint64()
		}
		if valid != (err == nil) || valid && c != want {
			t.Fatalf("%q is %+v, %v; want %+v, valid %v", line, c, err, want, valid)
		}
		var room [plainRoom]byte
		copy(room[:], line)
		if plain, n := parsePlain(&room); n > 0 {
			if c, err := Parse(room[:n]); err != nil || c != plain || bytes.IndexByte(room[:], '\n') != n-1 {
				t.Fatalf("the first %d bytes of %q are plainly %+v, but else %+v, %v", n, line, plain, c, err)
			}
		}
	})
}
