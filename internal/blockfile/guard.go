package blockfile

import (
	"os"
	"sync"
)

// A Guard lets a signal handler end the process at a safe moment: not in the
// middle of a commit, and with no named file left over. Its zero value is ready.
type Guard struct {
	// Signals, if set, are held for as long as there is a commit or a named file.
	Signals Signals

	mu    sync.Mutex
	names map[string]bool
	held  bool
}

// Signals end the process at once, except between a Hold and its Release. Then
// they call the Guard's Stop first.
type Signals interface {
	Hold()
	Release()
}

// unlock lets signals through again, unless there is a named file.
func (g *Guard) unlock() {
	if g.held && len(g.names) == 0 {
		g.held = false
		g.Signals.Release()
	}
	g.mu.Unlock()
}

// Stop waits for a commit that is under way, removes the named files, and
// blocks all later commits. The process must end after it.
func (g *Guard) Stop() {
	g.mu.Lock()
	for name := range g.names {
		_ = os.Remove(name)
	}
}

// create runs open, which makes the file name, and remembers to remove that.
func (g *Guard) create(name string, open func() error) error {
	return g.Hold(func() error {
		if err := open(); err != nil {
			return err
		}
		if g.names == nil {
			g.names = map[string]bool{}
		}
		g.names[name] = true
		return nil
	})
}

// Remove removes a file that was created under the Guard, if it is still there.
func (g *Guard) Remove(name string) {
	g.mu.Lock()
	defer g.unlock()
	if g.names[name] {
		delete(g.names, name)
		_ = os.Remove(name)
	}
}

// Hold runs commit, which Stop waits for. It must not use the Guard.
func (g *Guard) Hold(commit func() error) error {
	g.mu.Lock()
	defer g.unlock()
	if !g.held && g.Signals != nil {
		g.held = true
		g.Signals.Hold()
	}
	return commit()
}
