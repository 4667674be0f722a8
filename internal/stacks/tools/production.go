package tools

import (
	"slices"
	"strings"
	"unicode"
)

// IsProduction reports whether the stack's name, environment, file or stage parameter says that it is production.
func (s *Stack) IsProduction() bool {
	texts := []string{s.Name, s.Part, s.Pos.File}
	for _, v := range s.Values.All() {
		if slices.ContainsFunc(words(v.Name), func(word string) bool { return word == "stage" || word == "env" || word == "environment" }) {
			texts = append(texts, v.Text)
		}
	}
	return slices.ContainsFunc(texts, func(text string) bool {
		before := ""
		for _, word := range words(text) {
			if slices.Contains([]string{"prod", "production", "prd", "live"}, word) && before != "non" && before != "pre" {
				return true
			}
			before = word
		}
		return false
	})
}

// words splits text at all but letters, and where a capital follows a small letter.
func words(text string) []string {
	var b strings.Builder
	var last rune
	for _, r := range text {
		if unicode.IsUpper(r) && unicode.IsLower(last) {
			b.WriteByte(' ')
		}
		b.WriteRune(unicode.ToLower(r))
		last = r
	}
	return strings.FieldsFunc(b.String(), func(r rune) bool { return !unicode.IsLetter(r) })
}
