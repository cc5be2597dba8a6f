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

func TestWhatLaterInputsStartWith(t *testing.T) {
	runCases(t, asIs, []tableCase{
		{"another declared separator", 0, "a", "sep=;\na;b\n2;x\n\fsep=,\na;b\n1;y\n", "", "unlike those of the first input"},
		{"units below a header in other letters", 2, "b:n", "a,b\n-,kg\nx,2\n\fA,B\n-,kg\ny,1\n", "a,b\n-,kg\ny,1\nx,2\n", ""},
	})
}

func TestNamesThatAreNotUTF8StayApart(t *testing.T) {
	runCases(t, asIs, []tableCase{{"but for case", 0, "A\xe4", "a\xf6,a\xe4\n1,z\n2,y\n", "a\xf6,a\xe4\n2,y\n1,z\n", ""}})
}

func TestARowKeepsItsCRLFAmongThoseThatEndInCR(t *testing.T) {
	runCases(t, asIs, []tableCase{{"mixed", 0, "a", "a,b\r2,x\r\n1,y\r", "a,b\r1,y\r2,x\r\n", ""}})
}

func TestALongRowIsRefusedAlsoWithinOneRead(t *testing.T) {
	runCases(t, func(tr *trial) { tr.memory = 256 << 10 }, []tableCase{
		{"quoted", 0, "a", "a,b\nx,1\ny,\"" + strings.Repeat("z", 17<<10) + "\"\nw,2\n", "", "raise -M"},
	})
}
