package keyfile

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"emsort/internal/codec"
	"emsort/internal/codec/sniff"
)

const (
	// npyHeaderLimit is far more than the header of one dimension needs.
	npyHeaderLimit = 1 << 20
	// npyHeaderBytes is the size of the headers that we write, whatever the count.
	npyHeaderBytes = 128
)

var npyTypes = map[codec.KeyType]string{codec.U64: "u8", codec.I64: "i8", codec.U32: "u4", codec.I32: "i4", codec.F64: "f8"}

// An npyHeader describes an array of one dimension.
type npyHeader struct {
	typ    codec.KeyType
	endian codec.Endian
	count  uint64
}

// readNpyHeader reads versions 1 to 3.
func readNpyHeader(r io.Reader) (h npyHeader, err error) {
	start := make([]byte, 12)
	if _, err := io.ReadFull(r, start[:10]); err != nil {
		return h, err
	}
	version := start[len(sniff.NpyMagic)]
	switch {
	case string(start[:len(sniff.NpyMagic)]) != sniff.NpyMagic:
		return h, errors.New("its magic number is missing")
	case version == 2 || version == 3:
		if _, err := io.ReadFull(r, start[10:]); err != nil {
			return h, err
		}
	case version != 1:
		return h, fmt.Errorf("version %d is not one of 1 to 3", version)
	}
	length := binary.LittleEndian.Uint32(start[8:])
	if length > npyHeaderLimit {
		return h, fmt.Errorf("it claims to be %d bytes long", length)
	}
	dict := make([]byte, length)
	if _, err := io.ReadFull(r, dict); err != nil {
		return h, err
	}
	return h, h.parse(string(dict))
}

// npyValue returns what follows a key of the header's dictionary.
func npyValue(dict, key string) (string, error) {
	for _, quote := range []string{"'", `"`} {
		if _, rest, ok := strings.Cut(dict, quote+key+quote+":"); ok && rest != "" {
			return rest, nil
		}
	}
	return "", fmt.Errorf("it has no %s", key)
}

// parse reads the dictionary, a Python literal. fortran_order makes no
// difference in one dimension.
func (h *npyHeader) parse(dict string) error {
	dict = strings.Join(strings.Fields(dict), "")
	descr, err := npyValue(dict, "descr")
	if err != nil {
		return err
	}
	if descr[0] == '[' {
		return errors.New("the array is structured; save one field of it, or write it raw and use --record-size")
	}
	descr, _, _ = strings.Cut(descr[1:], descr[:1])
	for t, code := range npyTypes {
		switch descr {
		case "<" + code, "=" + code:
			h.typ, h.endian = t, codec.Little
		case ">" + code:
			h.typ, h.endian = t, codec.Big
		}
	}
	if h.typ == "" {
		return fmt.Errorf("the type %s is not supported; convert with astype to uint64, int64, uint32, int32 or float64", codec.Quote([]byte(descr)))
	}
	shape, err := npyValue(dict, "shape")
	if err != nil {
		return err
	}
	shape, _, closed := strings.Cut(shape, ")")
	number := strings.TrimSuffix(strings.TrimSuffix(strings.TrimPrefix(shape, "("), ","), "L")
	if h.count, err = strconv.ParseUint(number, 10, 64); err != nil || !closed {
		return fmt.Errorf("the shape %s is not of one dimension; save the array with ravel", codec.Quote([]byte(shape+")")))
	}
	return nil
}

// bytes returns the header in version 1.
func (h npyHeader) bytes() []byte {
	order := "<"
	if h.endian == codec.Big {
		order = ">"
	}
	dict := fmt.Sprintf("{'descr': '%s%s', 'fortran_order': False, 'shape': (%d,), }", order, npyTypes[h.typ], h.count)
	b := binary.LittleEndian.AppendUint16([]byte(sniff.NpyMagic+"\x01\x00"), npyHeaderBytes-10)
	return fmt.Appendf(b, "%-*s\n", npyHeaderBytes-len(b)-1, dict)
}
