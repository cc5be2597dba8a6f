package main

import (
	"bytes"
	"flag"
	"fmt"
	"math/rand/v2"
	"os/exec"
	"slices"
	"strings"
	"testing"
)

var (
	gnuRuns = flag.Uint64("gnu.runs", 300, "how many random cases to compare with GNU sort")
	gnuSeed = flag.Uint64("gnu.seed", 0, "the seed of the first")
)

type dice struct{ *rand.Rand }

func (d dice) oneIn(n int) bool            { return d.IntN(n) == 0 }
func (d dice) pick(words ...string) string { return words[d.IntN(len(words))] }

func (d dice) field() string {
	switch d.IntN(7) {
	case 0:
		return d.pick("", "+5", "abc", "-0", "1e3", "1,000", " 7", "007", "7", "-", ".", "-.5", ".5", "0.50", "1.", "--1", "0x1F", "-00.0",
			"18446744073709551615", "18446744073709551616", "-9223372036854775808", "\t-3", "a\x00b", "\x01", "\xff\xfd", "é", "a\r", "a\nb")
	case 1:
		return fmt.Sprint(d.Uint64() >> d.UintN(64))
	case 2:
		return fmt.Sprintf("%.*f", d.IntN(4), d.NormFloat64()*100)
	case 3:
		return d.pick("", "-") + strings.Repeat(d.pick("9", "10"), d.IntN(140)) + d.pick("", ".01", "1")
	case 4:
		return strings.Repeat("ab", d.IntN(9)) + d.pick("", "a", "B", "\t")
	}
	return fmt.Sprint(d.IntN(20) - 3)
}

// lines returns messy lines, or plain numbers with a few others among them.
func (d dice) lines(end string) []byte {
	count, plain, signed := d.IntN([]int{4, 60, 5000}[d.IntN(3)]), d.oneIn(3), d.oneIn(3)
	messyFrom, rarity := count, 1<<30
	if plain {
		count *= 6
		messyFrom, rarity = []int{count, count, count * 9 / 10}[d.IntN(3)], []int{1 << 30, 5000, 200}[d.IntN(3)]
	}
	var text []byte
	shift := d.UintN(64)
	for i := range count {
		switch {
		case plain && i < messyFrom && !d.oneIn(rarity) && (i > 1 || d.oneIn(2)) && signed:
			text = fmt.Append(text, d.Int64()>>shift-1<<62>>shift)
		case plain && i < messyFrom && !d.oneIn(rarity) && (i > 1 || d.oneIn(2)):
			text = fmt.Append(text, d.Uint64()>>shift)
		case d.oneIn(150): // long, and alike for long
			text = fmt.Append(text, d.IntN(2), strings.Repeat(d.pick("1", " x"), 500+d.IntN(3)*200), d.pick("", "a", " 5"))
		default:
			for f := range 1 + d.IntN(4) {
				text = append(append(text, d.pick(" ", "\t", "  ", ",", ":")[:min(f, 1)]...), d.field()...)
			}
		}
		text = append(text, end...)
	}
	if d.oneIn(5) {
		text = bytes.TrimSuffix(text, []byte(end))
	}
	return text
}

func (d dice) key() string {
	position := func(leastChar int) string {
		p := fmt.Sprint(1 + d.IntN(1+d.IntN(4)))
		if d.oneIn(4) {
			p += fmt.Sprint(".", leastChar+d.IntN(4))
		}
		return p + d.pick("", "", "", "n", "r", "b", "nr", "bn")
	}
	if d.oneIn(3) {
		return position(1)
	}
	return position(1) + "," + position(0)
}

// order returns flags that bear on the order, at least one of them -n or -k.
func (d dice) order() (args []string, end string) {
	for range d.IntN(2) * (1 + d.IntN(3)) {
		args = append(args, d.pick("-k", "--key=")+d.key())
	}
	if len(args) == 0 || d.oneIn(4) {
		args = append(args, d.pick("-n", "-n", "--numeric-sort", "--sort=numeric", "--num"))
	}
	for _, spellings := range [][]string{{"-r", "--reverse"}, {"-u", "--uniq"}, {"-s", "--stable"}, {"-b", "-bs"}, {"-t,", "-t:", "-t ", "-t\t", "-t1", `-t\0`}} {
		if d.oneIn(4) {
			args = append(args, d.pick(spellings...))
		}
	}
	if d.oneIn(6) {
		return append(args, "-z"), "\x00"
	}
	return args, "\n"
}

func TestLineModeIsGNUSort(t *testing.T) {
	if version, _ := exec.Command("sort", "--version").Output(); !bytes.Contains(version, []byte("GNU coreutils")) {
		t.Skip("GNU sort is not installed")
	}
	runs := *gnuRuns
	if testing.Short() {
		runs /= 10
	}
	const shards = 2
	for shard := range uint64(shards) {
		t.Run(fmt.Sprint(shard), func(t *testing.T) {
			t.Parallel()
			p := newPlace(t)
			for i := shard; i < runs; i += shards {
				compareWithGNU(p, *gnuSeed+i)
			}
		})
	}
}

func compareWithGNU(p place, seed uint64) {
	d := dice{rand.New(rand.NewPCG(seed, 0))}
	order, end := d.order()
	mode := d.pick("", "", "", "", "-m", d.pick("-c", "-C", "--check=quiet"))
	inputs := 1 + d.IntN(2)*d.IntN(3)
	if mode == "-m" && d.oneIn(4) {
		inputs = 9 + d.IntN(8) // more than emsort opens at once, and no more than GNU sort does
	} else if mode != "" && mode != "-m" {
		inputs = 1
	}
	args := slices.Concat(order, strings.Fields(mode))
	var stdin []byte
	for i := range inputs {
		name := fmt.Sprint("in", i)
		p.write(name, d.lines(end))
		if mode != "" && !d.oneIn(4) {
			p.write(name, []byte(finish(p.command("sort", append(slices.Clone(order), name)...)).stdout))
		}
		if stdin == nil && d.oneIn(4) {
			name, stdin = "-", p.read(name)
		}
		args = append(args, name)
	}
	own := []string{"--algo=" + d.pick("split", "merge", "dist", "pq", "auto"), "-M", d.pick("32K", "32K", "100K", "64M"), "--parallel=" + d.pick("1", "3"), "--direct=off"}
	if d.oneIn(3) {
		own = append(own, "--textbook")
	}
	run := func(program string, args []string) outcome {
		cmd := p.command(program, args...)
		cmd.Stdin = bytes.NewReader(stdin)
		return finish(cmd)
	}
	want, got := run("sort", args), run("emsort", slices.Concat(own, args))
	if got.status != want.status || got.stdout != want.stdout || want.status == 2 {
		at := 0
		for at < min(len(got.stdout), len(want.stdout)) && got.stdout[at] == want.stdout[at] {
			at++
		}
		at = max(at-40, 0)
		p.t.Fatalf("-gnu.seed=%d: emsort %q %q\ngave %d, %.120q, %q\nwant %d, %.120q, %q", seed, own, args,
			got.status, got.stdout[at:], got.stderr, want.status, want.stdout[at:], want.stderr)
	}
	// Both name the first line that is out of order.
	where := func(o outcome) string {
		_, rest, _ := strings.Cut(o.stderr, ": ")
		place, _, _ := strings.Cut(rest, " disorder")
		return place
	}
	if where(got) != where(want) {
		p.t.Fatalf("-gnu.seed=%d: emsort %q said %q, want %q", seed, args, got.stderr, want.stderr)
	}
}
