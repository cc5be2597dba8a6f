package main

import (
	"cmp"
	"fmt"
	"image/color"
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

// A curve is medians, each with a bar from the least to the most of its runs.
type curve struct {
	plotter.XYs
	plotter.YErrors
}

func (c *curve) add(x float64, runs []float64) {
	y := median(runs)
	c.XYs = append(c.XYs, plotter.XY{X: x, Y: y})
	c.YErrors = append(c.YErrors, struct{ Low, High float64 }{y - slices.Min(runs), slices.Max(runs) - y})
}

// draw adds the curve to a plot, with a line through it if it is joined.
func (c curve) draw(p *plot.Plot, v variant, joined bool) error {
	line, marks, err := plotter.NewLinePoints(c)
	bars, barsErr := plotter.NewYErrorBars(c)
	if err := cmp.Or(err, barsErr); err != nil {
		return err
	}
	marks.GlyphStyle, line.Color, bars.Color = v.glyph(), engineColors[v.algo], engineColors[v.algo]
	if v.textbook {
		line.Dashes = []vg.Length{4, 3}
	}
	if !joined {
		line.Width = 0
	}
	p.Add(bars, line, marks)
	p.Legend.Add(v.String(), line, marks)
	return nil
}

func (l *lab) drawSweep(points map[variant][]point) error {
	bars := fmt.Sprintf(" (bars: the range of %d runs)", l.runs)
	counts := newPlot("I/Os against the sorting bound"+bars, "(N/B)·log(N/B) / log(M/B)", "I/Os")
	counts.X.Scale, counts.X.Tick.Marker = plot.LogScale{}, plot.LogTicks{Prec: -1}
	counts.Y.Scale, counts.Y.Tick.Marker = plot.LogScale{}, plot.LogTicks{Prec: -1}
	times := newPlot("CPU time against the number of levels"+bars, "levels", "user CPU time, ns a key")
	var ticks plot.ConstantTicks
	for _, v := range variants() {
		var count, time curve
		for _, p := range points[v] {
			count.add(p.unit(), p.runs.values(ios))
		}
		levels, byLevel := byLevels(points[v])
		for _, n := range levels {
			time.add(float64(n), byLevel[n].byTurn())
			for len(ticks) < n {
				ticks = append(ticks, plot.Tick{Value: float64(len(ticks) + 1), Label: strconv.Itoa(len(ticks) + 1)})
			}
		}
		if err := cmp.Or(count.draw(counts, v, false), time.draw(times, v, true)); err != nil {
			return err
		}
	}
	times.X.Tick.Marker, times.Y.Min, times.Legend.Left = ticks, 0, false
	return cmp.Or(l.save(counts, "ios.png", 5*vg.Inch), l.save(times, "cpu.png", 5*vg.Inch))
}
