package chart

import (
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// The named ticks of an axis share tickRoom, and none is wider than longestTick.
const tickRoom, longestTick vg.Length = 320, 110

// Lines is curves, or a scatter plot.
type Lines struct {
	Series []Curve
	// Marked draws each point with its intervals.
	Marked bool
	// Apart leaves the points of a series unjoined.
	Apart bool
	// Ticks replaces the round numbers on the x axis.
	Ticks []Tick
	// Warmup shades the x axis up to this value.
	Warmup float64
	// FromZero starts the y axis at 0.
	FromZero bool
}

// Tick is a named place on an axis.
type Tick struct {
	At   float64
	Name string
}

// Curve is a named line through points.
type Curve struct {
	Name   string
	Points []Point
	// Band is shaded behind the line.
	Band []Interval
}

// Interval is how high and low a band is at one place.
type Interval struct{ X, Low, High float64 }

// Add appends a point to the curve of a name, which it starts if need be.
func (l *Lines) Add(name string, point Point) {
	i := slices.IndexFunc(l.Series, func(c Curve) bool { return c.Name == name })
	if i < 0 {
		i = len(l.Series)
		l.Series = append(l.Series, Curve{Name: name})
	}
	l.Series[i].Points = append(l.Series[i].Points, point)
}

// colour is that of the ith series. Bands have no baseline, and are never grey.
func (l Lines) colour(i int) Colour {
	if i == 0 && len(l.Series[0].Band) > 0 {
		return Blue
	}
	return Nth(i)
}

// Point is a pair of estimates, with the half-widths of their intervals.
type Point struct{ X, Y, DX, DY float64 }

func (l Lines) prepare(p *plot.Plot) (vg.Length, []key) {
	xs, ys := extent{}, extent{used: l.FromZero}
	var keys []key
	for i, curve := range l.Series {
		for _, point := range curve.Points {
			xs.cover(point.X-point.DX, point.X+point.DX)
			ys.cover(max(min(0, point.Y), point.Y-point.DY), point.Y+point.DY)
		}
		for _, at := range curve.Band {
			ys.cover(at.Low, at.High)
		}
		if l.Marked {
			keys = append(keys, key{curve.Name, Nth(i), nthGlyph(i)})
		} else if len(l.Series) > 1 {
			keys = append(keys, key{curve.Name, l.colour(i), draw.BoxGlyph{}})
		}
	}
	xs.apply(&p.X)
	if !l.Marked && xs.high > xs.low {
		p.X.Max = xs.high
	}
	ys.apply(&p.Y)
	if len(l.Ticks) > 0 {
		const mostTicks = 10
		room := min(longestTick, tickRoom/vg.Length(min(len(l.Ticks), mostTicks)))
		var ticks plot.ConstantTicks
		for i := 0; i < len(l.Ticks); i += 1 + (len(l.Ticks)-1)/mostTicks {
			ticks = append(ticks, plot.Tick{Value: l.Ticks[i].At, Label: fit(l.Ticks[i].Name, textSize, room)})
		}
		p.X.Tick.Marker = ticks
	}
	return plotHeight, keys
}

// Plot makes Lines a [plot.Plotter].
func (l Lines) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	if l.Warmup > p.X.Min {
		fill(c, Pale.tint(130), box(c.Min.X, c.Min.Y, min(c.Max.X, x(l.Warmup)), c.Max.Y))
		label := style(8, muted)
		label.XAlign = draw.XRight
		c.FillText(label, vg.Point{X: max(min(c.Max.X, x(l.Warmup))-4, c.Min.X+label.Width("warm-up")), Y: c.Min.Y + 8},
			"warm-up")
	}
	upright(c, p)
	for _, tick := range p.Y.Tick.Marker.Ticks(p.Y.Min, p.Y.Max) {
		c.StrokeLine2(hairline, c.Min.X, y(tick.Value), c.Max.X, y(tick.Value))
	}
	for i, curve := range l.Series {
		outline := make([]vg.Point, 2*len(curve.Band))
		for k, at := range curve.Band {
			outline[k] = vg.Point{X: x(at.X), Y: y(at.High)}
			outline[len(outline)-1-k] = vg.Point{X: x(at.X), Y: y(at.Low)}
		}
		c.FillPolygon(l.colour(i).tint(60), outline)
	}
	for i, curve := range l.Series {
		line := draw.LineStyle{Color: l.colour(i), Width: 1.4}
		points := make([]vg.Point, len(curve.Points))
		for k, point := range curve.Points {
			points[k] = vg.Point{X: x(point.X), Y: y(point.Y)}
		}
		if len(points) > 1 && !l.Apart {
			c.StrokeLines(line, points)
		}
		if !l.Marked {
			continue
		}
		line.Width = 1
		for k, point := range curve.Points {
			at := points[k]
			c.StrokeLine2(line, x(point.X-point.DX), at.Y, x(point.X+point.DX), at.Y)
			c.StrokeLine2(line, at.X, max(c.Min.Y, y(point.Y-point.DY)), at.X, y(point.Y+point.DY))
			c.DrawGlyphNoClip(draw.GlyphStyle{Color: Nth(i), Radius: 4, Shape: nthGlyph(i)}, at)
		}
	}
}
