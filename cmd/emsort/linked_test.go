package main

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"emsort/internal/testkit/sorttest"
)

// The project requires these three of emsort. sort must start quickly, and so
// must emsort, whose memory limit counts every package that it initialises.
func TestWhatTheProgramsLink(t *testing.T) {
	linked := func(program string) []string {
		out, err := exec.Command("go", "list", "-deps", program).Output()
		sorttest.Must(t, err)
		return strings.Fields(string(out))
	}
	emsort, sort := linked("emsort/cmd/emsort"), linked("emsort/cmd/sort")
	const cobra, humanize, bar = "github.com/spf13/cobra", "github.com/dustin/go-humanize", "github.com/schollz/progressbar/v3"
	for _, name := range []string{cobra, humanize, bar} {
		if !slices.Contains(emsort, name) {
			t.Errorf("emsort does not link %s", name)
		}
	}
	for _, name := range []string{cobra, bar, "crypto", "log/slog", "github.com/itchyny/timefmt-go", "github.com/tidwall/gjson", "emsort/internal/key/datetime", "emsort/internal/key/listed"} {
		if slices.Contains(sort, name) {
			t.Errorf("sort links %s", name)
		}
	}
	if slices.Contains(emsort, "net/http") {
		t.Error("emsort links net/http, as progressbar does in releases after v3.15")
	}
}
