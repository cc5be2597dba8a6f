package simulate

import (
	"testing"
	"time"
)

const ms = time.Millisecond

func TestAMachinePlaysWhatATeamWouldTake(t *testing.T) {
	costs := Costs{Fork: 1 * ms, Wake: 10 * ms, Call: 2 * ms, Line: 3 * ms}
	loop := func(m *Machine, tasks int) { m.Loop("loop", tasks, func(_, _ int) time.Duration { return 100 * ms }) }
	for name, c := range map[string]struct {
		workers int
		play    func(*Machine)
		want    time.Duration
	}{
		"one worker does the I/O too": {1, func(m *Machine) { m.Serial("", 100*ms); m.Background(30 * ms) }, 130 * ms},
		// The third helper starts at 30, and four workers share two lines more than two do.
		"sleepers wake in turn":       {4, func(m *Machine) { loop(m, 4) }, (30 + 100 + 1 + 12) * ms},
		"those that poll do not":      {2, func(m *Machine) { loop(m, 2); m.Serial("", 40*ms); loop(m, 2) }, (111 + 40 + 101) * ms},
		"a long step ends the poll":   {2, func(m *Machine) { loop(m, 2); m.Serial("", 60*ms); loop(m, 2) }, (111 + 60 + 111) * ms},
		"an odd task leaves one idle": {2, func(m *Machine) { loop(m, 2); loop(m, 3); loop(m, 2) }, (111 + 201 + 111) * ms},
		"an idle core does the I/O":   {2, func(m *Machine) { m.Background(8 * ms); m.Serial("", 100*ms) }, 100 * ms},
		"but only for so long":        {2, func(m *Machine) { m.Background(50 * ms); m.Serial("", 100*ms) }, 142 * ms},
	} {
		m := NewMachine(c.workers, 50*ms, costs)
		c.play(m)
		var steps time.Duration
		m.Finish()
		for _, took := range m.Steps {
			steps += took
		}
		if m.Path != c.want || steps != m.Path {
			t.Errorf("%s: it took %v, in steps of %v; want %v", name, m.Path, steps, c.want)
		}
	}
}
