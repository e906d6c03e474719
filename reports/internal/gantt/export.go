package gantt

import (
	"fmt"
	"math"
	"slices"

	"github.com/fabhorizon/fabhorizon/reports/internal/chart"
	"github.com/fabhorizon/fabhorizon/reports/internal/plain"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

const (
	pictureLanes = 60
	barsInView   = 50 // in the average lane; many more cannot be told apart across a page
)

// view is a stretch of the chart in which single bars can be seen.
func (c Chart) view() (from, to scenarios.Time) {
	bars := 0
	for _, lane := range c.Lanes {
		bars += len(lane.Bars)
	}
	perLane := bars / max(1, len(c.Lanes))
	if perLane <= 4*barsInView {
		return c.Start, c.End
	}
	span := (c.End - c.Start) / scenarios.Time(perLane) * barsInView
	from = max(c.Start, min(c.Focus, c.End-span))
	return from, from + span
}

// Picture is the first lanes of the chart over the stretch that a page opens with.
func (c Chart) Picture() chart.Chart {
	from, to := c.view()
	var timeline chart.Timeline
	for _, lane := range c.Lanes[:min(len(c.Lanes), pictureLanes)] {
		timeline.Lanes = append(timeline.Lanes, lane.Name())
	}
	for _, l := range looks {
		for i, lane := range c.Lanes[:len(timeline.Lanes)] {
			for _, bar := range lane.Bars {
				if bar.Kind != l.kind || bar.End < from || bar.Start > to {
					continue
				}
				span := chart.Span{
					Lane: i, Start: c.Unit.Number(max(from, bar.Start)),
					End: c.Unit.Number(min(to, bar.End)), Colour: l.colour,
				}
				if len(bar.Lots) > 0 && l.symbol == 0 {
					span.Label = plain.Text(bar.Lots[0])
				}
				timeline.Spans = append(timeline.Spans, span)
				if !slices.ContainsFunc(timeline.Legend, func(s chart.BarSeries) bool { return s.Name == l.name }) {
					timeline.Legend = append(timeline.Legend, chart.BarSeries{Name: l.name, Colour: l.colour})
				}
			}
		}
	}
	title := c.Title
	if len(c.Lanes) > pictureLanes {
		title += fmt.Sprintf(" (the first %d of %d lanes)", pictureLanes, len(c.Lanes))
	}
	return chart.Chart{Title: title, XLabel: "Time (" + string(c.Unit) + ")", Wide: true, Body: timeline}
}

// Payload is a chart as the page's script reads it. Names are given once and
// then by index, and times are numbers of Unit.
type Payload struct {
	Unit    scenarios.Unit `json:"unit"`
	Seconds float64        `json:"seconds"` // in one Unit
	Extent  [2]float64     `json:"extent"`
	View    [2]float64     `json:"view"`
	ByLot   bool           `json:"byLot"`
	Kinds   []payloadKind  `json:"kinds"`
	Lots    []string       `json:"lots"`
	Details []string       `json:"details"`
	Lanes   []payloadLane  `json:"lanes"`
	Misses  []payloadMiss  `json:"misses"`
}

type payloadKind struct {
	Name   string       `json:"name"`
	Legend string       `json:"legend"`
	Colour chart.Colour `json:"colour"`
}

type payloadLane struct {
	Tool string `json:"tool"`
	Name string `json:"name"`
	// Bars holds, for each bar: start, end, kind, detail, and then its lots.
	Bars [][]float64 `json:"bars"`
}

type payloadMiss struct {
	At   float64 `json:"at"`
	Lot  int     `json:"lot"`
	Text string  `json:"text"`
}

// dictionary numbers names as they come.
type dictionary struct {
	names []string
	index map[string]int
}

func newDictionary() *dictionary { return &dictionary{names: []string{}, index: map[string]int{}} }

func (d *dictionary) number(name string) int {
	n, known := d.index[name]
	if !known {
		n = len(d.names)
		d.index[name], d.names = n, append(d.names, plain.Text(name))
	}
	return n
}

// Payload packs the chart for a page.
func (c Chart) Payload() Payload {
	// Times are rounded to under a tenth of a second, which keeps them short.
	seconds := scenarios.Seconds.Number(c.Unit.Length())
	scale := math.Pow(10, math.Ceil(math.Log10(seconds))+1)
	number := func(t scenarios.Time) float64 { return math.Round(c.Unit.Number(t)*scale) / scale }
	from, to := c.view()
	p := Payload{
		Unit: c.Unit, Seconds: seconds, ByLot: c.ByLot, Lanes: []payloadLane{}, Misses: []payloadMiss{},
		Extent: [2]float64{number(c.Start), number(c.End)}, View: [2]float64{number(from), number(to)},
	}
	for _, l := range looks {
		p.Kinds = append(p.Kinds, payloadKind{string(l.kind), l.name, l.colour})
	}
	lots, details := newDictionary(), newDictionary()
	for _, lane := range c.Lanes {
		bars := make([][]float64, len(lane.Bars))
		for i, bar := range lane.Bars {
			bars[i] = []float64{
				number(bar.Start), number(bar.End), float64(lookOf(bar.Kind)), float64(details.number(bar.Detail)),
			}
			for _, lot := range bar.Lots {
				bars[i] = append(bars[i], float64(lots.number(lot)))
			}
		}
		p.Lanes = append(p.Lanes, payloadLane{plain.Text(lane.Tool), plain.Text(lane.Name()), bars})
	}
	for _, miss := range c.Misses {
		p.Misses = append(p.Misses, payloadMiss{number(miss.At), lots.number(miss.Lot), plain.Text(miss.Text)})
	}
	p.Lots, p.Details = lots.names, details.names
	return p
}
