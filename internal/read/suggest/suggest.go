// Package suggest finds the word that a mistyped one was meant to be.
package suggest

import (
	"strings"

	"github.com/agext/levenshtein"
)

// Closest gives the known word nearest to typed, or "" if none is near.
func Closest(typed string, known []string) string {
	const longest = 200 // bytes; nothing longer is a typing mistake
	if len(typed) > longest {
		return ""
	}
	typed = strings.ToLower(typed)
	best, bestDistance := "", min(max(2, len(typed)/3), len(typed)-1, 4)+1
	for _, word := range known {
		if d := levenshtein.Distance(typed, strings.ToLower(word), nil); d < bestDistance {
			best, bestDistance = word, d
		}
	}
	return best
}

// Hint gives "; did you mean X?" to end a message with, or "".
func Hint(typed string, known []string) string {
	if word := Closest(typed, known); word != "" {
		return "; did you mean " + word + "?"
	}
	return ""
}
