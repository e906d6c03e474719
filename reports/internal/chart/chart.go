// Package chart draws the charts of a report, as SVG or PNG.
package chart

import (
	"fmt"
	"image/color"
	"io"
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Chart is a titled drawing.
type Chart struct {
	Title          string
	XLabel, YLabel string // each with its unit
	Wide           bool   // it takes a page's whole width, not half
	Body           Body
}

// Body is one of [Bars], [Spread], [Ranges], [Lines] and [Timeline].
type Body interface {
	plot.Plotter
	// prepare sets the ranges and ticks, and gives the plot's height and its legend.
	prepare(p *plot.Plot) (vg.Length, []key)
}

// key is one entry of a legend.
type key struct {
	name   string
	colour Colour
	glyph  draw.GlyphDrawer
}

const (
	halfWidth  vg.Length = 400
	margin     vg.Length = 8
	lineHeight vg.Length = 15
	titleSize  vg.Length = 12
	textSize   vg.Length = 9.5
	pngDPI               = 192
	longestKey vg.Length = 220
	longestRow vg.Length = 175
)

// WriteSVG writes the chart as a file of its own.
func (c Chart) WriteSVG(w io.Writer) error {
	svg, err := c.SVG()
	if err != nil {
		return err
	}
	_, err = w.Write(svg)
	return err
}

// SVG is the chart as an svg element, with all text escaped.
func (c Chart) SVG() ([]byte, error) {
	var canvas svgCanvas
	c.draw(func(w, h vg.Length) vg.CanvasSizer {
		canvas.Canvas = vgsvg.New(w, h)
		return &canvas
	})
	return canvas.element()
}

// WritePNG writes the chart at twice a screen's resolution.
func (c Chart) WritePNG(w io.Writer) error {
	var canvas *vgimg.Canvas
	c.draw(func(w, h vg.Length) vg.CanvasSizer {
		canvas = vgimg.NewWith(vgimg.UseWH(w, h), vgimg.UseDPI(pngDPI))
		return canvas
	})
	_, err := vgimg.PngCanvas{Canvas: canvas}.WriteTo(w)
	return err
}

func (c Chart) draw(open func(w, h vg.Length) vg.CanvasSizer) {
	p := plot.New()
	p.BackgroundColor = nil
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font = sans(textSize), sans(textSize)
		axis.Label.TextStyle.Color, axis.Tick.Label.Color = muted, ink
		axis.Label.TextStyle.Handler = lettering{plot.DefaultTextHandler}
		axis.Tick.Label.Handler = lettering{plot.DefaultTextHandler}
		axis.Label.Padding, axis.Padding = 5, 4
		axis.Width, axis.Tick.Width, axis.Tick.Length = 0, 0, 0
		axis.Tick.Marker = plot.TickerFunc(roundTicks)
	}
	height, keys := c.Body.prepare(p)
	p.Add(c.Body)

	width := halfWidth
	if c.Wide {
		width *= 2
	}
	// Each axis's label is centred on the plot, which the other axis makes smaller.
	p.X.Label.Text = fit(c.XLabel, textSize, width-3*margin-yAxisWidth(p)-2*lineHeight)
	p.Y.Label.Text = fit(c.YLabel, textSize, height-axisHeight)
	places, rows := placeKeys(keys, width-2*margin)
	head := margin + titleSize + 8 + vg.Length(rows)*lineHeight + 4
	canvas := draw.New(open(width, head+height+margin))
	fill(canvas, white, canvas.Rectangle)
	title := style(titleSize, ink)
	title.YAlign = draw.YTop
	canvas.FillText(title, vg.Point{X: margin, Y: canvas.Max.Y - margin}, fit(c.Title, titleSize, width-2*margin))
	for i, k := range keys {
		at := vg.Point{X: margin + places[i].X + 4, Y: canvas.Max.Y - margin - titleSize - 14 - places[i].Y}
		canvas.DrawGlyphNoClip(draw.GlyphStyle{Color: k.colour, Radius: 4, Shape: k.glyph}, at)
		canvas.FillText(style(textSize, ink), at.Add(vg.Point{X: 8}), fit(k.name, textSize, longestKey))
	}
	p.Draw(draw.Crop(canvas, margin, -2*margin, margin, -head))
}

func yAxisWidth(p *plot.Plot) (width vg.Length) {
	for _, tick := range p.Y.Tick.Marker.Ticks(p.Y.Min, p.Y.Max) {
		width = max(width, p.Y.Tick.Label.Width(tick.Label))
	}
	return width
}

// placeKeys flows a legend into rows, and gives each key's offset to the right and down.
func placeKeys(keys []key, width vg.Length) (places []vg.Point, rows int) {
	var x vg.Length
	for _, k := range keys {
		room := style(textSize, ink).Width(fit(k.name, textSize, longestKey)) + 24
		if rows == 0 || x+room > width {
			x, rows = 0, rows+1
		}
		places = append(places, vg.Point{X: x, Y: vg.Length(rows-1) * lineHeight})
		x += room
	}
	return places, rows
}

func fill(c draw.Canvas, colour color.Color, r vg.Rectangle) {
	c.SetColor(colour)
	c.Fill(r.Path())
}

func box(x0, y0, x1, y1 vg.Length) vg.Rectangle {
	return vg.Rectangle{Min: vg.Point{X: x0, Y: y0}, Max: vg.Point{X: x1, Y: y1}}
}

// roundTicks marks multiples of 1, 2 or 5 times a power of ten.
func roundTicks(low, high float64) []plot.Tick {
	const wanted = 7
	rough := (high - low) / wanted
	power := math.Pow(10, math.Floor(math.Log10(rough)))
	step := 10 * power
	for _, multiple := range []float64{5, 2, 1} {
		if multiple*power >= rough {
			step = multiple * power
		}
	}
	decimals := max(0, int(-math.Floor(math.Log10(step))))
	var ticks []plot.Tick
	for i := range wanted + 1 {
		if value := (math.Ceil(low/step)+float64(i))*step + 0; value <= high+step/1e6 {
			ticks = append(ticks, plot.Tick{Value: value, Label: strconv.FormatFloat(value, 'f', decimals, 64)})
		}
	}
	return ticks
}

// extent is the range of the values on an axis.
type extent struct {
	low, high float64
	used      bool
}

func (e *extent) cover(values ...float64) {
	for _, v := range values {
		if !e.used {
			*e = extent{v, v, true}
		}
		e.low, e.high = min(e.low, v), max(e.high, v)
	}
}

// apply sets an axis to the range, with some air around it. Values that are
// never negative get no negative axis.
func (e extent) apply(axis *plot.Axis) {
	air := (e.high - e.low) / 12
	if air <= math.Abs(e.high)/1e9 {
		air = math.Abs(e.high) / 10
	}
	if air == 0 {
		air = 1
	}
	axis.Min, axis.Max = e.low-air, e.high+air
	if e.low >= 0 {
		axis.Min = max(0, axis.Min)
	}
}

// nameRows labels the y axis with names, the first at the top: row i is at -i.
func nameRows(p *plot.Plot, names []string) {
	ticks := make(plot.ConstantTicks, len(names))
	for i, name := range names {
		ticks[i] = plot.Tick{Value: float64(-i), Label: fit(name, textSize, longestRow)}
	}
	p.Y.Tick.Marker, p.Y.Min, p.Y.Max = ticks, 0.5-float64(max(1, len(names))), 0.5
}

var hairline = draw.LineStyle{Color: faint, Width: 0.6}

func upright(c draw.Canvas, p *plot.Plot) {
	x, _ := p.Transforms(&c)
	for _, tick := range p.X.Tick.Marker.Ticks(p.X.Min, p.X.Max) {
		c.StrokeLine2(hairline, x(tick.Value), c.Min.Y, x(tick.Value), c.Max.Y)
	}
}

// Brief writes a figure to three significant digits, with no exponent.
func Brief(x float64) string {
	if math.Abs(x) < 100 {
		x, _ = strconv.ParseFloat(fmt.Sprintf("%.3g", x), 64)
		return strconv.FormatFloat(x+0, 'f', -1, 64)
	}
	return strconv.FormatFloat(x, 'f', 0, 64)
}
