//go:build linux

// Command limit moves the bytes of a sort in two passes as fast as the disk can,
// and sorts nothing.
//
//	bench-limit INPUT COPY OUTPUT
//
// It copies INPUT to COPY and that to OUTPUT, syncs OUTPUT, and prints the seconds
// of each step. It shares no code with emsort, so that it stays the same measure.
//
// Two runs of dd are slower: they have one transfer in flight, from small pages,
// into files that grow.
package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"sync/atomic"
	"time"

	"golang.org/x/sys/unix"
)

const (
	inFlight = 8
	transfer = 1 << 20
	hugePage = 2 << 20
	// sector is a multiple of what any disk asks of a direct transfer.
	sector = 4096
)

func main() {
	log.SetFlags(0)
	if len(os.Args) != 4 {
		log.Fatal("usage: bench-limit INPUT COPY OUTPUT")
	}
	if err := run(os.Args[1], os.Args[2], os.Args[3]); err != nil {
		log.Fatal("bench-limit: ", err)
	}
}

func run(input, between, output string) error {
	start := time.Now()
	lap := func() float64 {
		last := start
		start = time.Now()
		return start.Sub(last).Seconds()
	}
	// Linux aligns a mapping of whole huge pages, and the spare one serves where it does not.
	buffers, err := unix.Mmap(-1, 0, inFlight*transfer+hugePage, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANONYMOUS)
	if err != nil {
		return err
	}
	_ = unix.Madvise(buffers, unix.MADV_HUGEPAGE) // without them, emsort has none either

	in, err := os.OpenFile(input, os.O_RDONLY|unix.O_DIRECT, 0)
	if err != nil {
		return err
	}
	middle, err := copyTo(between, in, buffers)
	if err != nil {
		return err
	}
	first := lap()
	out, err := copyTo(output, middle, buffers)
	if err != nil {
		return err
	}
	second := lap()
	if err := out.Sync(); err != nil {
		return err
	}
	synced := lap()
	fmt.Printf("%.3f s: first copy %.3f, second copy %.3f, sync %.3f\n", first+second+synced, first, second, synced)
	return nil
}

// copyTo copies a file to a new one, which it returns open.
func copyTo(name string, src *os.File, buffers []byte) (*os.File, error) {
	info, err := src.Stat()
	if err != nil {
		return nil, err
	}
	dst, err := os.OpenFile(name, os.O_RDWR|os.O_CREATE|os.O_EXCL|unix.O_DIRECT, 0o666)
	if err != nil || info.Size() == 0 {
		return dst, err
	}
	if err := unix.Fallocate(int(dst.Fd()), 0, 0, roundUp(info.Size())); err != nil && !errors.Is(err, errors.ErrUnsupported) {
		return nil, fmt.Errorf("allocating %s: %w", name, err)
	}
	var taken atomic.Int64
	move := func(buffer []byte) error {
		for {
			offset := taken.Add(transfer) - transfer
			n := min(transfer, info.Size()-offset)
			if n <= 0 {
				return nil
			}
			// ReadAt would go on from an unaligned offset at the end of the file.
			got, err := unix.Pread(int(src.Fd()), buffer, offset)
			if int64(got) < n {
				return fmt.Errorf("reading %s: %w", src.Name(), cmp.Or(err, io.ErrUnexpectedEOF))
			}
			if _, err := dst.WriteAt(buffer[:roundUp(n)], offset); err != nil {
				return err
			}
		}
	}
	done := make(chan error)
	for i := range inFlight {
		go func() { done <- move(buffers[i*transfer:][:transfer]) }()
	}
	for range inFlight {
		err = cmp.Or(err, <-done)
	}
	if err == nil && info.Size()%sector != 0 {
		err = dst.Truncate(info.Size())
	}
	return dst, err
}

func roundUp(n int64) int64 { return (n + sector - 1) / sector * sector }
