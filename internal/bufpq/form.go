package bufpq

import (
	"cmp"
	"encoding/binary"

	"emsort/internal/engine"
	"emsort/internal/kernel/order"
	"emsort/internal/kernel/ram"
	"emsort/internal/kernel/record"
)

const opBytes = 16

// A form is how a KeyQueue holds its elements: as bare keys, or as ops with
// their stamps. env has the kind for it.
type form struct {
	stamped bool
	env     *engine.Env
}

func bareKeys(e *engine.Env) form {
	return form{env: withKind(e, ram.NewKeys(e.Store.Team), !e.Textbook)}
}

func stampedOps(e *engine.Env) form {
	kind := record.Fixed(e.Store.Team, order.Order{Keys: []order.Key{opOrder{}}}, opBytes)
	return form{stamped: true, env: withKind(e, kind, false)}
}

func (f form) width() int {
	if f.stamped {
		return opBytes
	}
	return ram.KeyBytes
}

// get reads the first element of b.
func (f form) get(b ram.Batch) op {
	if f.stamped {
		return op{binary.LittleEndian.Uint64(b), binary.LittleEndian.Uint64(b[ram.KeyBytes:])}
	}
	return op{binary.LittleEndian.Uint64(b), oldest}
}

// put writes an element to the front of b.
func (f form) put(b ram.Batch, o op) {
	binary.LittleEndian.PutUint64(b, o.key)
	if f.stamped {
		binary.LittleEndian.PutUint64(b[ram.KeyBytes:], o.stamp)
	}
}

func withKind(e *engine.Env, kind ram.Kind, pack bool) *engine.Env {
	env, store := *e, *e.Store
	store.Kind, store.Pack = kind, pack
	env.Kind, env.Store = kind, &store
	return &env
}

// opOrder is the order.Key of ops: the key, and then the stamp.
type opOrder struct{}

// Digit implements order.Key.
func (opOrder) Digit(elem []byte, depth int) (digit uint64, more bool) {
	return binary.LittleEndian.Uint64(elem[ram.KeyBytes*depth:]), depth == 0
}

// Compare implements order.Key.
func (opOrder) Compare(a, b []byte) int {
	word := binary.LittleEndian.Uint64
	return cmp.Or(cmp.Compare(word(a), word(b)), cmp.Compare(word(a[ram.KeyBytes:]), word(b[ram.KeyBytes:])))
}
