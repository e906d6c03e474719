package chart

import (
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Ranges is a row for each name, with a band around a middle value.
type Ranges struct {
	Rows []Range
	// These name the parts in the legend. An empty name leaves out its part.
	Outer, Inner, Middle, Mark string
	FromZero                   bool
	// Reach is a value that the axis covers, so that several charts can share a scale.
	Reach float64
}

// Range is one row of Ranges.
type Range struct {
	Name                string
	Low, Middle, High   float64
	InnerLow, InnerHigh float64
	Mark                *float64
}

func (r Ranges) prepare(p *plot.Plot) (vg.Length, []key) {
	values := extent{used: r.FromZero}
	names := make([]string, len(r.Rows))
	marked := false
	for i, row := range r.Rows {
		names[i] = row.Name
		values.cover(row.Low, row.High, max(row.High, r.Reach))
		if row.Mark != nil {
			values.cover(*row.Mark)
			marked = true
		}
	}
	nameRows(p, names)
	values.apply(&p.X)
	keys := []key{{r.Outer, Sky, draw.BoxGlyph{}}}
	if r.Inner != "" {
		keys = append(keys, key{r.Inner, Blue, draw.BoxGlyph{}})
	}
	keys = append(keys, key{r.Middle, ink, draw.CircleGlyph{}})
	if marked {
		keys = append(keys, key{r.Mark, Vermillion, draw.PyramidGlyph{}})
	}
	return axisHeight + rowHeight*vg.Length(max(1, len(r.Rows))), keys
}

// Plot makes Ranges a [plot.Plotter].
func (r Ranges) Plot(c draw.Canvas, p *plot.Plot) {
	upright(c, p)
	x, y := p.Transforms(&c)
	for i, row := range r.Rows {
		level := y(float64(-i))
		fill(c, Sky, box(x(row.Low), level-3.5, x(row.High), level+3.5))
		if r.Inner != "" {
			fill(c, Blue, box(x(row.InnerLow), level-5.5, x(row.InnerHigh), level+5.5))
		}
		if row.Mark != nil {
			mark := draw.GlyphStyle{Color: Vermillion, Radius: 4.5, Shape: draw.PyramidGlyph{}}
			c.DrawGlyphNoClip(mark, vg.Point{X: x(*row.Mark), Y: level})
		}
		middle := vg.Point{X: x(row.Middle), Y: level}
		c.DrawGlyphNoClip(draw.GlyphStyle{Color: white, Radius: 3.4, Shape: draw.CircleGlyph{}}, middle)
		c.DrawGlyphNoClip(draw.GlyphStyle{Color: ink, Radius: 2.6, Shape: draw.CircleGlyph{}}, middle)
	}
}
