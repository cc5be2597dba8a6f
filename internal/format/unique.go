package format

import "emsort/internal/ram"

// Filter returns out, behind what -u needs: a sink that passes on only the
// first element of each value.
func (c *Codec) Filter(out ram.Sink) ram.Sink {
	if !c.Unique || c.Count {
		return out
	}
	var last ram.Words
	return ram.SinkFunc(func(batch ram.Batch) error {
		b := batch.Keys()
		if c.HasRecords() {
			b, last = c.uniqueRecords(b, last)
		} else {
			b, last = c.keys.uniqueKeys(b, last)
		}
		if len(b) == 0 {
			return nil
		}
		return out.Write(ram.KeyBatch(b))
	})
}

// uniqueKeys and uniqueRecords compact b, given a copy of the element before
// it, if any. They return a copy of its last.
func (m *keyMap) uniqueKeys(b, last ram.Words) (kept, newLast ram.Words) {
	if len(b) == 0 {
		return b, last
	}
	if last == nil {
		last = ram.Words{^m.canonical(b[0])}
	}
	n, previous, float := 0, last[0], m.typ == F64
	for _, key := range b {
		if b[n] = key; float {
			key = m.canonical(key)
		}
		if key != previous {
			n++
		}
		previous = key
	}
	last[0] = previous
	return b[:n], last
}

func (c *Codec) uniqueRecords(b, last ram.Words) (kept, newLast ram.Words) {
	n, previous := 0, last
	for rest := b; len(rest) > 0; {
		record := rest[:ram.RecordWords(rest)]
		if rest = rest[len(record):]; len(previous) == 0 || c.Records.CompareKeys(record, previous) != 0 {
			previous = b[n : n+copy(b[n:], record)]
			n += len(record)
		}
	}
	return b[:n], append(last[:0], previous...)
}
