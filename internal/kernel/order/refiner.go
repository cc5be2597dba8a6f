package order

// A Refiner is a Key that may read the same text as the key before it, only more
// finely, as the later levels of a collation do. Elements whose texts are identical
// tie in it, so a sort can take them past it for the price of looking at the bytes.
type Refiner interface {
	Key
	// Refines reports whether it does so.
	Refines() bool
	// Texts turns up to Batch spans of elements, none of HugeSize, into those of their
	// texts. It fails, and spoils them, if some text is no part of its element.
	Texts(text []byte, spans []Span) (ok bool)
}

// Refines is Refiner.Refines for any key.
func Refines(k Key) bool {
	r, ok := k.(Refiner)
	return ok && r.Refines()
}
