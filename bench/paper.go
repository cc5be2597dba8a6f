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

// A point is one configuration of the sweep, with the medians of its runs.
type point struct {
	levels int
	// unit is (N/B)·log_{M/B}(N/B).
	unit, ios, overBound, nsPerKey float64
}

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
	points := map[variant][]point{}
	for n := int64(2 * paperMemory); n <= max(l.size/2, 2*paperMemory); n *= 4 {
		if err := l.keyFile("in", "uniform", n); err != nil {
			return err
		}
		for _, ratio := range []int{32, 128, 512} {
			got, err := l.sweepOnce(paperMemory / ratio)
			if err != nil {
				return err
			}
			blocks := float64(n) / paperMemory * float64(ratio)
			for v, s := range got {
				ios := s.median(func(s sample) float64 { return float64(s.report.IO.Reads + s.report.IO.Writes) })
				points[v] = append(points[v], point{
					levels: s[0].report.Levels, unit: blocks * math.Log(blocks) / math.Log(float64(ratio)),
					ios: ios, overBound: ios / float64(s[0].report.Bound.IOs),
					nsPerKey: s.median(func(s sample) float64 { return s.report.Time.User }) * 1e9 / float64(n/8),
				})
			}
		}
	}
	printSweep(points)
	return l.drawSweep(points)
}

func (l *lab) sweepOnce(block int) (map[variant]series, error) {
	got, check := map[variant]series{}, l.sortOf("in", rawKeys)
	for range l.runs {
		for _, v := range variants() {
			s, err := l.measureRow(row{check: check, script: fmt.Sprintf("%s -M %d -B %d --parallel 1 --direct=off --format bin --algo %v -o out in", emsort, paperMemory, block, v)})
			if err != nil {
				return nil, err
			}
			got[v] = append(got[v], s)
		}
	}
	return got, nil
}

// byLevels returns the median CPU time a key for each number of levels.
func byLevels(points []point) map[int]float64 {
	times, medians := map[int][]float64{}, map[int]float64{}
	for _, p := range points {
		times[p.levels] = append(times[p.levels], p.nsPerKey)
	}
	for levels, t := range times {
		medians[levels] = median(t)
	}
	return medians
}

func printSweep(points map[variant][]point) {
	header("Engine", "I/Os over (N/B)·log_{M/B}(N/B)", "I/Os over the lower bound", "User CPU, ns a key, by levels", "CPU over that of merge with the same parameter set")
	for _, v := range variants() {
		span := func(of func(i int, p point) float64) string {
			var values []float64
			for i, p := range points[v] {
				values = append(values, of(i, p))
			}
			return figure(median(values)) + " (" + figure(slices.Min(values)) + "–" + figure(slices.Max(values)) + ")"
		}
		var times []string
		medians := byLevels(points[v])
		for _, levels := range slices.Sorted(maps.Keys(medians)) {
			times = append(times, fmt.Sprintf("%d: %.0f", levels, medians[levels]))
		}
		cells("`"+v.String()+"`", span(func(_ int, p point) float64 { return p.ios / p.unit }), span(func(_ int, p point) float64 { return p.overBound }),
			strings.Join(times, ", "), span(func(i int, p point) float64 { return p.nsPerKey / points[variant{"merge", v.textbook}][i].nsPerKey }))
	}
}
