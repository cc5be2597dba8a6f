// Package gnutest serves the tests that compare with GNU sort. From a seed it
// makes messy lines, and command lines in every spelling, valid and not. It
// keeps clear of the bugs of GNU sort that docs/gnu-sort.md lists.
package gnutest

import (
	"bytes"
	"math/rand/v2"
	"os/exec"
	"testing"
)

// Sort returns the path of GNU sort 9.1, and skips the test without it. Other
// releases differ in corners of -V and -h.
func Sort(t testing.TB) string {
	path, err := exec.LookPath("sort")
	if err != nil {
		t.Skip("there is no sort on PATH")
	}
	version, _ := exec.Command(path, "--version").Output()
	if !bytes.HasPrefix(version, []byte("sort (GNU coreutils) 9.1\n")) {
		t.Skip("the sort on PATH is not GNU sort 9.1")
	}
	return path
}

// Dice make all the choices of one case.
type Dice struct{ *rand.Rand }

// NewDice returns the dice for a seed.
func NewDice(seed uint64) Dice { return Dice{rand.New(rand.NewPCG(seed, 0))} }

// OneIn is true once in n times.
func (d Dice) OneIn(n int) bool { return d.IntN(n) == 0 }

// Pick returns one of the words.
func (d Dice) Pick(words ...string) string { return words[d.IntN(len(words))] }
