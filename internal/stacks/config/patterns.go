package config

import (
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"
)

// IsGlob reports whether a path is a pattern.
func IsGlob(pattern string) bool {
	return strings.ContainsAny(pattern, "*?[{")
}

// Matches reports whether a path, or a folder that holds it, fits one of the patterns.
func Matches(patterns []string, name string) bool {
	return slices.ContainsFunc(patterns, func(pattern string) bool {
		if pattern == name || strings.HasPrefix(name, pattern+"/") {
			return true
		}
		if !IsGlob(pattern) {
			return false
		}
		return doublestar.MatchUnvalidated(pattern, name) || doublestar.MatchUnvalidated(pattern+"/**", name)
	})
}

// MatchesName reports whether a stack's name fits a pattern. A * crosses the slashes of a name that is a path, so
// that the patterns of a job matrix leave no stack out.
func MatchesName(pattern, name string) bool {
	if pattern == name || doublestar.MatchUnvalidated(pattern, name) {
		return true
	}
	hideSlashes := func(text string) string { return strings.ReplaceAll(text, "/", "\x00") }
	return doublestar.MatchUnvalidated(hideSlashes(pattern), hideSlashes(name))
}

// Each brace, alternative and star multiplies the work of matching.
const (
	maxBraces       = 4
	maxAlternatives = 20
	maxStars        = 12
)

// CleanPath gives a path or a pattern in the form that trees use, and whether it is valid and stays in the repository.
func CleanPath(text string) (string, bool) {
	clean := path.Clean(strings.ReplaceAll(text, `\`, "/"))
	isInside := fs.ValidPath(clean) && clean != "."
	isSimple := strings.Count(clean, "{") <= maxBraces &&
		strings.Count(clean, ",") <= maxAlternatives &&
		strings.Count(clean, "*") <= maxStars
	return clean, isInside && isSimple && doublestar.ValidatePattern(clean)
}
