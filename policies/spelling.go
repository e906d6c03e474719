package policies

import (
	"strings"

	"github.com/fabhorizon/fabhorizon/policies/internal/spec"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// Spell writes a built-in policy's name and parameters as the catalog does, so
// that "ATC_BATC:K=2" is "atc-batc:k=2". Any other text is returned as it is.
func Spell(text string) string {
	name, parameters := spec.Split(text)
	for _, info := range Catalog() {
		if !scenarios.SameWord(name, info.Name) {
			continue
		}
		pairs := strings.Split(parameters, ",")
		for i, pair := range pairs {
			key, _, _ := strings.Cut(pair, "=")
			key = strings.TrimSpace(key)
			for _, param := range info.Params {
				if scenarios.SameWord(key, param.Name) {
					pairs[i] = strings.Replace(pair, key, param.Name, 1)
				}
			}
		}
		head := strings.TrimSuffix(text, parameters)
		return strings.Replace(head, name, info.Name, 1) + strings.Join(pairs, ",")
	}
	return text
}
