// Package spelling finds the word that a user probably meant.
package spelling

import (
	"fmt"
	"strings"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
)

// Closest is the candidate that word is a slip for, or empty if none is near.
func Closest(word string, candidates []string) string {
	const longest = 200 // keeps the quadratic distance cheap
	if word == "" || len(word) > longest {
		return ""
	}
	typed := []rune(strings.ToLower(word))
	best, least := "", (len(typed)+1)/3+1
	for _, candidate := range candidates {
		letters := []rune(strings.ToLower(candidate))
		if max(len(letters)-len(typed), len(typed)-len(letters)) >= least {
			continue
		}
		if d := distance(typed, letters); d < least {
			best, least = candidate, d
		}
	}
	if best != "" || len(typed) < 3 {
		return best
	}
	for _, candidate := range candidates {
		if strings.HasPrefix(strings.ToLower(candidate), string(typed)) {
			return candidate
		}
	}
	return ""
}

// Hint words the mend for a word that is none of the candidates.
func Hint(word string, candidates []string) string {
	if closest := Closest(word, candidates); closest != "" {
		return fmt.Sprintf("did you mean %s?", document.Quote(closest))
	}
	const shown = 16
	switch {
	case len(candidates) == 0:
		return "there are none"
	case len(candidates) > shown:
		return fmt.Sprintf("use one of %s and %d more", strings.Join(candidates[:shown], ", "), len(candidates)-shown)
	case len(candidates) == 1:
		return "use " + candidates[0]
	default:
		return "use one of " + strings.Join(candidates, ", ")
	}
}

// distance counts insertions, deletions, changes and swaps of neighbours.
func distance(a, b []rune) int {
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := 1; i <= len(a); i++ {
		older, old, row = old, row, older
		row[0] = i
		for j := 1; j <= len(b); j++ {
			change := 1
			if a[i-1] == b[j-1] {
				change = 0
			}
			row[j] = min(old[j]+1, row[j-1]+1, old[j-1]+change)
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				row[j] = min(row[j], older[j-2]+1)
			}
		}
	}
	return row[len(b)]
}
