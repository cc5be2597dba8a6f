package order_test

import (
	"bytes"
	"testing"

	"emsort/internal/kernel/order"
)

func TestSharedIsTheFirstDigitThatDiffersOrTheLast(t *testing.T) {
	var key order.Bytes
	for common := range 600 {
		for _, tails := range [][2]string{{"", ""}, {"", "\x00"}, {"a", "b"}, {"a and more", "b"}, {"a and more", "b and more"}} {
			prefix := string(bytes.Repeat([]byte{0}, common))
			a, b := []byte(prefix+tails[0]), []byte(prefix+tails[1])
			want := 0
			for ; ; want++ {
				x, more := key.Digit(a, want)
				if y, _ := key.Digit(b, want); x != y || !more {
					break
				}
			}
			if got, n := order.Shared(key, a, b), order.SharedBytes(b, a); got != want || n != common {
				t.Fatalf("%d bytes and %q: %d digits and %d bytes are shared, want %d digits", common, tails, got, n, want)
			}
		}
	}
}
