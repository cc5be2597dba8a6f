package main

import (
	"cmp"
	"image/color"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// engineColors can be told apart with any kind of colour vision.
var engineColors = map[string]color.RGBA{
	"split": {0, 114, 178, 255}, "merge": {213, 94, 0, 255}, "dist": {0, 158, 115, 255}, "pq": {204, 121, 167, 255},
}

func newPlot(title, x, y string) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = title, x, y
	p.Legend.Top, p.Legend.Left = true, true
	return p
}

func (l *lab) save(p *plot.Plot, name string, height vg.Length) error {
	if l.plots == "" {
		return nil
	}
	return p.Save(8*vg.Inch, height, filepath.Join(l.plots, name))
}

// drawBars plots the wall time of the rows, but for the textbook ones.
func (l *lab) drawBars(name, title string, rows []row, got results) error {
	p := newPlot(title, "wall time, s", "")
	var names []string
	for _, r := range slices.Backward(rows) {
		if got[r.name] == nil || strings.Contains(r.name, "textbook") {
			continue
		}
		seconds, at := got[r.name].median(wall), float64(len(names))
		bar, err := plotter.NewBarChart(plotter.Values{seconds}, 16)
		label, labelErr := plotter.NewLabels(plotter.XYLabels{XYs: plotter.XYs{{X: seconds, Y: at}}, Labels: []string{" " + figure(seconds)}})
		if err := cmp.Or(err, labelErr); err != nil {
			return err
		}
		bar.Horizontal, bar.XMin, bar.LineStyle.Width, bar.Color = true, at, 0, color.Gray{160}
		label.TextStyle[0].YAlign = draw.YCenter
		text, _, _ := strings.Cut(strings.ReplaceAll(r.name, "`", ""), ":")
		if slices.Contains(engines, r.name) {
			bar.Color, text = engineColors["split"], "emsort "+text
		}
		p.Add(bar, label)
		names = append(names, text)
	}
	p.NominalY(names...)
	return l.save(p, name, 3*vg.Inch)
}

// glyph is filled for the default parameters, and hollow for the textbook's.
func (v variant) glyph() draw.GlyphStyle {
	style := draw.GlyphStyle{Color: engineColors[v.algo], Radius: 3, Shape: draw.CircleGlyph{}}
	if v.textbook {
		style.Shape = draw.RingGlyph{}
	}
	return style
}

func (l *lab) drawSweep(points map[variant][]point) error {
	ios := newPlot("I/Os against the sorting bound", "(N/B)·log(N/B) / log(M/B)", "I/Os")
	ios.X.Scale, ios.Y.Scale, ios.X.Tick.Marker, ios.Y.Tick.Marker = plot.LogScale{}, plot.LogScale{}, plot.LogTicks{Prec: -1}, plot.LogTicks{Prec: -1}
	times := newPlot("CPU time against the number of levels", "levels", "user CPU time, ns a key")
	var ticks plot.ConstantTicks
	for _, v := range variants() {
		var counts, curve plotter.XYs
		for _, p := range points[v] {
			counts = append(counts, plotter.XY{X: p.unit, Y: p.ios})
		}
		medians := byLevels(points[v])
		for _, levels := range slices.Sorted(maps.Keys(medians)) {
			curve = append(curve, plotter.XY{X: float64(levels), Y: medians[levels]})
			for len(ticks) < levels {
				ticks = append(ticks, plot.Tick{Value: float64(len(ticks) + 1), Label: strconv.Itoa(len(ticks) + 1)})
			}
		}
		dots, err := plotter.NewScatter(counts)
		line, marks, lineErr := plotter.NewLinePoints(curve)
		if err := cmp.Or(err, lineErr); err != nil {
			return err
		}
		dots.GlyphStyle, marks.GlyphStyle, line.Color = v.glyph(), v.glyph(), engineColors[v.algo]
		if v.textbook {
			line.Dashes = []vg.Length{4, 3}
		}
		ios.Add(dots)
		ios.Legend.Add(v.String(), dots)
		times.Add(line, marks)
		times.Legend.Add(v.String(), line, marks)
	}
	times.X.Tick.Marker, times.Y.Min = ticks, 0
	return cmp.Or(l.save(ios, "ios.png", 5*vg.Inch), l.save(times, "cpu.png", 5*vg.Inch))
}
