// Package suggest finds the word that a mistyped one was meant to be.
package suggest

import (
	"strings"

	"github.com/agext/levenshtein"
)

// Closest gives the known word nearest to typed, in any letter case, or "" if none is near.
func Closest(typed string, known []string) string {
	const maxBytes = 200 // Nothing longer is a typing mistake.
	if len(typed) > maxBytes {
		return ""
	}
	typed = strings.ToLower(typed)
	best := ""
	bestDistance := allowedEdits(typed) + 1
	for _, word := range known {
		distance := levenshtein.Distance(typed, strings.ToLower(word), nil)
		if distance < bestDistance {
			best = word
			bestDistance = distance
		}
	}
	return best
}

// allowedEdits gives how many letters of a word may be wrong: about a third, and never all.
func allowedEdits(typed string) int {
	const (
		minEdits = 2
		maxEdits = 4
	)
	edits := min(max(len(typed)/3, minEdits), maxEdits)
	return min(edits, len(typed)-1)
}

// Hint gives "; did you mean X?" to end a message with, or "".
func Hint(typed string, known []string) string {
	if word := Closest(typed, known); word != "" {
		return "; did you mean " + word + "?"
	}
	return ""
}
