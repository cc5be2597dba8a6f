package main

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
	"runtime"
	"strconv"
	"strings"
	"syscall"

	"emsort/internal/budget"
	"emsort/internal/cli/process"
)

const digits = "0123456789"

// isNumber is true of the empty string too.
func isNumber(s string) bool { return strings.Trim(s, digits) == "" }

// cutNumber splits s as strtoumax does. number is empty if s starts with none.
func cutNumber(s string) (number, rest string) {
	unsigned := strings.TrimPrefix(strings.TrimLeft(s, " \t\n\v\f\r"), "+")
	rest = strings.TrimLeft(unsigned, digits)
	if rest == unsigned {
		return "", s
	}
	return unsigned[:len(unsigned)-len(rest)], rest
}

// parseCount reads a value that is all number. One too large gives the largest.
func parseCount(s string) (n uint64, ok bool) {
	number, rest := cutNumber(s)
	n, err := strconv.ParseUint(number, 10, 64)
	return n, rest == "" && !errors.Is(err, strconv.ErrSyntax)
}

// parseParallel returns the workers for --parallel, which is only an upper
// limit: many more workers than CPUs would cost memory and gain nothing.
func parseParallel(s string) (int, error) {
	n, ok := parseCount(s)
	if !ok || n == 0 {
		return 0, fmt.Errorf("invalid --parallel argument '%s': use a whole number of at least 1", s)
	}
	return int(min(n, 2*uint64(runtime.NumCPU()))), nil
}

// checkBatchSize refuses what GNU sort refuses. The value has no other use.
func checkBatchSize(s string) error {
	most := min(uint64(budget.Rlimit(syscall.RLIMIT_NOFILE)-3), math.MaxUint32)
	n, ok := parseCount(s)
	if !ok || n < 2 || n > most {
		return fmt.Errorf("invalid --batch-size argument '%s': use a whole number from 2 to %d", s, most)
	}
	return nil
}

// setBufferSize takes an -S. It accepts just what GNU sort does.
func setBufferSize(w *process.Wishes, s string) error {
	const units = "b%kmgtKMGTPEZY"
	number, unit := cutNumber(s)
	if number == "" && unit != "" && unit != "b" && unit != "%" {
		number = "1" // a unit alone is one of it
	}
	size, err := strconv.ParseUint(number, 10, 64)
	if len(unit) > 1 || !strings.Contains(units, unit) || errors.Is(err, strconv.ErrSyntax) {
		return fmt.Errorf("invalid -S argument '%s': write it as 64M, 2G or 50%%", s)
	}
	each, _ := budget.ParseBufferSize("1"+unit, budget.OwnLimits().Machine)
	carry, size := bits.Mul64(size, uint64(each))
	if err != nil || carry != 0 || size > 0 && each == math.MaxInt64 { // one Z or Y is too large
		return fmt.Errorf("-S argument '%s' too large", s)
	}
	return w.SetBufferSize(strconv.FormatUint(size, 10) + "b")
}
