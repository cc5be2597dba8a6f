package main

import (
	"os/exec"
	"testing"

	"emsort/internal/gnutest"
	"emsort/internal/sorttest"
)

func TestLineModeIsGNUSort(t *testing.T) {
	path, err := exec.LookPath("emsort")
	sorttest.Must(t, err)
	gnutest.Compare(t, gnutest.Emsort, path)
}
