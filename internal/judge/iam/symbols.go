// Package iam reads, evaluates and compares IAM policies. It knows AWS's
// managed policies and actions, and nothing of the state of an account.
package iam

import (
	"strings"
	"sync"

	"github.com/cfn-gate/cfn-gate/internal/read/secret"
)

// Symbols gives each unknown in a policy's text, such as a template's parameter or a policy variable, one private-use
// character to stand for it. Wildcard matching then takes an unknown to equal only itself: "logs-${Stage}/*" covers
// "logs-${Stage}/a", but not "logs-${Team}/a". It is safe for concurrent use.
type Symbols struct {
	mu    sync.Mutex
	runes map[symbol]rune
	all   []symbol
	// concealed holds the texts that Show must not give.
	concealed sync.Map
}

type symbol struct {
	id    uint64
	label string
	// variable is set for a policy variable, whose label is then its key.
	variable bool
}

// isEscapedWildcard reports whether the symbol is ${*} or ${?}, which IAM reads as the plain character.
func (sym symbol) isEscapedWildcard() bool {
	return sym.variable && (sym.label == "*" || sym.label == "?")
}

// Symbols are taken from Unicode's supplementary private-use areas.
const (
	firstSymbol = 0xF0000
	lastSymbol  = 0x10FFFD
)

func isSymbol(r rune) bool { return r >= firstSymbol }

// Known reports whether a text contains no symbol.
func Known(text string) bool { return !strings.ContainsFunc(text, isSymbol) }

// Unknown gives the text that stands for the unknown with that identity, which messages show by its label.
func (s *Symbols) Unknown(id uint64, label string) string {
	return s.intern(symbol{id: id, label: label})
}

// intern gives the character for a symbol, and picks the next free one if the symbol is new.
func (s *Symbols) intern(sym symbol) string {
	s.mu.Lock()
	defer s.mu.Unlock()
	if r, ok := s.runes[sym]; ok {
		return string(r)
	}
	if s.runes == nil {
		s.runes = map[symbol]rune{}
	}
	// A file within the limits cannot have more unknowns in its policies than there are characters.
	r := min(firstSymbol+rune(len(s.all)), lastSymbol)
	s.runes[sym] = r
	s.all = append(s.all, sym)
	return string(r)
}

// replace puts text in place of each symbol.
func (s *Symbols) replace(text string, with func(sym symbol, standIn string) string) string {
	if Known(text) {
		return text
	}
	s.mu.Lock()
	all := s.all
	s.mu.Unlock()
	var b strings.Builder
	for _, r := range text {
		if i := int(r - firstSymbol); i >= 0 && i < len(all) {
			b.WriteString(with(all[i], string(r)))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

// Conceal keeps a text out of messages. Unlike a symbol, it is still compared as it is written.
func (s *Symbols) Conceal(text string) {
	s.concealed.Store(text, true)
	s.concealed.Store(s.variables(text), true)
}

// Show writes text for a message.
func (s *Symbols) Show(text string) string {
	const maxRunes = 120
	_, isConcealed := s.concealed.Load(text)
	if isConcealed || secret.HasForm(text) {
		return secret.Hidden
	}
	text = s.replace(text, func(sym symbol, _ string) string { return "${" + sym.label + "}" })
	if runes := []rune(text); len(runes) > maxRunes {
		return string(runes[:maxRunes]) + "..."
	}
	return text
}

// variables turns each ${key} of a policy's text into a symbol.
func (s *Symbols) variables(text string) string {
	var b strings.Builder
	for {
		before, rest, opened := strings.Cut(text, "${")
		key, after, closed := strings.Cut(rest, "}")
		if !opened || !closed {
			return b.String() + text
		}
		b.WriteString(before + s.intern(symbol{label: key, variable: true}))
		text = after
	}
}

// literal keeps the wildcard characters of a text from acting as such.
func (s *Symbols) literal(text string) string {
	if !strings.ContainsAny(text, "*?") {
		return text
	}
	star := s.intern(symbol{label: "*", variable: true})
	questionMark := s.intern(symbol{label: "?", variable: true})
	return strings.NewReplacer("*", star, "?", questionMark).Replace(text)
}

// unknownsAsWildcards widens a pattern to all that its unknowns might be.
func (s *Symbols) unknownsAsWildcards(text string) string {
	return s.replace(text, func(sym symbol, standIn string) string {
		if sym.isEscapedWildcard() {
			return standIn
		}
		return "*"
	})
}
