// Command queue runs a workload on emsort's priority queue, with no text to
// parse. peers/stxxl_queue.cc does the same on STXXL's.
//
//	bench-queue fill|paths PUSHES TEMP_DIR [COMMANDS]
//
// It checks that all keys come out, in order, and prints their count and digest.
// With COMMANDS, it also writes there what makes `emsort pq` do the same.
package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"log"
	"math/rand/v2"
	"os"
	"strconv"

	"emsort/internal/blockfile"
	"emsort/internal/budget"
	"emsort/internal/bufpq"
	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
	"emsort/internal/stats"
	"emsort/internal/storage/temp"
)

// These are the usual resources of the benchmarks, and the page that goes with them.
const memory, block, page, workers = 64 << 20, 1 << 20, 32 << 10, 2

func main() {
	log.SetFlags(0)
	if err := run(os.Args[1:]); err != nil {
		log.Fatal("bench-queue: ", err)
	}
}

func run(args []string) error {
	workloads := map[string]func(*driver, int64){"fill": fill, "paths": paths}
	if len(args) < 3 || workloads[args[0]] == nil {
		return errors.New("usage: bench-queue fill|paths PUSHES TEMP_DIR [COMMANDS]")
	}
	pushes, err := strconv.ParseInt(args[1], 10, 64)
	if err != nil {
		return err
	}
	env, err := newEnv(args[2])
	if err != nil {
		return err
	}
	d := &driver{queue: bufpq.NewKeyQueue(env)}
	finish := func() error { return nil }
	if len(args) > 3 {
		f, err := os.Create(args[3])
		if err != nil {
			return err
		}
		d.commands = bufio.NewWriter(f)
		finish = func() error { return cmp.Or(d.commands.Flush(), f.Close()) }
	}
	workloads[args[0]](d, pushes)
	for d.popped < d.pushed {
		d.pop()
	}
	if d.balance != 0 {
		return errors.New("the keys that came out are not those that went in")
	}
	fmt.Println(d.popped, d.digest)
	return finish()
}

func newEnv(dir string) (*engine.Env, error) {
	arena, err := budget.NewArena(memory)
	if err != nil {
		return nil, err
	}
	arena.UseHugePages()
	st, team := stats.New("queue"), ram.NewTeam(workers)
	disk := blockfile.NewDisk(blockfile.Config{FS: blockfile.System{}, Stats: st, Guard: new(blockfile.Guard), Direct: blockfile.DirectOn, Block: block})
	return &engine.Env{
		Shape: engine.Shape{Memory: memory, Block: block, Asked: engine.Model{M: memory, B: block}, Workers: workers},
		Mem:   arena.Region(),
		Store: &temp.Store{Space: temp.New(disk, []string{dir}, page), Team: team, Block: block},
		Stats: st,
		Rand:  rand.New(rand.NewPCG(rand.Uint64(), 0)),
	}, nil
}

// fill pushes random keys. They leave out the top bit, as STXXL needs the
// greatest key for a sentinel.
func fill(d *driver, pushes int64) {
	for d.pushed < pushes {
		d.push(d.random() >> 1)
	}
}

// paths is a search for shortest paths: each pop of a distance pushes that plus
// the weights of a few edges. The frontier grows for half of the pushes, and then
// keeps its size.
func paths(d *driver, pushes int64) {
	const sources, weightBits = 1000, 40
	for range sources {
		d.push(d.random() >> (64 - weightBits))
	}
	for d.pushed < pushes {
		distance, edges := d.pop(), d.random()%3
		if d.pushed < pushes/2 {
			edges++
		}
		for range edges {
			d.push(distance + d.random()>>(64-weightBits))
		}
	}
}

// A driver runs operations, and ends the program if one goes wrong.
type driver struct {
	queue          *bufpq.KeyQueue
	commands       *bufio.Writer
	pushed, popped int64
	// balance is a sum over the keys that are in the queue.
	state, balance, last, digest uint64
}

const golden = 0x9e3779b97f4a7c15

// mix is the finaliser of SplitMix64.
func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

func (d *driver) random() uint64 {
	d.state += golden
	return mix(d.state)
}

func (d *driver) push(key uint64) {
	if err := d.queue.Push(key); err != nil {
		log.Fatal("bench-queue: ", err)
	}
	d.pushed++
	d.balance += mix(key)
	if d.commands != nil {
		line := append(d.commands.AvailableBuffer(), "push "...)
		_, _ = d.commands.Write(append(strconv.AppendUint(line, key, 10), '\n')) // Flush reports a failure
	}
}

func (d *driver) pop() uint64 {
	key, ok, err := d.queue.Pop()
	if !ok || key < d.last {
		log.Fatal("bench-queue: ", cmp.Or(err, errors.New("a key is missing or out of order")))
	}
	d.popped++
	d.balance -= mix(key)
	d.last, d.digest = key, d.digest*golden+key
	if d.commands != nil {
		_, _ = d.commands.WriteString("pop\n")
	}
	return key
}
