package getopt

import (
	"cmp"
	"io"
	"slices"
	"strings"
	"testing"
)

var options = []Option{
	{'a', "all", None}, {0, "all-but", Required}, {'o', "output", Required}, {0, "outline", Optional}, {'y', "", Required},
}

// scan describes each argument, up to the first error.
func scan(line string) (got []string) {
	for s := NewScanner(options, strings.Fields(line)); ; {
		arg, err := s.Next()
		switch {
		case err == io.EOF:
			return got
		case err != nil:
			return append(got, err.Error())
		case arg.IsOperand():
			got = append(got, "operand "+arg.Value)
		case arg.HasValue:
			got = append(got, cmp.Or(arg.Long, string(arg.Short))+"="+arg.Value)
		default:
			got = append(got, arg.Long)
		}
	}
}

func TestScanner(t *testing.T) {
	for line, want := range map[string]string{
		"-aao=x f -ao -a -":       "all, all, output==x, operand f, all, output=-a, operand -",
		"--all --all- -- --outp=": "all, all-but=--, output=",
		"--outl x --outl=x":       "outline, operand x, outline=x",
		"-y0 -- -a --":            "y=0, operand -a, operand --",
		"-ax":                     "all, invalid option -- 'x'",
		"-ao":                     "all, option requires an argument -- 'o'",
		"--outp":                  "option '--output' requires an argument",
		"--all=1":                 "option '--all' doesn't allow an argument",
		"--out=x":                 "option '--out' is ambiguous; possibilities: '--output' '--outline'",
		"---":                     "unrecognized option '---'",
	} {
		if got := strings.Join(scan(line), ", "); got != want {
			t.Errorf("%s gives %s, want %s", line, got, want)
		}
	}
}

func TestTheCallerCanMoveTheScanner(t *testing.T) {
	s := NewScanner(options, []string{"-y", "-aa", "-5", "f"})
	if arg, _ := s.Next(); !arg.Apart {
		t.Fatalf("the value of %+v was a word of its own", arg)
	}
	s.Back()
	if arg, _ := s.Next(); arg.Short != 'a' || !slices.Equal(s.Rest(), []string{"-aa", "-5", "f"}) {
		t.Fatalf("got %+v, then %q", arg, s.Rest())
	}
	s.Skip()
	s.Skip()
	if arg, _ := s.Next(); arg.Value != "f" {
		t.Fatalf("got %+v, want f", arg)
	}
}
