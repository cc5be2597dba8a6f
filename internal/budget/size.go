package budget

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"
)

const digits = "0123456789"

// cutNumber splits s after its leading run of the given characters.
func cutNumber(s, set string) (number, unit string) {
	unit = strings.TrimLeft(s, set)
	return s[:len(s)-len(unit)], unit
}

// ParseSize reads a size for -M or -B. 64M, 64m and 64MiB are 2^26 bytes, 64MB
// is decimal, and a bare number is bytes.
func ParseSize(s string) (int64, error) {
	if strings.Contains(s, ",") {
		// go-humanize drops commas, and would read 1,5G as 15 GB.
		return 0, errors.New("a comma in a size is ambiguous; write it as 1.5G or 1500M")
	}
	number, unit := cutNumber(strings.TrimSpace(s), digits+".")
	unit = strings.ToLower(strings.TrimSpace(unit))
	if len(unit) == 1 && unit != "b" {
		unit += "ib" // go-humanize reads a lone letter as decimal
	}
	n, err := humanize.ParseBytes(number + unit)
	switch {
	case err != nil || strings.ContainsAny(unit, digits+"."):
		return 0, errors.New("not a size; write it as 64MiB, 2G or 4096")
	case n > math.MaxInt64:
		return 0, errors.New("the size is too large")
	}
	return int64(n), nil
}

// ParseBufferSize reads a size as GNU sort's -S does: a bare number is KiB, b
// is bytes, K to Y are powers of 1024, and % is a share of machine bytes.
// Sizes past the range of int64 become its maximum.
func ParseBufferSize(s string, machine int64) (int64, error) {
	number, unit := cutNumber(strings.TrimPrefix(strings.TrimSpace(s), "+"), digits)
	n, err := strconv.ParseFloat(number, 64)
	if err != nil {
		return 0, errors.New("not a size; write it as 64M, 2G or 50%")
	}
	switch power := strings.Index("KMGTPEZY", strings.ToUpper(unit)); {
	case unit == "b":
	case unit == "%":
		n *= float64(machine) / 100
	case len(unit) <= 1 && power >= 0: // no unit is found at 0, like K
		n = math.Ldexp(n, 10*(power+1))
	default:
		return 0, fmt.Errorf("unknown unit %q; use b, K, M, G, T or %%", unit)
	}
	if n >= math.MaxInt64 {
		return math.MaxInt64, nil
	}
	return int64(n), nil
}

// FormatSize spells n exactly, in a way that ParseSize reads back.
func FormatSize(n int64) string {
	for i, unit := range []string{"TiB", "GiB", "MiB", "KiB"} {
		if shift := 40 - 10*i; n > 0 && n&(1<<shift-1) == 0 {
			return strconv.FormatInt(n>>shift, 10) + unit
		}
	}
	return strconv.FormatInt(n, 10)
}
