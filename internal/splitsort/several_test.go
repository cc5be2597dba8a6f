package splitsort

import (
	"testing"

	"emsort/internal/kernel/ram"
	"emsort/internal/testkit/sorttest"
)

// aloneCounter counts the sorts that run on one worker.
type aloneCounter struct {
	ram.Kind
	sorts *int
}

func (k aloneCounter) Alone(worker int) ram.Kind {
	*k.sorts++
	return k.Kind.Alone(worker)
}

func (k aloneCounter) Between(low, high ram.Batch) ram.Kind {
	return aloneCounter{k.Kind.Between(low, high), k.sorts}
}

func TestSubsetsTooSmallToShareAreSortedSeveralAtOnce(t *testing.T) {
	sorttest.SkipIfShort(t)
	team := ram.NewScheduledTeam(12, func(n int, body func(worker, i int)) {
		for i := n - 1; i >= 0; i-- {
			body(i%12, i)
		}
	})
	for _, layout := range sorttest.Layouts {
		c, sorts := layout.Case(team, sorttest.Keys("dense", 500_000, 1)), 0
		e := sorttest.NewEnv(t, c.Kind, team, len(c.Input)/sorttest.Block*9/10, false)
		e.Kind = aloneCounter{c.Kind, &sorts}
		var out sorttest.Collector
		sorttest.Must(t, Sort(e, c.Pipe(), &out))
		sorttest.Equal(t, out.Got, c.Order)
		if sorts < team.Size() {
			t.Errorf("%s: %d subsets were sorted on one worker each", layout, sorts)
		}
	}
}
