package reports

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/fabhorizon/fabhorizon/reports/internal/chart"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

func unitOf(s *scenarios.Scenario) scenarios.Unit { return cmp.Or(s.Unit, scenarios.Minutes) }

// readableUnit is the unit in which to show a time that is given in the
// scenario's own. It keeps that one unless the figure would be awkward.
func readableUnit(own scenarios.Unit, size float64) scenarios.Unit {
	size = math.Abs(size)
	if size == 0 || size >= 1 && size < 600 && (own != scenarios.Hours || size < 240) {
		return own
	}
	return naturalUnit(size * float64(own.Length()))
}

// naturalUnit is the unit in which people would say a number of ticks.
func naturalUnit(ticks float64) scenarios.Unit {
	switch {
	case ticks >= float64(3*scenarios.Day):
		return scenarios.Days
	case ticks >= float64(2*scenarios.Hour):
		return scenarios.Hours
	case ticks >= float64(scenarios.Minute):
		return scenarios.Minutes
	default:
		return scenarios.Seconds
	}
}

// perUnit converts a number of one unit into a number of another.
func perUnit(from, to scenarios.Unit) float64 { return float64(from.Length()) / float64(to.Length()) }

// duration says a length of time to three digits.
func duration(t scenarios.Time) string {
	unit := naturalUnit(math.Abs(float64(t)))
	if t >= scenarios.Day && t%scenarios.Day == 0 {
		unit = scenarios.Days
	}
	return chart.Brief(unit.Number(t)) + " " + string(unit)
}

// exact writes a figure to four decimals, less the zeros at the end.
func exact(x float64) string {
	return strconv.FormatFloat(math.Round(x*1e4)/1e4+0, 'f', -1, 64)
}

func percent(share float64) string { return fmt.Sprintf("%.1f", math.Abs(100*share)) }

// count gives "1 lot" or "2 lots".
func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// list gives "a, b and c" or "a, b or c".
func list(items []string, last string) string {
	if len(items) < 2 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:len(items)-1], ", ") + " " + last + " " + items[len(items)-1]
}

// capital starts the report's own words, which are ASCII, with a capital.
func capital(words string) string { return strings.ToUpper(words[:1]) + words[1:] }

func sentence(words string) string { return capital(words) + "." }

var unfitForFile = regexp.MustCompile(`[^a-z0-9]+`)

// fileStem joins words into a name that any file system takes.
func fileStem(words ...string) string {
	stem := unfitForFile.ReplaceAllString(strings.ToLower(strings.Join(words, "-")), "-")
	return strings.Trim(stem[:min(len(stem), 80)], "-")
}

// horizonOf says how long a scenario's runs last.
func horizonOf(s *scenarios.Scenario) string {
	text := "until the fab is empty"
	if s.Study.Horizon > 0 {
		text = "of " + duration(s.Study.Horizon)
		if s.Study.Drain {
			text += ", then until the fab is empty"
		}
	}
	if s.Study.Warmup > 0 {
		text += " (" + duration(s.Study.Warmup) + " of warm-up)"
	}
	return text
}

// isWholeFab reports whether a scenario is large enough to be read by area and lot type.
func isWholeFab(s *scenarios.Scenario) bool {
	const manyGroups = 30
	for _, group := range s.Groups {
		if group.Area != "" {
			return true
		}
	}
	return len(s.Groups) >= manyGroups
}

// mapped applies a function to each item.
func mapped[T, U any](items []T, f func(T) U) []U {
	results := make([]U, len(items))
	for i, item := range items {
		results[i] = f(item)
	}
	return results
}
