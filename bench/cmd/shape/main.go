// Command shape writes one of the benchmark's inputs to a file, or to stdout.
//
//	go run ./cmd/shape [-scale 0.1 | -count N] NAME [FILE]
package main

import (
	"cmp"
	"flag"
	"log"
	"os"

	"emsort/bench/shape"
)

func main() {
	log.SetFlags(0)
	log.SetPrefix("shape: ")
	scale := flag.Float64("scale", 1, "the number of elements, as a multiple of the usual")
	exact := flag.Int("count", 0, "the number of elements itself")
	flag.Parse()
	s, err := shape.Named(flag.Arg(0))
	if err != nil {
		log.Fatal(err)
	}
	count := cmp.Or(*exact, s.Scaled(*scale))
	switch flag.NArg() {
	case 1:
		err = s.Write(os.Stdout, count)
	case 2:
		err = s.WriteFile(flag.Arg(1), count)
	default:
		log.Fatal("usage: shape [-scale X | -count N] NAME [FILE]")
	}
	if err != nil {
		log.Fatal(err)
	}
}
