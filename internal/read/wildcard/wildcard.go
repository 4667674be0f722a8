// Package wildcard matches the patterns of stack policies and IAM, in which
// "*" stands for any text and "?" for any one character.
package wildcard

import (
	"strings"
	"unicode/utf8"
)

// Has reports whether a pattern holds a wildcard.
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

// matchStars needs no going back: the earliest place for each piece leaves the most for the rest.
func matchStars(pattern, text string) bool {
	first, rest, starred := strings.Cut(pattern, "*")
	if !starred {
		return pattern == text
	}
	text, ok := strings.CutPrefix(text, first)
	for ok {
		var piece string
		if piece, rest, starred = strings.Cut(rest, "*"); !starred {
			return strings.HasSuffix(text, piece)
		}
		_, text, ok = strings.Cut(text, piece)
	}
	return false
}

func match(pattern, text string, textIsPattern bool) bool {
	if !strings.Contains(pattern, "?") {
		return matchStars(pattern, text)
	}
	p, t := 0, 0
	star, resume := -1, 0 // only the latest star ever needs to take more text
	for t < len(text) {
		switch {
		case p < len(pattern) && pattern[p] == '*':
			star, resume = p, t
			p++
		case p < len(pattern) && pattern[p] == '?' && (!textIsPattern || text[t] != '*'):
			p, t = p+1, t+width(text[t:])
		case p < len(pattern) && pattern[p] == text[t]:
			p, t = p+1, t+1
		case star >= 0:
			resume += width(text[resume:])
			p, t = star+1, resume
		default:
			return false
		}
	}
	return strings.Trim(pattern[p:], "*") == ""
}

func width(text string) int {
	_, size := utf8.DecodeRuneInString(text)
	return size
}

// Overlap reports whether some text fits both patterns.
func Overlap(a, b string) bool {
	if !Has(a) {
		return Match(b, a)
	} else if !Has(b) {
		return Match(a, b)
	}
	x, y := []rune(a), []rune(b)
	// row[j] says whether x[:i] and y[:j] can stand for the same text.
	row, above := make([]bool, len(y)+1), make([]bool, len(y)+1)
	for i := 0; i <= len(x); i++ {
		for j := 0; j <= len(y); j++ {
			starX, starY := i > 0 && x[i-1] == '*', j > 0 && y[j-1] == '*'
			switch {
			case i == 0 && j == 0:
				row[j] = true
			case starX || starY:
				row[j] = i > 0 && above[j] || j > 0 && row[j-1]
			default:
				row[j] = i > 0 && j > 0 && above[j-1] && (x[i-1] == y[j-1] || x[i-1] == '?' || y[j-1] == '?')
			}
		}
		row, above = above, row
	}
	return above[len(y)]
}
