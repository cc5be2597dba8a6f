package main

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
)

// paperMemory is small, so that inputs of a modest size take several levels.
const paperMemory = 4 << 20

// leastPaperRuns is the fewest runs of a point that show its spread.
const leastPaperRuns = 3

// A point is one configuration of the sweep, with its runs.
type point struct {
	// size is N, and ratio is M/B.
	size  int64
	ratio int
	runs  series
}

// unit returns (N/B)·log_{M/B}(N/B).
func (p point) unit() float64 {
	blocks := float64(p.size) / paperMemory * float64(p.ratio)
	return blocks * math.Log(blocks) / math.Log(float64(p.ratio))
}

func ios(s sample) float64      { return float64(s.report.IO.Reads + s.report.IO.Writes) }
func nsPerKey(s sample) float64 { return s.report.Time.User * 1e9 / float64(s.report.Keys) }

// A variant is an engine with one of its parameter sets.
type variant struct {
	algo     string
	textbook bool
}

func (v variant) String() string {
	if v.textbook {
		return v.algo + " --textbook"
	}
	return v.algo
}

func variants() (all []variant) {
	for _, textbook := range []bool{false, true} {
		for _, algo := range engines {
			all = append(all, variant{algo, textbook})
		}
	}
	return all
}

// paper is `make bench-paper`. It runs on one thread, so that no CPU time goes
// to waiting, and counts user time, which leaves out the kernel's copying.
func (l *lab) paper() error {
	if l.runs < leastPaperRuns {
		return fmt.Errorf("a point needs at least %d runs; for a shorter sweep, lower SIZE", leastPaperRuns)
	}
	points := map[variant][]point{}
	for n := int64(2 * paperMemory); n <= max(l.size/2, 2*paperMemory); n *= 4 {
		if err := l.keyFile("in", "uniform", n); err != nil {
			return err
		}
		for _, ratio := range []int{32, 128, 512} {
			got, err := l.sweepPoint(n, ratio)
			if err != nil {
				return err
			}
			for v, s := range got {
				points[v] = append(points[v], point{n, ratio, s})
			}
		}
	}
	printSummary(points)
	printPoints(points)
	return l.drawSweep(points)
}

func (l *lab) sweepPoint(size int64, ratio int) (map[variant]series, error) {
	defer doing("N/M = %d, M/B = %d", size/paperMemory, ratio)()
	got, check := map[variant]series{}, l.sortOf("in", rawKeys)
	for range l.runs {
		for _, v := range variants() {
			script := fmt.Sprintf("%s -M %d -B %d --parallel 1 --direct=off --format bin --algo %v -o out in", emsort, paperMemory, paperMemory/ratio, v)
			s, err := l.measureRow(row{script: script, check: check})
			if err != nil {
				return nil, err
			}
			got[v] = append(got[v], s)
		}
	}
	return got, nil
}

// spread spells the median of some values, and their range.
func spread(values []float64) string { return figure(median(values)) + " (" + span(values) + ")" }

// A grid is a figure for each point, and in each of those for each turn.
type grid [][]float64

// byPoint returns each point's median over its turns.
func (g grid) byPoint() (medians []float64) {
	for _, turns := range g {
		medians = append(medians, median(turns))
	}
	return medians
}

// byTurn returns each turn's median over the points: what a sweep of one run a
// point would have found.
func (g grid) byTurn() (medians []float64) {
	for turn := range g[0] {
		var values []float64
		for _, turns := range g {
			values = append(values, turns[turn])
		}
		medians = append(medians, median(values))
	}
	return medians
}

// byLevels returns the numbers of levels in order, and the CPU time a key of the
// points that take so many.
func byLevels(points []point) ([]int, map[int]grid) {
	times := map[int]grid{}
	for _, p := range points {
		levels := p.runs[0].report.Levels
		times[levels] = append(times[levels], p.runs.values(nsPerKey))
	}
	return slices.Sorted(maps.Keys(times)), times
}

func printSummary(points map[variant][]point) {
	fmt.Println("\nMedians, with their range over the points or, where it says so, over the turns.")
	header("Engine", "I/Os over (N/B)·log_{M/B}(N/B)", "I/Os over the lower bound", "CPU over that of merge with the same parameter set",
		"The same, over the turns", "User CPU, ns a key, by levels, over the turns")
	for _, v := range variants() {
		var overUnit, overBound, overMerge grid
		for i, p := range points[v] {
			overUnit = append(overUnit, p.runs.values(func(s sample) float64 { return ios(s) / p.unit() }))
			overBound = append(overBound, p.runs.values(func(s sample) float64 { return ios(s) / float64(s.report.Bound.IOs) }))
			overMerge = append(overMerge, p.runs.ratios(points[variant{"merge", v.textbook}][i].runs, nsPerKey))
		}
		var texts []string
		levels, times := byLevels(points[v])
		for _, n := range levels {
			texts = append(texts, fmt.Sprintf("%d: %s", n, spread(times[n].byTurn())))
		}
		cells("`"+v.String()+"`", spread(overUnit.byPoint()), spread(overBound.byPoint()), spread(overMerge.byPoint()),
			spread(overMerge.byTurn()), strings.Join(texts, "; "))
	}
}

func printPoints(points map[variant][]point) {
	all, columns := variants(), []string{"N/M", "M/B"}
	for _, v := range all {
		columns = append(columns, "`"+v.String()+"`")
	}
	fmt.Printf("\nUser CPU time, ns a key: the median and range of each point's %d runs.\n", len(points[all[0]][0].runs))
	header(columns...)
	for i, p := range points[all[0]] {
		texts := []string{fmt.Sprint(p.size / paperMemory), fmt.Sprint(p.ratio)}
		for _, v := range all {
			texts = append(texts, spread(points[v][i].runs.values(nsPerKey)))
		}
		cells(texts...)
	}
}
