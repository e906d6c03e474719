package scenarios

import "github.com/fabhorizon/fabhorizon/scenarios/internal/spelling"

// Nearest is the known name that a misspelt one most likely means, or empty if
// none is close.
func Nearest(name string, known []string) string { return spelling.Closest(name, known) }

// SameWord reports whether two keywords differ only in case, in the width of
// their letters, and in spaces, hyphens and underscores.
func SameWord(a, b string) bool { return spelling.Same(a, []string{b}) != "" }
