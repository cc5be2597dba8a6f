package commands

import (
	"bytes"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"emsort/internal/stats"
)

// A sliceQueue keeps its keys in order.
type sliceQueue []uint64

func (q *sliceQueue) PushAll(keys []uint64) error {
	for _, key := range keys {
		i, _ := slices.BinarySearch(*q, key)
		*q = slices.Insert(*q, i, key)
	}
	return nil
}

func (q *sliceQueue) Delete(key uint64) error {
	if i, found := slices.BinarySearch(*q, key); found {
		*q = slices.Delete(*q, i, i+1)
	}
	return nil
}

func (q *sliceQueue) PopInto(dst []uint64) (int, error) {
	n := copy(dst, *q)
	*q = (*q)[n:]
	return n, nil
}

// script returns random commands in every spelling, and what they print.
func script(lines int) (text, want string, pushes int64) {
	var in, out strings.Builder
	var q sliceQueue
	rng := rand.New(rand.NewPCG(1, 2))
	pop := func(n int) {
		for range n {
			if len(q) == 0 {
				out.WriteString("empty\n")
				return
			}
			fmt.Fprintln(&out, q[0])
			q = q[1:]
		}
	}
	for range lines {
		key := rng.Uint64() >> rng.IntN(64)
		space, end := " ", "\n"
		if rng.IntN(50) == 0 {
			space, end = []string{" ", "\t", " +", " 00"}[rng.IntN(4)], []string{"\r\n", " \n"}[rng.IntN(2)]
		}
		switch dice := rng.IntN(3000); {
		case dice == 0:
			fmt.Fprint(&in, "pop", space, 3*keysAtOnce, end)
			pop(3 * keysAtOnce)
		case dice == 1:
			for range 2 * keysAtOnce {
				in.WriteString("pop\n")
				pop(1)
			}
		case dice == 2:
			for i := range uint64(2 * keysAtOnce) {
				fmt.Fprintln(&in, "push", key^i)
				_ = q.PushAll([]uint64{key ^ i})
				pushes++
			}
		case dice < 10:
			in.WriteString("# a comment" + end)
		case dice < 300:
			fmt.Fprint(&in, "delete", space, key, end)
			_ = q.Delete(key)
		case dice < 1100:
			in.WriteString("pop" + end)
			pop(1)
		default:
			fmt.Fprint(&in, "push", space, key, end)
			_ = q.PushAll([]uint64{key})
			pushes++
		}
	}
	return in.String(), out.String(), pushes
}

func TestFilterPrintsThePopsBeforeABadLine(t *testing.T) {
	text, want, pushes := script(30_000)
	lines := strings.Count(text, "\n")
	text += "push 18446744073709551616\n" + strings.Repeat("pop\n", 100)
	for name, in := range map[string]io.Reader{"whole": strings.NewReader(text), "by bytes": iotest.OneByteReader(strings.NewReader(text))} {
		var out bytes.Buffer
		f := Filter{In: in, Name: "in", Out: &out, Queue: new(sliceQueue), Stats: stats.New("queue")}
		if err := f.Run(); err == nil || !strings.HasPrefix(err.Error(), fmt.Sprintf("in:%d: ", lines+1)) {
			t.Errorf("%s: the error is %v", name, err)
		}
		if out.String() != want || f.Stats.KeysIn.Load() != pushes {
			t.Errorf("%s: %d bytes came of %d pushes, want %d of %d", name, out.Len(), f.Stats.KeysIn.Load(), len(want), pushes)
		}
	}
}

type readFunc func([]byte) (int, error)

func (f readFunc) Read(p []byte) (int, error) { return f(p) }

func TestFilterAnswersBeforeItReadsOn(t *testing.T) {
	var out bytes.Buffer
	var seen []string
	parts := []string{"push 7\npop\n", strings.Repeat("push 5\npop\n", 20) + "po", "p\n"}
	in := readFunc(func(p []byte) (int, error) {
		if seen = append(seen, string(out.Next(out.Len()))); len(seen) > len(parts) {
			return 0, io.EOF
		}
		return copy(p, parts[len(seen)-1]), nil
	})
	f := Filter{In: in, Out: &out, Queue: new(sliceQueue), Stats: stats.New("queue")}
	err := f.Run()
	if want := []string{"", "7\n", strings.Repeat("5\n", 20), "empty\n"}; err != nil || !slices.Equal(seen, want) {
		t.Errorf("before each read it printed %q, and ended with %v; want %q", seen, err, want)
	}
}
