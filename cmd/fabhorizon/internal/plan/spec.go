package plan

import (
	"slices"
	"strings"
)

// splitSpec takes name:key=value,key=value apart.
func splitSpec(spec string) (name string, settings []string) {
	name, list, _ := strings.Cut(spec, ":")
	if list != "" {
		settings = strings.Split(list, ",")
	}
	return strings.TrimSpace(name), settings
}

func policyOf(spec string) string {
	name, _ := splitSpec(spec)
	return name
}

// findParam is the place of a parameter among a spec's settings, or -1.
func findParam(spec, param string) int {
	_, settings := splitSpec(spec)
	return slices.IndexFunc(settings, func(setting string) bool {
		key, _, _ := strings.Cut(setting, "=")
		return strings.TrimSpace(key) == param
	})
}

// withParam sets one parameter of a spec.
func withParam(spec, param, value string) string {
	name, settings := splitSpec(spec)
	if i := findParam(spec, param); i >= 0 {
		settings[i] = param + "=" + value
	} else {
		settings = append(settings, param+"="+value)
	}
	return name + ":" + strings.Join(settings, ",")
}
