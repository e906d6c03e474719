package chart

import (
	"bytes"
	"encoding/xml"
	"image/png"
	"strings"
	"testing"
)

type label struct {
	X      float64 `xml:"x,attr"`
	Length float64 `xml:"textLength,attr"`
	Text   string  `xml:",chardata"`
}

// labelsOf leaves out the label of the y axis, which is in a rotated group of its own.
func labelsOf(t *testing.T, c Chart) []label {
	t.Helper()
	svg, err := c.SVG()
	if err != nil {
		t.Fatal(err)
	}
	var picture struct {
		Labels []label `xml:"g>text"`
	}
	if err := xml.Unmarshal(svg, &picture); err != nil || bytes.Contains(svg, []byte("NaN")) {
		t.Fatalf("%v in\n%s", err, svg)
	}
	return picture.Labels
}

func everyBody(name string) []Body {
	series := []BarSeries{{name, Blue, []float64{30}}, {name, Orange, []float64{70}}}
	curve := Curve{Name: name, Points: []Point{{X: 1, Y: 2}, {X: 2, Y: 3}}, Band: []Interval{{1, 1, 3}, {2, 2, 9}}}
	return []Body{
		Bars{Rows: []string{name}, Series: series},
		Bars{Rows: []string{name}, Series: series, Shares: true},
		Bars{Rows: []string{name}, Series: series, Stacked: true},
		Spread{{Name: name, Values: []float64{1, 2}}},
		Ranges{Rows: []Range{{Name: name, High: 2, Mark: new(5.0)}}, Outer: name, Middle: name, Mark: name},
		Lines{Series: []Curve{curve, curve}, Ticks: []Tick{{1, name}, {2, name}}},
		Timeline{Lanes: []string{name}, Spans: []Span{{End: 1, Label: name}}},
	}
}

func TestEveryLabelStatesAWidthThatFitsThePicture(t *testing.T) {
	for _, name := range []string{"strip-2", strings.Repeat("W", 90), strings.Repeat("炉", 60), "<text a>"} {
		for _, body := range everyBody(name) {
			labels := labelsOf(t, Chart{Title: name, XLabel: name, YLabel: name, Body: body})
			if len(labels) < 4 {
				t.Errorf("%T has %d labels", body, len(labels))
			}
			for _, l := range labels {
				if l.Length <= 0 || l.X < 0 || l.X+l.Length > halfWidth.Points() {
					t.Errorf("%T: %q goes from %v for %v", body, l.Text, l.X, l.Length)
				}
			}
		}
	}
}

func TestRowNamesOfAnyScriptEndAtTheAxis(t *testing.T) {
	rows := []string{"strip-2", "扩散炉"}
	ends := map[string]float64{}
	for _, l := range labelsOf(t, Chart{Body: Bars{Rows: rows, Series: []BarSeries{{Values: []float64{1, 2}}}}}) {
		ends[l.Text] = l.X + l.Length
		if l.Text == rows[1] && l.Length != 3*textSize.Points() {
			t.Errorf("three square characters have a width of %v", l.Length)
		}
	}
	if gap := ends[rows[0]] - ends[rows[1]]; gap < -0.02 || gap > 0.02 || ends[rows[0]] == 0 {
		t.Errorf("the labels end at %v", ends)
	}
}

func TestAnAxisCoversBandsTotalsAndMarks(t *testing.T) {
	bodies := everyBody("a")
	for i, want := range map[int]string{2: "100", 4: "5", 5: "8"} {
		found := false
		for _, l := range labelsOf(t, Chart{Body: bodies[i]}) {
			found = found || l.Text == want
		}
		if !found {
			t.Errorf("%T has no %s", bodies[i], want)
		}
	}
}

func TestEmptyChartsAreStillPictures(t *testing.T) {
	for _, body := range []Body{Bars{Stacked: true}, Spread{}, Ranges{}, Lines{}, Timeline{}} {
		c := Chart{Title: "empty", Body: body}
		labelsOf(t, c)
		var b bytes.Buffer
		if err := c.WritePNG(&b); err != nil {
			t.Fatal(err)
		}
		if size, err := png.DecodeConfig(&b); err != nil || size.Width < 1000 {
			t.Errorf("%T: %v, %v", body, size, err)
		}
	}
}

func TestNumbersAreRound(t *testing.T) {
	for x, want := range map[float64]string{0.012345: "0.0123", 99.96: "100", 12345.6: "12346", 2: "2"} {
		if got := Brief(x); got != want {
			t.Errorf("%v is written %s", x, got)
		}
	}
	var labels []string
	for _, tick := range roundTicks(0.03, 1.27) {
		labels = append(labels, tick.Label)
	}
	if got := strings.Join(labels, " "); got != "0.2 0.4 0.6 0.8 1.0 1.2" {
		t.Errorf("the ticks are %s", got)
	}
}
