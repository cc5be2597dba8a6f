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

	"emsort/internal/keygen"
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
