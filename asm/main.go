// Command asm generates emsort's amd64 assembly with avo; run `make generate`.
// It is a module of its own so that avo stays out of the product's go.mod.
//
// The generated functions check no bounds. Each states what its caller must
// ensure, and has a portable twin that the tests compare it with. The stubs
// declare hasVectors, which is derived from the instructions: ask it, and never
// the CPU, before a call.
package main

import (
	"flag"
	"log"

	b "github.com/mmcloughlin/avo/build"
)

func main() {
	set := flag.String("set", "", "the package to generate for")
	flag.Parse()
	generate, ok := map[string]func(){"ram": ram, "bitpack": bitpack, "temp": checksum, "record": record, "order": stringKeys, "decimal": decimal, "sortkey": sortkey,
		"collate": collate, "datetime": datetime, "delimited": delimited, "jsonpath": jsonpath, "number": number}[*set]
	if !ok {
		log.Fatalf("unknown -set %q", *set)
	}
	b.ConstraintExpr("!purego")
	generate()
	b.Generate()
	addGates(flag.Lookup("out").Value.String(), flag.Lookup("stubs").Value.String())
}
