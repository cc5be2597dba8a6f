package keyfile

import (
	"encoding/binary"

	"emsort/internal/codec/decimal"
	"emsort/internal/codec/textio"
	"emsort/internal/kernel/ram"
)

// A writer asks the codec for the layout at each call, since an input that comes
// after an empty one can still change it before the first.
type writer struct {
	textio.Printer
	codec *keyCodec
}

func (w *writer) Write(b ram.Batch) error {
	layout := w.codec.output()
	m, keys := w.codec.keys(layout), b.Keys()
	w.codec.env.Stats.CountTransfers(len(keys))
	if layout.Format.IsText() {
		return w.Print(len(keys), m.Room(), func(dst []byte, from, to int) []byte {
			return m.Print(dst, keys[from:to], w.codec.options.Terminator())
		})
	}
	if layout.Width == 4 {
		return w.Print(len(keys), 4, func(dst []byte, from, to int) []byte {
			for i, key := range keys[from:to] {
				binary.LittleEndian.PutUint32(dst[4*i:], uint32(m.Stored(key)))
			}
			return dst[:4*(to-from)]
		})
	}
	if !m.IsIdentity() {
		shares := w.Team.Shares(len(keys), shareKeys)
		w.Team.Do(shares, func(_, i int) {
			part := ram.Share(keys, i, shares)
			for j, key := range part {
				part[j] = m.Stored(key)
			}
		})
	}
	_, err := w.Out.Write(b)
	return err
}

func (w *writer) WriteCounted(b ram.Batch, counts []int64) error {
	m, keys := w.codec.keys(w.codec.output()), b.Keys()
	w.codec.env.Stats.CountTransfers(len(keys))
	return w.Print(len(keys), decimal.CountRoom+m.Room(), func(dst []byte, from, to int) []byte {
		n := 0
		for i := from; i < to; i++ {
			n = len(decimal.AppendCount(dst[:n], counts[i]))
			n += m.Put(dst[n:], keys[i])
			dst[n] = w.codec.options.Terminator()
			n++
		}
		return dst[:n]
	})
}
