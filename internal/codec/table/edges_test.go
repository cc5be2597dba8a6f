package table

import (
	"strings"
	"testing"
)

func TestReverseTurnsTiesToo(t *testing.T) {
	runCases(t, func(tr *trial) { tr.Rules.Global.Reverse = true }, []tableCase{
		{"by the other cells", 0, "-k2,2", "a,1\nc,1\nb,1\nd,2\n", "d,2\nc,1\nb,1\na,1\n", ""},
		{"by their quotes", 0, "-k2,2", "\"a\",1\na,1\n\"a\",1\n", "a,1\n\"a\",1\n\"a\",1\n", ""},
	})
}

func TestANULIsRefusedPastTheHead(t *testing.T) {
	rows := "a,n\n" + strings.Repeat("x,1\n", headBytes)
	runCases(t, asIs, []tableCase{
		{"in a cell", 0, "a", rows + "y\x00z,2\nw,3\n", "", "a:65538: there is a NUL byte"},
		{"in quotes", 0, "a", rows + "\"y\n\x00\",2\n", "", "a:65539: there is a NUL byte"},
		{"in a later input", 0, "a", "a,n\nx,1\n\fa,n\ny,\x00\n", "", "b:2: there is a NUL byte"},
	})
}
