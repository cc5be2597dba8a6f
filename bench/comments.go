package main

import (
	"fmt"
	"math/rand/v2"
	"os"

	"github.com/dustin/go-humanize"
)

// A commentCase is a file that has comments, and the way to sort it.
type commentCase struct {
	name, prefix, keys string
	count              int
	line               func(dst []byte, i int, rng *rand.Rand) []byte
}

func init() {
	register(ofTables, each([]commentCase{
		{"a VCF", "#", "-k1,1V -k2,2n", 8_000_000, vcfLine},
		{"a GFF, with `###` after every 20th line", "#", "-k1,1 -k4,4n", 6_000_000, gffLine},
		{"a SAM file, with `@` in most lines", "@", "-k3,3 -k4,4n", 2_000_000, samLine},
	}, (*lab).comments)...)
}

// contigs is the number of comments at the top of a file.
const contigs = 3000

func vcfLine(dst []byte, i int, rng *rand.Rand) []byte {
	if i < contigs {
		return fmt.Appendf(dst, "##contig=<ID=chr%d,length=250000000>\n", i)
	}
	return fmt.Appendf(dst, "chr%d\t%d\trs%d\tA\tG\t%d\tPASS\tDP=%d;AF=%.3f\n", rng.IntN(24), rng.IntN(25e7), rng.IntN(1e9), rng.IntN(99), rng.IntN(500), rng.Float64())
}

func gffLine(dst []byte, i int, rng *rand.Rand) []byte {
	if i%21 == 0 {
		return append(dst, "###\n"...)
	}
	start := rng.IntN(25e7)
	return fmt.Appendf(dst, "chr%d\thavana\texon\t%d\t%d\t.\t+\t.\tID=exon%d;Parent=gene%d\n", rng.IntN(24), start, start+rng.IntN(3000), i, i/21)
}

func samLine(dst []byte, i int, rng *rand.Rand) []byte {
	if i < contigs {
		return fmt.Appendf(dst, "@SQ\tSN:chr%d\tLN:250000000\n", i)
	}
	var bases, qualities [100]byte
	for j := range bases {
		bases[j], qualities[j] = "ACGT"[rng.IntN(4)], byte('5'+rng.IntN(20))
	}
	return fmt.Appendf(dst, "read%d\t0\tchr%d\t%d\t60\t100M\t*\t0\t0\t%s\t%s\n", i, rng.IntN(24), rng.IntN(25e7), bases[:], qualities[:])
}

// comments sorts a file with --comment, and the same file less its comments without.
func (l *lab) comments(c commentCase) error {
	n := l.scaled(c.count)
	if !l.section(fmt.Sprintf("Comments: %s (%s), with `%s`", c.name, humanize.Comma(int64(n)), c.keys)) {
		return nil
	}
	if err := l.write("in", n, c.line); err != nil {
		return err
	}
	if err := l.shell(fmt.Sprintf("grep -v '^%s' in > data; %s%s data > sorted; grep '^%[1]s' in | cat - sorted > want", c.prefix, gnuSort, c.keys)); err != nil {
		return err
	}
	const without, with = "the data alone", "`--comment`"
	got, err := l.measureRows(
		row{name: without, script: usual + c.keys + " -o out data", warm: "data", check: l.sameAs("sorted")},
		l.textRow(with, fmt.Sprintf("%s--comment '%s' %s -o out in", usual, c.prefix, c.keys)),
	)
	if err != nil {
		return err
	}
	info, err := os.Stat(l.path("in"))
	if err != nil {
		return err
	}
	targetHeader()
	l.atMost("with `--comment`: wall over that without", 1.05, got[with].over(got[without], wall))
	l.atMost("peak RSS, MiB", rssLimit, got[with].peakRSS())
	l.atMost("peak temp space over N", tempLimit, got[with].peak(sample.temp)/float64(info.Size()))
	return nil
}
