package scenarios

import (
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
)

// timeStyle says how times are written.
type timeStyle uint8

const (
	bareTimes     timeStyle = iota // always a number of the scenario's unit
	readableTimes                  // 100s in place of 1.66666667
)

// nowhere is the position of a value that came from no file.
var nowhere document.Position

// record is a map being written. Each setter leaves out a value that equals
// the one given as usual, which is what the decoder would fill in.
type record struct {
	*document.Node
	encoder
}

// always is a usual value that no valid time, count or number has.
const always = math.MinInt

func (e encoder) record() record { return record{document.NewMap(nowhere), e} }

func bare(text string) *document.Node {
	return &document.Node{Kind: document.Scalar, Bare: true, Text: text}
}

func (r record) name(key, text string) record {
	r.Add(key, document.Text(nowhere, text))
	return r
}

func (r record) text(key, text, usual string) record {
	if text == usual {
		return r
	}
	return r.name(key, text)
}

func (r record) whole(key string, n, usual int) record {
	if n != usual {
		r.Add(key, bare(strconv.Itoa(n)))
	}
	return r
}

func (r record) number(key string, x, usual float64) record {
	if x != usual {
		node := bare(plainNumber(x))
		node.Bare = !math.IsNaN(x) && !math.IsInf(x, 0)
		r.Add(key, node)
	}
	return r
}

// complement writes 1-x in decimal, as value.complement reads it.
func (r record) complement(key string, x float64) record {
	text := plainNumber(x)
	exact, ok := parseDecimal(text)
	if !ok || x == 0 {
		return r.number(key, 1-x, 1)
	}
	_, decimals, _ := strings.Cut(text, ".")
	r.Add(key, bare(exact.Sub(big.NewRat(1, 1), exact).FloatString(len(decimals))))
	return r
}

func (r record) flag(key string, on bool) record {
	if on {
		r.Add(key, bare("true"))
	}
	return r
}

func (r record) time(key string, t, usual Time) record {
	if t != usual {
		r.Add(key, r.timeNode(t))
	}
	return r
}

func (r record) dist(key string, d Dist) record {
	r.Add(key, r.distNode(d))
	return r
}

func (r record) section(key string, inner record) record {
	if len(inner.Fields) > 0 {
		r.Add(key, inner.Node)
	}
	return r
}

// addList writes a list, unless it is empty.
func addList[T any](r record, key string, items []T, write func(T) *document.Node) {
	if len(items) == 0 {
		return
	}
	list := document.NewList(nowhere)
	for _, item := range items {
		list.Append(write(item))
	}
	r.Add(key, list)
}

func word[T ~string](text T) *document.Node { return document.Text(nowhere, string(text)) }

func (e encoder) timeNode(t Time) *document.Node {
	text := e.s.Unit.text(t)
	_, decimals, _ := strings.Cut(text, ".")
	if e.style == bareTimes || len(decimals) <= 6 {
		return bare(text)
	}
	for _, unit := range []Unit{Hours, Minutes} {
		if t%unit.Length() == 0 {
			return word(unit.text(t) + string(unit))
		}
	}
	return word(Seconds.text(t) + string(Seconds))
}

func (e encoder) distNode(d Dist) *document.Node {
	mean := func() record { return e.record().time("mean", d.Mean, always) }
	family := e.record()
	switch d.Kind {
	case Fixed:
		return e.timeNode(d.Mean)
	case Exponential:
		family.time("exponential", d.Mean, always)
	case Uniform:
		family.section("uniform", e.record().time("min", d.Min, always).time("max", d.Max, always))
	case Triangular:
		family.section("triangular",
			e.record().time("min", d.Min, always).time("mode", d.Mode, always).time("max", d.Max, always))
	case Normal:
		family.section("normal", mean().time("sd", d.SD, always))
	case Lognormal:
		family.section("lognormal", mean().number("cv", d.CV, always))
	case Gamma:
		family.section("gamma", mean().number("cv", d.CV, always))
	case Empirical:
		if d.Sample != nil {
			addList(family, "empirical", d.Sample.Times, e.timeNode)
		}
	case Weibull:
		family.section("weibull", mean().number("shape", d.Shape, always))
	}
	return family.Node
}
