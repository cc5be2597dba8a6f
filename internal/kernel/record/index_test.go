package record_test

import (
	"bytes"
	"fmt"
	"slices"
	"testing"

	"emsort/internal/kernel/order"
	"emsort/internal/kernel/ram"
	"emsort/internal/kernel/record"
	"emsort/internal/testkit/sorttest"
)

// Huge lines and short ones, which agree past the deepest digit.
func TestHugeLinesAmongShortOnes(t *testing.T) {
	var lines [][]byte
	for i, key := range sorttest.Keys("uniform", 400, 1) {
		lines = append(lines, fmt.Appendf(nil, "%0500d%x%*s\n", 0, key>>56, i%4/3*order.HugeSize, ""))
	}
	input := bytes.Join(lines, nil)
	slices.SortFunc(lines, bytes.Compare)

	team := ram.NewTeam(1)
	defer team.Close()
	kind := record.Lines(team, order.Order{Keys: []order.Key{order.Bytes{}}}, '\n', 2*order.HugeSize)
	area := make(ram.Batch, 2*len(input))
	var out sorttest.Collector
	sorttest.Must(t, kind.Sort(area, copy(area, input), &out))
	sorttest.Equal(t, out.Got, bytes.Join(lines, nil))
}

// countedBytes is a key that can only derive and compare, and counts what it derives.
type countedBytes struct {
	order.Key
	derived *int
}

func (k countedBytes) Digit(elem []byte, depth int) (uint64, bool) {
	*k.derived++
	return k.Key.Digit(elem, depth)
}

func TestHugeLinesThatTieAreSoonCompared(t *testing.T) {
	const count = 5
	var input, want ram.Batch
	for i := range count {
		input = fmt.Appendf(input, "%0*d\n", order.HugeSize, i*2%count)
		want = fmt.Appendf(want, "%0*d\n", order.HugeSize, i)
	}
	derived := 0
	kind := record.Lines(nil, order.Order{Keys: []order.Key{countedBytes{order.Bytes{}, &derived}}}, '\n', 2*order.HugeSize)
	area := make(ram.Batch, 2*len(input))
	var out sorttest.Collector
	sorttest.Must(t, kind.Sort(area, copy(area, input), &out))
	sorttest.Equal(t, out.Got, want)
	if derived > count*order.ShallowDepth {
		t.Errorf("%d digits were derived for each line", derived/count)
	}
}
