package sortkey

import (
	"bytes"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"emsort/internal/testkit/gnutest"
)

func TestMarksAreReadAsGNUReadsThem(t *testing.T) {
	for _, name := range []string{"en_US.UTF-8", "de_DE.UTF-8", "ru_RU.UTF-8"} {
		l, env := gnutest.LoadLocale(t, name)
		for seed, args := range []string{"-k1n", "-k1h", "-k1g", "-k1,1n -t,", "-k1n -t,", "-k2hr -t."} {
			d := gnutest.NewDice(uint64(seed))
			lines := make([][]byte, 1500)
			for i := range lines {
				lines[i] = []byte(d.Pick("", "", "-", " ") + d.Join(6, "0", "1", "2", "000", "345", "12345678", ",", ",", ".", ".", "K", "M", "e1"))
			}
			k, _ := ParseKey(strings.Fields(args)[0][2:])
			o := Options{Separator: NoSeparator, Settings: Settings{Locale: l}}
			if _, separator, ok := strings.Cut(args, "-t"); ok {
				o.Separator = int(separator[0])
			}
			compiled := o.compile(k)
			checkBatches(t, args, compiled, lines)

			gnu := exec.Command(needGNU(t, args), append(strings.Fields(args), "-s")...)
			gnu.Env, gnu.Stdin = env, bytes.NewReader(append(bytes.Join(lines, []byte("\n")), '\n'))
			output, err := gnu.Output()
			if err != nil {
				t.Fatal(err)
			}
			slices.SortStableFunc(lines, compiled.Compare)
			for i, want := range bytes.Split(output, []byte("\n"))[:len(lines)] {
				if !bytes.Equal(lines[i], want) {
					t.Fatalf("%s in %s: line %d is %q, want %q", args, name, i, lines[i], want)
				}
				checkDigits(t, args, compiled, lines[i], lines[max(i-1, 0)])
			}
		}
	}
}
