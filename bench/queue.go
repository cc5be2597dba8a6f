package main

import (
	"bufio"
	"cmp"
	"fmt"
	"os"
	"strconv"
)

// A queueWorkload is one of those in cmd/queue.
type queueWorkload struct{ name, title string }

var queueWorkloads = []queueWorkload{{"fill", "fill and drain"}, {"paths", "a search for shortest paths"}}

func init() { register(ofKeys, each(queueWorkloads, (*lab).priorityQueue)...) }

// priorityQueue times the queue against STXXL's. Each driver checks its own pops,
// and all rows must pop the same keys in the same order.
func (l *lab) priorityQueue(w queueWorkload) error {
	pushes := l.size / 8
	if !l.section(fmt.Sprintf("The priority queue: %s, %d pushes", w.title, pushes)) {
		return nil
	}
	const ours, onText = "the queue", "`emsort pq`, on text"
	work := fmt.Sprintf(" %s %d ", w.name, pushes)
	if err := l.makeInput("bench-queue" + work + ". commands > digest"); err != nil {
		return err
	}
	got, err := l.measureRows(
		row{name: ours, script: "bench-queue" + work + ". > out", check: l.sameAs("digest")},
		row{name: stxxl, needs: "bench-stxxl-queue", script: "bench-stxxl-queue" + work + "stxxl.tmp out", check: l.sameAs("digest"), runs: l.slowRuns},
		row{
			name: onText, script: "emsort pq -T . -M 64MiB -B 1MiB --parallel 2 --direct=on commands > out",
			check: l.samePops,
		})
	if err != nil {
		return err
	}
	targetHeader()
	l.faster(got, ours, stxxl, 2)
	l.atMost(onText+": wall over the queue's", 2, got[onText].over(got[ours], wall))
	l.atMost(ours+": peak RSS, MiB", rssLimit, got[ours].peakRSS())
	return nil
}

// samePops compares the keys that `emsort pq` has printed with the digest that
// cmd/queue has.
func (l *lab) samePops() error {
	const golden = 0x9e3779b97f4a7c15
	f, err := os.Open(l.path("out"))
	if err != nil {
		return err
	}
	defer func() { _ = f.Close() }()
	var count, digest uint64
	lines := bufio.NewScanner(f)
	for lines.Scan() {
		key, err := strconv.ParseUint(string(lines.Bytes()), 10, 64)
		if err != nil {
			return err
		}
		count, digest = count+1, digest*golden+key
	}
	want, err := os.ReadFile(l.path("digest"))
	if err = cmp.Or(err, lines.Err()); err != nil {
		return err
	}
	if got := fmt.Sprintln(count, digest); got != string(want) {
		return fmt.Errorf("the count and digest of the pops are %q, want %q", got, want)
	}
	return nil
}
