// Package wildcard matches the patterns of stack policies and IAM, in which
// "*" stands for any text and "?" for any one character.
package wildcard

import (
	"strings"
	"unicode/utf8"
)

// Has reports whether a pattern has a wildcard.
func Has(pattern string) bool { return strings.ContainsAny(pattern, "*?") }

// Match reports whether text fits the pattern. It takes at most the product of their lengths.
func Match(pattern, text string) bool { return match(pattern, text, false) }

// Covers reports whether outer matches every text that the pattern inner does.
// It may say no for rare pairs, such as "?*" over "*a", but never wrongly yes.
func Covers(outer, inner string) bool { return match(outer, inner, true) }

// Cost is the most pairs of characters that matching compares for each byte of a text.
func Cost(pattern string) int {
	if strings.Contains(pattern, "*") && strings.Contains(pattern, "?") {
		return len(pattern)
	}
	return 1
}

// matchStars matches a pattern that has no "?". It finds the pieces between the stars in turn, and never goes back:
// the earliest place for each piece leaves the most text for the rest.
func matchStars(pattern, text string) bool {
	first, pattern, hasStar := strings.Cut(pattern, "*")
	if !hasStar {
		return first == text
	}
	text, found := strings.CutPrefix(text, first)
	for found {
		piece, rest, hasStar := strings.Cut(pattern, "*")
		if !hasStar {
			return strings.HasSuffix(text, piece)
		}
		_, text, found = strings.Cut(text, piece)
		pattern = rest
	}
	return false
}

// match reads pattern and text side by side. A star first takes no text. At a mismatch, the latest star takes one more
// character and the reading resumes after it; no earlier star ever needs more.
// If textIsPattern is set, a "?" does not match a star of the text, which may stand for several characters.
func match(pattern, text string, textIsPattern bool) bool {
	if !strings.Contains(pattern, "?") {
		return matchStars(pattern, text)
	}
	var p, t int // These are the offsets reached in the pattern and in the text.
	star := -1   // This is the offset of the latest star in the pattern.
	starEnd := 0 // This is the offset in the text up to which that star has taken it.
	for t < len(text) {
		hasPattern := p < len(pattern)
		mayBeSeveral := textIsPattern && text[t] == '*'
		switch {
		case hasPattern && pattern[p] == '*':
			star = p
			starEnd = t
			p++
		case hasPattern && pattern[p] == '?' && !mayBeSeveral:
			p++
			t += width(text[t:])
		case hasPattern && pattern[p] == text[t]:
			p++
			t++
		case star >= 0:
			starEnd += width(text[starEnd:])
			p = star + 1
			t = starEnd
		default:
			return false
		}
	}
	return strings.Trim(pattern[p:], "*") == ""
}

// width gives the bytes in a text's first character.
func width(text string) int {
	_, size := utf8.DecodeRuneInString(text)
	return size
}

// Overlap reports whether some text fits both patterns.
func Overlap(a, b string) bool {
	if !Has(a) {
		return Match(b, a)
	}
	if !Has(b) {
		return Match(a, b)
	}
	x := []rune(a)
	y := []rune(b)
	// This fills a table row by row. In row i, row[j] says whether x[:i] and y[:j] can stand for the same text.
	row := make([]bool, len(y)+1)
	above := make([]bool, len(y)+1)
	for i := range len(x) + 1 {
		for j := range len(y) + 1 {
			switch {
			case i == 0 && j == 0:
				row[j] = true
			case endsInStar(x[:i]) || endsInStar(y[:j]):
				// The star takes nothing more, or it takes the other pattern's last character.
				withoutLastOfX := i > 0 && above[j]
				withoutLastOfY := j > 0 && row[j-1]
				row[j] = withoutLastOfX || withoutLastOfY
			default:
				row[j] = i > 0 && j > 0 && above[j-1] && canBeSame(x[i-1], y[j-1])
			}
		}
		row, above = above, row
	}
	return above[len(y)]
}

func endsInStar(pattern []rune) bool { return len(pattern) > 0 && pattern[len(pattern)-1] == '*' }

func canBeSame(a, b rune) bool { return a == b || a == '?' || b == '?' }
