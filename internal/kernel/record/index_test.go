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
