package scenarios

import (
	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/format"
)

// dist reads a time or a distribution.
func (v value) dist() Dist {
	if v.node == nil || v.node.Kind != document.Map {
		return Exactly(v.time())
	}
	if len(v.node.Fields) != 1 {
		v.fail("a distribution has one key, its family, with the parameters under it: {exponential: 45} or {gamma: " +
			"{mean: 2h, cv: 0.7}}")
		return Dist{}
	}
	family := v.d.entry(v.node, format.Distribution, v.path())
	if len(family.node.Fields) == 0 {
		return Dist{}
	}
	name := family.node.Fields[0].Key
	switch name {
	case "fixed":
		return Exactly(family.time(name))
	case "empirical":
		before, times := len(v.d.problems), family.value(name).times()
		if len(times) == 0 && len(v.d.problems) == before {
			family.fail(name, "the list is empty; give the measured times, such as [42, 45, 51]")
		}
		return Measured(times...)
	case "exponential":
		mean := family.value(name)
		if len(mean.node.Fields) == 1 && mean.node.Get("mean") != nil {
			mean.node = mean.node.Get("mean") // written like the other families
		}
		return Dist{Kind: Exponential, Mean: mean.time()}
	}
	return parameters(name, v.d.entry(family.node.Get(name), format.Distribution.Key(name).Section, family.field(name)))
}

// meanOrDist is for keys where a bare time is the mean of an exponential.
func (v value) meanOrDist() Dist {
	dist := v.dist()
	if dist.Mean > 0 && v.node.Kind == document.Scalar {
		dist.Kind = Exponential
	}
	return dist
}

// parameters reads a family's parameters. One with no spread, which cannot be
// sampled, is the fixed time that it amounts to.
func parameters(family string, e entry) Dist {
	switch family {
	case "uniform", "triangular":
		return bounded(family, e)
	case "normal":
		return Dist{Kind: Normal, Mean: e.time("mean"), SD: e.time("sd")}
	case "weibull":
		return Dist{Kind: Weibull, Mean: e.time("mean"), Shape: e.number("shape")}
	}
	dist := Dist{Kind: Gamma, Mean: e.time("mean"), CV: e.number("cv")}
	if family == "lognormal" {
		dist.Kind = Lognormal
	}
	if dist.CV < 1e-9 {
		return Exactly(dist.Mean)
	}
	return dist
}

func bounded(family string, e entry) Dist {
	before, unit := len(e.d.problems), e.d.s.Unit
	dist := Dist{Kind: Uniform, Min: e.time("min"), Max: e.time("max")}
	triangular := family == "triangular"
	if triangular {
		dist.Kind, dist.Mode = Triangular, e.time("mode")
	}
	switch {
	case len(e.d.problems) > before || !e.has("max") || triangular && !e.has("mode"):
	case dist.Min > dist.Max:
		e.fail("min", "%s is above the max of %s; swap them", unit.show(dist.Min), unit.show(dist.Max))
	case triangular && (dist.Mode < dist.Min || dist.Mode > dist.Max):
		e.fail("mode", "%s is out of range; give a time from %s to %s", unit.show(dist.Mode), unit.show(dist.Min),
			unit.show(dist.Max))
	case triangular && dist.Min == dist.Max:
		return Exactly(dist.Min)
	}
	return dist
}

// least is the shortest time that the distribution can give.
func (d Dist) least() Time {
	if d.Kind == Fixed {
		return d.Mean
	}
	return d.Min
}
