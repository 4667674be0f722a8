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

// MatchesEntry reports whether a name fits the stack or the resource of an accept entry.
// Square brackets and backslashes are only text there, since the path of a template may have them.
func MatchesEntry(pattern, name string) bool {
	if pattern == name {
		return true
	}
	if !strings.ContainsAny(pattern, "*?{") || !isSimple(pattern) {
		return false
	}
	return MatchesName(escapeBrackets.Replace(pattern), name)
}

var escapeBrackets = strings.NewReplacer(`\`, `\\`, "[", `\[`, "]", `\]`)

// IsPlainName reports whether a name stands for itself wherever it is put in the pattern of an accept entry.
func IsPlainName(name string) bool {
	return name != "" && !strings.ContainsAny(name, "*?{},")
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
	return clean, isInside && isSimple(clean) && doublestar.ValidatePattern(clean)
}

func isSimple(pattern string) bool {
	return strings.Count(pattern, "{") <= maxBraces &&
		strings.Count(pattern, ",") <= maxAlternatives &&
		strings.Count(pattern, "*") <= maxStars
}
