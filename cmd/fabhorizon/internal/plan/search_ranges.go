package plan

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/fabhorizon/fabhorizon/policies"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim/study"
)

// dimensions fills in what a search varies: what --vary names, or else each parameter that the spec leaves open.
func (r TuneRequest) dimensions(search *study.Search, info policies.Info, s *scenarios.Scenario) error {
	var varied []string
	for _, text := range r.Vary {
		axis, err := parseAxis(text, s)
		if axis.Policy == info.Name && axis.Policy != "" {
			axis.Path = axis.Param
		}
		if err == nil && slices.Contains(varied, axis.Path) {
			err = errors.New("that is varied twice")
		}
		if err == nil {
			err = r.vary(search, info, axis)
		}
		if err != nil {
			return fmt.Errorf("--vary %s: %w", text, err)
		}
		varied = append(varied, axis.Path)
	}
	own := policies.RuleText(r.Policy, s) != ""
	for _, p := range info.Params {
		switch {
		case len(r.Vary) > 0 || findParam(r.Policy, p.Name) >= 0:
		case own:
			search.Ranges = append(search.Ranges, study.Range{Name: p.Name, Start: r.start(info, p.Name)})
		case p.Range != policies.Range{}:
			search.Ranges = append(search.Ranges,
				study.Range{Name: p.Name, Start: r.start(info, p.Name), Low: p.Range.Low, High: p.Range.High})
		case len(p.Tune) > 0:
			search.Params = append(search.Params, study.Axis{Path: p.Name, Values: p.Tune})
		}
	}
	switch {
	case len(search.Params)+len(search.Ranges) > 0:
		return nil
	case own && len(info.Params) == 0:
		return fmt.Errorf("the rule %s has no parameter to tune; name its numbers under params", r.Policy)
	default:
		return fmt.Errorf("%s leaves no parameter to tune; 'fabhorizon tune --help' lists the policies that have some",
			r.Policy)
	}
}

// vary adds a list of values, or a range written LOW..HIGH.
func (r TuneRequest) vary(search *study.Search, info policies.Info, axis Axis) error {
	from, to, isRange := strings.Cut(axis.Values[0], "..")
	if !isRange {
		search.Params = append(search.Params, study.Axis{Path: axis.Path, Values: axis.Values})
		return nil
	}
	low, lowErr := strconv.ParseFloat(strings.TrimSpace(from), 64)
	high, highErr := strconv.ParseFloat(strings.TrimSpace(to), 64)
	if lowErr != nil || highErr != nil || len(axis.Values) > 1 || !(low < high) || math.IsInf(high-low, 0) {
		return errors.New("write a range as two plain numbers, the lower first, such as k=0.5..4")
	}
	start := r.start(info, axis.Path)
	if !(low <= start && start <= high) {
		start = (low + high) / 2
	}
	search.Ranges = append(search.Ranges, study.Range{Name: axis.Path, Start: start, Low: low, High: high})
	return nil
}

// start is a parameter's value in the spec, or its default. It is NaN for one that is no number.
func (r TuneRequest) start(info policies.Info, param string) float64 {
	text := defaultOf(info, param)
	if at := findParam(r.Policy, param); at >= 0 {
		_, settings := splitSpec(r.Policy)
		_, text, _ = strings.Cut(settings[at], "=")
	}
	x, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil {
		return math.NaN()
	}
	return x
}

func defaultOf(info policies.Info, param string) string {
	for _, p := range info.Params {
		if p.Name == param {
			return p.Default
		}
	}
	return ""
}

// trials lists the dimensions in the order of a setting's values, each with values that show whether it can be varied.
func trials(search *study.Search) []study.Axis {
	all := slices.Clone(search.Params)
	for _, r := range search.Ranges {
		axis := study.Axis{Path: r.Name}
		// The last is no whole number, which some parameters must be.
		for _, x := range []float64{r.Low, r.High, r.Low + (r.High-r.Low)/math.Pi} {
			axis.Values = append(axis.Values, strconv.FormatFloat(x, 'f', -1, 64))
		}
		all = append(all, axis)
	}
	return all
}
