package chart

import (
	"bytes"
	"fmt"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/fabhorizon/fabhorizon/reports/internal/plain"
)

// A chart is laid out in one font and may be shown in any other. So each label of an
// SVG states the width that it was given, and the viewer fits its own letters to that.

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

func style(size vg.Length, colour color.Color) text.Style {
	return text.Style{Color: colour, Font: sans(size), YAlign: -0.42, Handler: lettering{plot.DefaultTextHandler}}
}

// widthOf gives a full square to each East Asian character, which the layout's font lacks.
func widthOf(face font.Face, label string) vg.Length {
	width := face.Width(label)
	for _, r := range label {
		if r > 'ÿ' && plain.Width(string(r)) > 1 {
			width += face.Font.Size - face.Width(string(r))
		}
	}
	return width
}

// lettering lays out a line of text by widthOf.
type lettering struct{ text.Handler }

func (l lettering) Box(label string, f font.Font) (width, height, depth vg.Length) {
	_, height, depth = l.Handler.Box(label, f)
	return widthOf(l.Cache().Lookup(f, f.Size), label), height, depth
}

func (l lettering) Draw(c vg.Canvas, label string, s text.Style, at vg.Point) {
	face := l.Cache().Lookup(s.Font, s.Font.Size)
	shift := (widthOf(face, label) - face.Width(label)) * vg.Length(s.XAlign)
	sin, cos := math.Sincos(s.Rotation)
	l.Handler.Draw(c, label, s, at.Add(vg.Point{X: shift * vg.Length(cos), Y: shift * vg.Length(sin)}))
}

// fit makes a label safe, and shortens it until it has room.
func fit(label string, size, room vg.Length) string {
	const mostColumns = 200 // more than any chart has room for
	short := plain.Shorten(label, mostColumns)
	for columns := plain.Width(short); columns > 2; {
		width := style(size, ink).Width(short)
		if width <= room {
			break
		}
		columns = max(2, min(columns-1, int(float64(columns)*float64(room/width))))
		short = plain.Shorten(label, columns)
	}
	return short
}

// svgCanvas notes the width of each label that is drawn on it.
type svgCanvas struct {
	*vgsvg.Canvas
	widths []vg.Length
}

func (c *svgCanvas) FillString(face font.Face, at vg.Point, label string) {
	c.widths = append(c.widths, widthOf(face, label))
	c.Canvas.FillString(face, at, label)
}

// element is the drawing as an svg element, since a page has no use for the XML prologue.
func (c *svgCanvas) element() ([]byte, error) {
	var whole bytes.Buffer
	if _, err := c.WriteTo(&whole); err != nil {
		return nil, err
	}
	_, rest, _ := bytes.Cut(whole.Bytes(), []byte("<svg"))
	rest = bytes.ReplaceAll(rest, []byte(`"font-family:Liberation Sans;`),
		[]byte(`"font-family:Liberation Sans,Arial,Helvetica,sans-serif;`))
	svg := []byte("<svg")
	for _, width := range c.widths {
		// Labels are escaped, so only an element begins like this.
		before, after, _ := bytes.Cut(rest, []byte("<text "))
		svg = fmt.Appendf(svg, `%s<text textLength="%.2f" lengthAdjust="spacingAndGlyphs" `, before, width.Points())
		rest = after
	}
	return append(svg, rest...), nil
}
