package study

import "slices"

// Combinations lists every choice of one value from each axis, the last axis
// changing fastest. It returns false when there are more than limit.
func Combinations(axes []Axis, limit int) ([][]string, bool) {
	all := [][]string{nil}
	for _, axis := range axes {
		if len(all)*len(axis.Values) > limit {
			return nil, false
		}
		var longer [][]string
		for _, values := range all {
			for _, value := range axis.Values {
				longer = append(longer, append(slices.Clip(values), value))
			}
		}
		all = longer
	}
	return all, true
}
