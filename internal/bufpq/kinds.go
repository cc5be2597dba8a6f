package bufpq

import (
	"cmp"
	"encoding/binary"

	"emsort/internal/engine"
	"emsort/internal/order"
	"emsort/internal/ram"
	"emsort/internal/record"
)

// keyEnv returns e for bare keys.
func keyEnv(e *engine.Env) *engine.Env {
	return withKind(e, ram.NewKeys(e.Store.Team), !e.Textbook)
}

// opEnv returns e for ops. Two that tie are identical.
func opEnv(e *engine.Env) *engine.Env {
	return withKind(e, record.Fixed(e.Store.Team, order.Order{Keys: []order.Key{opOrder{}}}, opBytes), false)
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
