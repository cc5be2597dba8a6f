package main

import (
	"errors"
	"fmt"
	"hash/maphash"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

const (
	// A duel goes on past the usual turns until it has taken duelTime, since a
	// run of a millisecond is noisy.
	duelTime = 300 * time.Millisecond
	// A turn of slowTurn counts as slow.
	slowTurn = 2 * time.Second
)

// A duel is our sort against the system's on the file "in", with no flags but
// those of the order. Both start without a shell, which would take as long as a
// small sort does.
type duel struct {
	flags, locale string
	// piped has pipes at both ends, in place of files.
	piped bool
}

// fight runs both in turn, and checks that they print the same.
func (l *lab) fight(d duel) (theirs, ours series, err error) {
	path, err := l.command("command -pv sort").Output()
	if err != nil {
		return nil, nil, err
	}
	for start := time.Now(); len(ours) < l.runs || time.Since(start) < duelTime; {
		their, want, err := l.timeProgram(strings.TrimSpace(string(path)), d)
		if err != nil {
			return nil, nil, err
		}
		our, got, err := l.timeProgram(filepath.Join(l.bin, "sort"), d)
		if err != nil {
			return nil, nil, err
		}
		if got != want {
			return nil, nil, errors.New("the output is wrong: it differs from the system's sort's")
		}
		theirs, ours = append(theirs, their), append(ours, our)
		if len(ours) >= l.slowRuns && their.wall+our.wall > slowTurn.Seconds() {
			break
		}
	}
	return theirs, ours, nil
}

// timeProgram returns the wall time of one side of a duel, and the hash of its output.
func (l *lab) timeProgram(program string, d duel) (s sample, sum uint64, err error) {
	in, err := os.Open(l.path("in"))
	if err != nil {
		return s, 0, err
	}
	defer func() { _ = in.Close() }()
	out, err := os.Create(l.path("out"))
	if err != nil {
		return s, 0, err
	}
	defer func() { err = errors.Join(err, out.Close(), os.Remove(out.Name())) }()

	var hash maphash.Hash
	hash.SetSeed(seed)
	cmd := exec.CommandContext(l.ctx, program, strings.Fields(d.flags)...)
	cmd.Dir, cmd.Env, cmd.Stderr = l.dir, append(os.Environ(), "LC_ALL="+d.locale, "TMPDIR="+l.dir), os.Stderr
	if d.piped {
		cmd.Stdin, cmd.Stdout = struct{ io.Reader }{in}, &hash // a file itself would be passed on as it is
	} else {
		cmd.Args, cmd.Stdout = append(cmd.Args, "in"), out
	}
	start := time.Now()
	if err := cmd.Run(); err != nil {
		return s, 0, fmt.Errorf("%v: %w", cmd, err)
	}
	s.wall = time.Since(start).Seconds()
	if _, err = out.Seek(0, io.SeekStart); err == nil {
		_, err = io.Copy(&hash, out)
	}
	return s, hash.Sum64(), err
}

// milliseconds spells the median wall time.
func (s series) milliseconds() string { return figure(1000 * s.median(wall)) }
