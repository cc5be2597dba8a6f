package main

import (
	"os/exec"
	"testing"

	"emsort/internal/testkit/gnutest"
	"emsort/internal/testkit/sorttest"
)

func TestLineModeIsGNUSort(t *testing.T) {
	path, err := exec.LookPath("emsort")
	sorttest.Must(t, err)
	gnutest.Compare(t, gnutest.Emsort, path)
}

func TestInALocaleItIsGNUSort(t *testing.T) {
	path, err := exec.LookPath("emsort")
	sorttest.Must(t, err)
	gnutest.CompareInLocales(t, gnutest.Emsort, path, gnutest.UnlikeLocales())
}
