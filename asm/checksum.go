package main

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/reg"
)

func checksum() {
	function("sumWordsSSE42", "func(seed uint32, words []uint64) uint32",
		"sumWordsSSE42 deals the words out to four CRC-32Cs, and returns the CRC of those.",
		"It is faster than hash/crc32 on cold memory, which it reads in order and ahead.")
	words, n := base("words"), length("words")
	sums := []reg.GPVirtual{zero(), zero(), zero(), zero()}
	b.Load(b.Param("seed"), sums[0].As32())
	forEachUnrolled("loop", n, readAhead(words), func(i reg.Register, k int) { b.CRC32Q(word(words, i, k), sums[k%4]) })
	total := zero()
	for _, sum := range sums {
		b.CRC32L(sum.As32(), total.As32())
	}
	b.Store(total.As32(), b.ReturnIndex(0))
	b.RET()
}
