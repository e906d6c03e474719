package chart

import (
	"fmt"
	"image/color"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Colour is 0xRRGGBB.
type Colour uint32

// The palette of Okabe and Ito, which stays distinct under the common kinds of
// colour blindness, and some greys.
const (
	Blue       Colour = 0x0072B2
	Orange     Colour = 0xE69F00
	Green      Colour = 0x009E73
	Pink       Colour = 0xCC79A7
	Sky        Colour = 0x56B4E9
	Vermillion Colour = 0xD55E00
	Yellow     Colour = 0xF0E442
	Grey       Colour = 0x7A8591
	Charcoal   Colour = 0x333B44
	Pale       Colour = 0xE6EAEE

	ink   Colour = 0x1B2733
	muted Colour = 0x566472
	faint Colour = 0xDDE3E9
	white Colour = 0xFFFFFF
)

// RGBA makes a Colour a [color.Color].
func (c Colour) RGBA() (r, g, b, a uint32) { return c.tint(0xFF).RGBA() }

func (c Colour) tint(opacity uint8) color.NRGBA {
	return color.NRGBA{R: uint8(c >> 16), G: uint8(c >> 8), B: uint8(c), A: opacity}
}

// MarshalText gives the colour as CSS writes it.
func (c Colour) MarshalText() ([]byte, error) { return fmt.Appendf(nil, "#%06x", uint32(c)), nil }

// Nth is the colour of the nth series. The first, the baseline, is grey.
func Nth(n int) Colour {
	colours := [...]Colour{Grey, Orange, Green, Pink, Blue, Vermillion, Sky, Charcoal}
	return colours[n%len(colours)]
}

// nthGlyph tells series apart where there is no colour, as in print.
func nthGlyph(n int) draw.GlyphDrawer {
	glyphs := [...]draw.GlyphDrawer{
		draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{},
		polygon{{X: 0, Y: 1.2}, {X: 1.1, Y: 0}, {X: 0, Y: -1.2}, {X: -1.1, Y: 0}},
		polygon{{X: -1.1, Y: 0.8}, {X: 1.1, Y: 0.8}, {X: 0, Y: -1.2}},
		draw.RingGlyph{}, draw.SquareGlyph{},
	}
	return glyphs[n%len(glyphs)]
}

// polygon is a filled glyph, with its corners in radii from its centre.
type polygon []vg.Point

func (p polygon) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	corners := make([]vg.Point, len(p))
	for i, corner := range p {
		corners[i] = at.Add(corner.Scale(style.Radius))
	}
	c.FillPolygon(style.Color, corners)
}
