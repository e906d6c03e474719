package scenarios

import "github.com/fabhorizon/fabhorizon/scenarios/internal/spelling"

// Nearest is the known name that a misspelt one most likely means, or empty if
// none is close.
func Nearest(name string, known []string) string { return spelling.Closest(name, known) }
