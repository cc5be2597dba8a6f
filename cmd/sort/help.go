package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"emsort/internal/key/sortkey"
)

// version and commit are set by the linker in a release build.
var version, commit = "0.1.0", ""

// versionText opens with the release of GNU sort whose features are here, since
// scripts look there before they use one.
func versionText() string {
	return "sort (emsort, compatible with GNU coreutils) 9.1\nemsort " + version + " (commit " + cmp.Or(commit, "unknown") + ")\n"
}

const helpStart = `Usage: sort [OPTION]... [FILE]...
Sorts the lines of all the FILEs together. No FILE, or -, is the standard input.
This is GNU sort's command line over emsort's engines.

What to sort by:
  -k, --key=F[.C][OPTS][,F[.C][OPTS]]
                                compare from field F, character C, up to the second position or the
                                end of the line; both count from 1; OPTS are the letters of orderings
  -t, --field-separator=CHAR    fields end with CHAR, not before blanks

Orderings, for every key that has none of its own:
`

// commonestFirst has the letters of the orderings.
const commonestFirst = "nrhVgfbMdiR"

const helpEnd = `      --random-source=FILE      take the order of -R from the first 16 bytes of FILE
      --sort=WORD               general-numeric, human-numeric, month, numeric, random or version

The output:
  -u, --unique                  keep only the first line of a tie
  -o, --output=FILE             write to FILE, which may be an input
  -s, --stable                  keep ties in input order, not in the order of the whole lines

The input:
  -z, --zero-terminated         lines end with NUL, not newline
      --files0-from=FILE        read the inputs' names, each ended by NUL, from FILE

Sorted inputs:
  -m, --merge                   merge inputs that are sorted already
  -c, --check[=diagnose-first]  check that the input is sorted
  -C, --check=quiet             the same, and say nothing; also --check=silent

Memory, disks and cores:
  -S, --buffer-size=SIZE        the memory to aim for: KiB, or with b, K, M, G, T or %
  -T, --temporary-directory=DIR put temp space in DIR; several are used in turn
      --parallel=N              use at most N worker threads
      --compress-program=PROG   compress temp space; PROG is not run
      --batch-size=N            accepted, and ignored

This program:
      --help, --version
      --debug                   hand over to the next sort on PATH

EMSORT_OPTIONS may hold emsort's --memory, --block-size, --algo, --direct, --textbook, --stats and
--stats-file. The order is that of the locale. Where the system's sort might give another, as
with a character set other than UTF-8, the next sort on PATH does the work, and --stats says why.

The exit status is 0 when done, 1 if -c or -C finds disorder, and 2 on an error.
`

func helpText() string {
	var text strings.Builder
	text.WriteString(helpStart)
	for _, letter := range []byte(commonestFirst) {
		name := sortkey.Names[slices.IndexFunc(sortkey.Names, func(n sortkey.Name) bool { return n.Letter == letter })]
		fmt.Fprintf(&text, "  -%c, --%-23s %s\n", name.Letter, name.Flag, name.Help)
	}
	return text.String() + helpEnd
}
