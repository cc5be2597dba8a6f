package ascii

// An Alphabet says what becomes of each byte before a text is compared.
type Alphabet struct {
	Value   [256]byte
	Ignored [256]bool
}

// NewAlphabet returns the one that changes nothing.
func NewAlphabet() *Alphabet {
	a := new(Alphabet)
	for i := range a.Value {
		a.Value[i] = byte(i)
	}
	return a
}

// Next returns the first place from i whose byte counts, or the end of text.
func (a *Alphabet) Next(text []byte, i int) int {
	for i < len(text) && a.Ignored[text[i]] {
		i++
	}
	return i
}
