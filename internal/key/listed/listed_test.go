package listed

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"emsort/internal/kernel/order"
)

func load(file []byte, room int, anyCase bool) (*List, error) {
	l := &List{AnyCase: anyCase}
	l.Lend(make([]byte, room))
	if _, err := l.Read(file); err != nil {
		return nil, err
	}
	return l, l.Close()
}

// byDigits compares two values as a sort does.
func byDigits(c *Column, a, b string) int {
	text := []byte(a + b)
	for depth := 0; ; depth++ {
		digits, more := make([]uint64, 2), make([]bool, 2)
		c.Digits(digits, more, text, []order.Span{order.NewSpan(0, len(a)), order.NewSpan(len(a), len(b))}, depth)
		if digits[0] != digits[1] || !more[0] {
			return cmp.Compare(digits[0], digits[1])
		}
	}
}

func TestValuesGoByTheirFirstPosition(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	name := func() string { return fmt.Sprintf("%s%d", strings.Repeat("scaffold_", r.IntN(3)), r.IntN(700)) }
	for _, size := range []int{1, 2, 30, 2000} {
		names := make([]string, size)
		for i := range names {
			names[i] = name()
		}
		list, err := load([]byte(strings.Join(names, "\t5\n")), 1<<20, false)
		if err != nil {
			t.Fatal(err)
		}
		for _, sign := range []int{1, -1} {
			c := &Column{List: list, Reverse: sign < 0}
			for range 3000 {
				a, b := name(), name()
				i, j := slices.Index(names, a), slices.Index(names, b)
				want := sign * cmp.Or(cmp.Compare(i, j), cmp.Compare(a, b))
				if (i < 0) != (j < 0) {
					want = cmp.Compare(j, i)
				}
				if got, digits := c.Compare([]byte(a), []byte(" "+b)), byDigits(c, a, b); got != want || digits != want {
					t.Fatalf("%s against %s is %d, and %d by digits; want %d", a, b, got, digits, want)
				}
			}
		}
	}
}

func TestANameMayHaveBlanks(t *testing.T) {
	list, err := load([]byte("very high\nchr1 100\nNew York\t5\nvery\n"), 1000, false)
	if err != nil {
		t.Fatal(err)
	}
	c := &Column{List: list}
	rising := []string{"very high", "chr1", "New York", "very", "New", "high"}
	if !slices.IsSortedFunc(rising, func(a, b string) int { return cmp.Or(byDigits(c, a, b), -1) }) {
		t.Errorf("the order is not %q", rising)
	}
}

func TestAListStaysWithinItsBytes(t *testing.T) {
	file := []byte("a\nbb 1\nccc\n")
	whole, _ := load(file, 1000, false)
	if _, err := load(file, whole.Bytes(), false); err != nil {
		t.Errorf("it does not fit in its own bytes: %v", err)
	}
	if _, err := load(file, whole.Bytes()-1, false); !errors.Is(err, ErrFull) {
		t.Errorf("with a byte less: %v", err)
	}
	if _, err := load(bytes.Repeat([]byte("x"), longestName+1), 1<<20, false); err == nil {
		t.Error("a name of 64 KiB is accepted")
	}
}

// Every name that is read is found, at its position or an earlier one.
func FuzzList(f *testing.F) {
	for _, file := range []string{"a\t1\r\nb c\n,\nA", "@HD\tVN:1\n@SQ\tSN:a b\nr\t0", "##a=b\n##contig=<x=\"\\\",\",ID=@SQ>\n#C"} {
		f.Add([]byte(file), false)
		f.Add([]byte(file), true)
	}
	f.Fuzz(func(t *testing.T, file []byte, anyCase bool) {
		list, err := load(file, 4096, anyCase)
		if err != nil {
			return
		}
		for at := 0; at < len(list.text); {
			name, _ := list.nameAt(at)
			if p := list.position(name, anyCase); p == 0 || p>>sizeBits > uint64(at) {
				t.Fatalf("in %q, the name %q at %d has the position %#x", file, name, at, p)
			}
			at += len(name) + 1
		}
	})
}
