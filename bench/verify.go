package main

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/maphash"
	"io"
	"os"
	"strconv"

	"emsort/internal/codec/keygen"
)

// Outputs are checked here, by code that shares nothing with the sorter but a hash.

// A digest sums up a file of elements. Two files with the same count and sum
// hold the same elements, in any order.
type digest struct {
	count, sum uint64
	disordered bool
	last       uint64
}

func (d *digest) add(key, hash uint64) {
	d.disordered = d.disordered || key < d.last
	d.count, d.sum, d.last = d.count+1, d.sum+hash, key
}

// A reading makes a digest of one format.
type reading func(r io.Reader, d *digest) error

func rawKeys(r io.Reader, d *digest) error {
	for buf := make([]byte, 1<<20); ; {
		n, err := io.ReadFull(r, buf)
		for i := 0; i+8 <= n; i += 8 {
			key := binary.LittleEndian.Uint64(buf[i:])
			d.add(key, keygen.Mix(key))
		}
		switch {
		case n%8 != 0:
			return errors.New("it ends within a key")
		case err == io.EOF || errors.Is(err, io.ErrUnexpectedEOF):
			return nil
		case err != nil:
			return err
		}
	}
}

var seed = maphash.MakeSeed()

// numberedLines orders lines by the number that each starts with.
func numberedLines(r io.Reader, d *digest) error {
	lines := bufio.NewScanner(r)
	lines.Buffer(make([]byte, 1<<20), 8<<20)
	for lines.Scan() {
		number, _, _ := bytes.Cut(lines.Bytes(), []byte(" "))
		key, err := strconv.ParseUint(string(number), 10, 64)
		if err != nil {
			return err
		}
		d.add(key, maphash.Bytes(seed, lines.Bytes()))
	}
	return lines.Err()
}

func (l *lab) digest(name string, read reading) (d digest, err error) {
	f, err := os.Open(l.path(name))
	if err != nil {
		return d, err
	}
	err = read(f, &d)
	return d, errors.Join(err, f.Close())
}

// sortOf returns a check that "out" holds the elements of input, in order.
func (l *lab) sortOf(input string, read reading) func() error {
	var want *digest
	return func() error {
		if want == nil {
			d, err := l.digest(input, read)
			if err != nil {
				return err
			}
			want = &d
		}
		got, err := l.digest("out", read)
		if err == nil && (got.disordered || got.count != want.count || got.sum != want.sum) {
			err = fmt.Errorf("the output is wrong: it is %+v, and the input %+v", got, *want)
		}
		return err
	}
}

// sameAs returns a check that "out" is, byte for byte, a file.
func (l *lab) sameAs(name string) func() error {
	return func() error { return l.shell("cmp out " + name) }
}

// anyLines leaves the order of lines to another check.
func anyLines(r io.Reader, d *digest) error {
	lines := bufio.NewScanner(r)
	lines.Buffer(make([]byte, 1<<20), 8<<20)
	for lines.Scan() {
		d.add(0, maphash.Bytes(seed, lines.Bytes()))
	}
	return lines.Err()
}

// fixedRecords orders records of a width by a key that differs for each.
func fixedRecords(width int, key func(record []byte) uint64) reading {
	return func(r io.Reader, d *digest) error {
		buffered, record := bufio.NewReaderSize(r, 1<<20), make([]byte, width)
		for {
			_, err := io.ReadFull(buffered, record)
			if err == io.EOF {
				return nil
			}
			if err != nil {
				return err
			}
			d.add(key(record), maphash.Bytes(seed, record))
		}
	}
}

// gnuAccepts returns a check that "out" holds the lines of input, in an order
// that GNU sort accepts with these flags. Without -s and -u there is only one.
func (l *lab) gnuAccepts(input, flags string) func() error {
	sameLines := l.sortOf(input, anyLines)
	return func() error { return errors.Join(sameLines(), l.shell(systemSort+"-c "+flags+" out")) }
}

// A reference is the hash of the right output. It spares keeping that on the
// disk, and a slow check in every turn.
type reference struct {
	lab   *lab
	hash  uint64
	known bool
}

func (l *lab) newReference() *reference { return &reference{lab: l} }

func (r *reference) hashOf(script string) (uint64, error) {
	var h maphash.Hash
	var messages bytes.Buffer
	h.SetSeed(seed)
	cmd := r.lab.command(script)
	cmd.Stdout, cmd.Stderr = &h, &messages
	if err := cmd.Run(); err != nil {
		return 0, fmt.Errorf("%s: %w: %s", script, err, &messages)
	}
	return h.Sum64(), nil
}

// learnFrom takes what a script prints as the right output.
func (r *reference) learnFrom(script string) (err error) {
	r.hash, err = r.hashOf(script)
	r.known = err == nil
	return err
}

// checkFrom compares what a script prints with the right output.
func (r *reference) checkFrom(script string) error {
	got, err := r.hashOf(script)
	if err == nil && (!r.known || got != r.hash) {
		err = errors.New("the output is wrong: it differs from the reference")
	}
	return err
}

// learn and check are those for the file "out".
func (r *reference) learn() error { return r.learnFrom("cat out") }
func (r *reference) check() error { return r.checkFrom("cat out") }

// after returns a check that is slow until an output has passed it, and then
// compares with that output.
func (r *reference) after(slow func() error) func() error {
	return func() error {
		if r.known {
			return r.check()
		}
		if err := slow(); err != nil {
			return err
		}
		return r.learn()
	}
}
