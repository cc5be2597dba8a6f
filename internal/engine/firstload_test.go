package engine_test

import (
	"testing"

	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
)

func TestAWholeInputTouchesLittleMoreThanItsSize(t *testing.T) {
	team := ram.NewTeam(1)
	defer team.Close()
	shape := engine.Shape{Kind: ram.NewKeys(team)}
	for bytes, want := range map[int64]int64{1 << 20: 33 << 20, 1 << 30: 1280 << 20} {
		if got := shape.UsefulArea(bytes); got != want {
			t.Errorf("%d bytes of keys may touch %d, want %d", bytes, got, want)
		}
	}
}
