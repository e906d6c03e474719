// Package spec reads a policy as users type it: name:key=value,key=value.
package spec

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

// Values are the parameters of one policy. Its getters note what is wrong with
// them, so a policy reads them all and then asks Err once.
type Values struct {
	given  map[string]string
	unit   scenarios.Unit
	faults []error
}

// Split parts a policy's name from its parameters.
func Split(text string) (name, parameters string) {
	name, parameters, _ = strings.Cut(text, ":")
	return strings.TrimSpace(name), parameters
}

// Read takes key=value pairs, of which only the given keys are allowed.
func Read(parameters string, keys []string, unit scenarios.Unit) *Values {
	v := &Values{given: map[string]string{}, unit: unit}
	for pair := range strings.SplitSeq(parameters, ",") {
		key, value, _ := strings.Cut(pair, "=")
		key, value = strings.TrimSpace(key), strings.TrimSpace(value)
		_, twice := v.given[key]
		switch {
		case key == "" && value == "":
		case len(keys) == 0:
			v.faultf("it takes no parameters, but has %q", pair)
		case !slices.Contains(keys, key):
			v.faultf("unknown parameter %q%s", key, Choices(key, keys))
		case value == "":
			v.faultf("%s has no value; write %s=VALUE", key, key)
		case twice:
			v.faultf("%s is given twice", key)
		default:
			v.given[key] = value
		}
	}
	return v
}

// Choices is the end of a message about an unknown name: the nearest known one, and all of them.
func Choices(name string, known []string) string {
	all := "; choose from " + strings.Join(known, ", ")
	if near := scenarios.Nearest(name, known); near != "" {
		return fmt.Sprintf(" (did you mean %q?)%s", near, all)
	}
	return all
}

func (v *Values) faultf(format string, args ...any) {
	v.faults = append(v.faults, fmt.Errorf(format, args...))
}

// Err joins all that was wrong, or is nil.
func (v *Values) Err() error { return errors.Join(v.faults...) }

// Has reports whether a parameter was given.
func (v *Values) Has(key string) bool {
	_, given := v.given[key]
	return given
}

// Is reports whether a parameter was given as this very word.
func (v *Values) Is(key, word string) bool { return v.given[key] == word }

// Refuse faults those of the keys that were given, for a reason.
func (v *Values) Refuse(why string, keys ...string) {
	for _, key := range keys {
		if _, given := v.given[key]; given {
			v.faultf("%s does not apply: %s", key, why)
		}
	}
}

// Number reads a number between low and high.
func (v *Values) Number(key string, fallback, low, high float64) float64 {
	text, given := v.given[key]
	if !given {
		return fallback
	}
	number, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(number) || number < low || number > high {
		v.faultf("%s=%s: write a number from %g to %g", key, text, low, high)
		return fallback
	}
	return number
}

// Count reads a whole number between low and high.
func (v *Values) Count(key string, fallback, low, high int) int {
	text, given := v.given[key]
	if !given {
		return fallback
	}
	count, err := strconv.Atoi(text)
	if err != nil || count < low || count > high {
		v.faultf("%s=%s: write a whole number from %d to %d", key, text, low, high)
		return fallback
	}
	return count
}

// Time reads a duration of at least low. A bare number is in the scenario's unit.
func (v *Values) Time(key string, fallback, low scenarios.Time) scenarios.Time {
	text, given := v.given[key]
	if !given {
		return fallback
	}
	time, err := scenarios.ParseTime(text, v.unit)
	if err != nil || time < low {
		v.faultf("%s=%s: write a time of at least %g s, such as 90s, 30min or 2h",
			key, text, scenarios.Seconds.Number(low))
		return fallback
	}
	return time
}

// Word reads one of a few words.
func (v *Values) Word(key, fallback string, words ...string) string {
	text, given := v.given[key]
	if !given {
		return fallback
	}
	if !slices.Contains(words, text) {
		v.faultf("%s=%s is unknown%s", key, text, Choices(text, words))
		return fallback
	}
	return text
}
