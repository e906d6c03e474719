package chart

import (
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	axisHeight vg.Length = 36
	plotHeight vg.Length = 195
	rowHeight  vg.Length = 16
)

// Bars is a row of horizontal bars for each name.
type Bars struct {
	Rows   []string
	Series []BarSeries
	// Shares stacks the series, which add up to 100. Unless they are stacked,
	// they stand side by side, each with its figure.
	Shares bool
	// Stacked stacks the series, and gives each row's total.
	Stacked bool
	// Reach is a value that the axis covers, so that several charts can share a scale.
	Reach float64
}

// BarSeries has one value for each row.
type BarSeries struct {
	Name   string
	Colour Colour
	Values []float64
}

func (b Bars) prepare(p *plot.Plot) (vg.Length, []key) {
	nameRows(p, b.Rows)
	var keys []key
	values := extent{used: true}
	for _, series := range b.Series {
		values.cover(series.Values...)
		keys = append(keys, key{series.Name, series.Colour, draw.BoxGlyph{}})
	}
	if len(keys) == 1 && !b.Stacked {
		keys = nil
	}
	height := 8 + 9*vg.Length(len(b.Series))
	if b.Stacked {
		height = rowHeight
		for row := range b.Rows {
			values.cover(b.total(row))
		}
	}
	values.cover(b.Reach)
	values.high *= 1.06 // room for the figures
	values.apply(&p.X)
	if b.Shares {
		height = rowHeight
		p.X.Min, p.X.Max = 0, 100
	}
	return axisHeight + height*vg.Length(max(1, len(b.Rows))), keys
}

func (b Bars) total(row int) (sum float64) {
	for _, series := range b.Series {
		sum += series.Values[row]
	}
	return sum
}

// Plot makes Bars a [plot.Plotter].
func (b Bars) Plot(c draw.Canvas, p *plot.Plot) {
	upright(c, p)
	x, y := p.Transforms(&c)
	const thickness = 0.76 // of a row
	figure := func(value, level float64) {
		c.FillText(style(7.5, muted), vg.Point{X: x(value) + 3, Y: y(level)}, Brief(math.Round(100*value)/100))
	}
	stacked := b.Shares || b.Stacked
	for row := range b.Rows {
		top, left := thickness/2-float64(row), 0.0
		for _, series := range b.Series {
			value, bottom := series.Values[row], top-thickness
			if !stacked {
				bottom = top - thickness/float64(len(b.Series))
				figure(value, (top+bottom)/2)
			}
			if value > 0 {
				fill(c, series.Colour, box(x(left), y(bottom), x(left+value), y(top)))
			}
			if stacked {
				left += value
			} else {
				top = bottom
			}
		}
		if b.Stacked {
			figure(left, float64(-row))
		}
	}
}

// Spread shows every replication of a figure, with its mean and 95th percentile.
type Spread []Sample

// Sample is one row of a Spread.
type Sample struct {
	Name                 string
	Values               []float64
	Mean, Low, High, P95 float64
}

func (s Spread) prepare(p *plot.Plot) (vg.Length, []key) {
	var values extent
	names := make([]string, len(s))
	for i, sample := range s {
		names[i] = sample.Name
		values.cover(sample.Values...)
	}
	nameRows(p, names)
	values.apply(&p.X)
	return max(plotHeight, axisHeight+24*vg.Length(len(s))), []key{
		{"One replication", Grey, draw.CircleGlyph{}},
		{"Mean, with 95% interval", ink, draw.BoxGlyph{}},
		{"95th percentile", ink, draw.TriangleGlyph{}},
	}
}

// Plot makes Spread a [plot.Plotter].
func (s Spread) Plot(c draw.Canvas, p *plot.Plot) {
	upright(c, p)
	x, y := p.Transforms(&c)
	const mostDots = 300
	for row, sample := range s {
		level := y(float64(-row))
		for i := 0; i < len(sample.Values); i += 1 + len(sample.Values)/mostDots {
			jitter := vg.Length(i*5%11-5) * 1.5
			dot := draw.GlyphStyle{Color: Nth(row).tint(150), Radius: 2.4, Shape: draw.CircleGlyph{}}
			c.DrawGlyphNoClip(dot, vg.Point{X: x(sample.Values[i]), Y: level + jitter})
		}
		c.StrokeLine2(draw.LineStyle{Color: ink, Width: 1.6}, max(c.Min.X, x(sample.Low)),
			level, min(c.Max.X, x(sample.High)), level)
		c.DrawGlyphNoClip(draw.GlyphStyle{Color: ink, Radius: 3, Shape: draw.BoxGlyph{}},
			vg.Point{X: x(sample.Mean), Y: level})
		c.DrawGlyphNoClip(draw.GlyphStyle{Color: ink, Radius: 4, Shape: draw.TriangleGlyph{}},
			vg.Point{X: x(sample.P95), Y: level})
	}
}

// Timeline is a Gantt chart that stands still.
type Timeline struct {
	Lanes  []string
	Spans  []Span
	Legend []BarSeries // names and colours only
}

// Span is one bar of a Timeline.
type Span struct {
	Lane       int
	Start, End float64
	Colour     Colour
	Label      string
}

func (t Timeline) prepare(p *plot.Plot) (vg.Length, []key) {
	nameRows(p, t.Lanes)
	var times extent
	for _, span := range t.Spans {
		times.cover(span.Start, span.End)
	}
	times.apply(&p.X)
	if times.high > times.low {
		p.X.Min, p.X.Max = times.low, times.high
	}
	var keys []key
	for _, entry := range t.Legend {
		keys = append(keys, key{entry.Name, entry.Colour, draw.BoxGlyph{}})
	}
	return axisHeight + rowHeight*vg.Length(max(1, len(t.Lanes))), keys
}

// Plot makes Timeline a [plot.Plotter].
func (t Timeline) Plot(c draw.Canvas, p *plot.Plot) {
	upright(c, p)
	x, y := p.Transforms(&c)
	for _, span := range t.Spans {
		left, top := x(span.Start), y(0.4-float64(span.Lane))
		right, bottom := max(left+0.6, x(span.End)-0.5), y(-0.4-float64(span.Lane))
		fill(c, span.Colour, box(left, bottom, right, top))
		if label := style(7.5, white); span.Label != "" && label.Width(span.Label)+4 < right-left {
			c.FillText(label, vg.Point{X: left + 2, Y: (top + bottom) / 2}, span.Label)
		}
	}
}
