package temp

import (
	"hash/crc32"
	"sync"

	"emsort/internal/budget"
)

// sumWords returns a checksum that changes with any one bit of the seed or the
// words. Its value differs between builds: pages never outlive their process.
var sumWords = func(seed uint32, words []uint64) uint32 {
	return crc32.Update(seed, castagnoli(), budget.Bytes(words))
}

var castagnoli = sync.OnceValue(func() *crc32.Table { return crc32.MakeTable(crc32.Castagnoli) })
