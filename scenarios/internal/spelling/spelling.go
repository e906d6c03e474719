// Package spelling finds the word that a user probably meant.
package spelling

import (
	"fmt"
	"strings"

	"golang.org/x/text/width"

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
		runes := []rune(strings.ToLower(candidate))
		if max(len(runes)-len(typed), len(typed)-len(runes)) >= least {
			continue
		}
		if d := distance(typed, runes); d < least {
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

// Fold gives a name without its case, and with full-width letters as plain ones.
func Fold(name string) string { return strings.ToLower(width.Fold.String(name)) }

// Same is the candidate that differs from word only in case, width, spaces and
// punctuation, as dueAfter does from due_after. It is empty if there is none.
func Same(word string, candidates []string) string {
	bare := letters(word)
	for _, candidate := range candidates {
		if letters(candidate) == bare {
			return candidate
		}
	}
	return ""
}

var joints = strings.NewReplacer(" ", "", "_", "", "-", "")

func letters(word string) string { return joints.Replace(Fold(word)) }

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
