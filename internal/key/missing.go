package key

import "bytes"

// Missing says which values stand for none, to the readings that put those last.
// An empty one, NA and NULL always do. Case and outer blanks do not matter.
type Missing struct {
	// Also holds more spellings.
	Also []string
	// Strict leaves out the common signs, such as N/A and a dash, unless they are in Also.
	Strict bool
}

// MissingAdvice is for a value that is bad, and comes before any advice that drops it.
const MissingAdvice = "if it stands for no value, name it with --missing, which puts it last"

var (
	alwaysMissing = []string{"", "NA", "NULL"}
	commonMissing = []string{"N/A", "#N/A", "NaN", `\N`, "None", ".", "..", "-", ":", "?"}
)

// Has reports whether a value is missing.
func (m Missing) Has(value []byte) bool {
	value = bytes.TrimSpace(value)
	return IsSpelled(value, alwaysMissing) || !m.Strict && IsSpelled(value, commonMissing) || IsSpelled(value, m.Also)
}

// IsSpelled reports whether a value is one of the spellings, in any case.
func IsSpelled(value []byte, spellings []string) bool {
	for _, s := range spellings {
		if len(s) == len(value) && bytes.EqualFold(value, []byte(s)) {
			return true
		}
	}
	return false
}

// FirstWord returns text from its first byte that is no blank, up to the next that is.
func FirstWord(text []byte) []byte {
	text = bytes.TrimLeft(text, " \t")
	if end := bytes.IndexAny(text, " \t"); end >= 0 {
		return text[:end]
	}
	return text
}
