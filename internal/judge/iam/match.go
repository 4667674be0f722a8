package iam

import (
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/wildcard"
)

// segments splits an ARN into its six segments, or gives nil for any other text.
// A pattern that stops early at a *, such as arn:aws:ec2:*, gets a * for each segment that it lacks.
func segments(text string) []string {
	const count = 6
	if !strings.HasPrefix(text, "arn:") {
		return nil
	}
	parts := strings.SplitN(text, ":", count)
	for len(parts) < count && strings.HasSuffix(text, "*") {
		parts = append(parts, "*")
	}
	if len(parts) < count {
		return nil
	}
	return parts
}

// bySegment applies a test to each segment of two ARNs, because a wildcard stays within its segment.
// Other texts are tested whole.
func bySegment(a, b string, test func(a, b string) bool) bool {
	aSegments := segments(a)
	bSegments := segments(b)
	if aSegments == nil || bSegments == nil {
		return test(a, b)
	}
	return slices.EqualFunc(aSegments, bSegments, test)
}

// covers reports whether the pattern outer matches all that the pattern inner does.
func (e *Engine) covers(outer, inner string) bool {
	if !e.chargeMatch(outer, inner) {
		return false
	}
	if outer == inner {
		return true
	}
	return wildcard.Has(outer) && bySegment(outer, inner, wildcard.Covers)
}

// overlaps reports whether two patterns might match the same text, for some values of their unknowns.
// Past the limit on work, it takes it that they might.
func (e *Engine) overlaps(a, b string) bool {
	a = e.Symbols.unknownsAsWildcards(a)
	b = e.Symbols.unknownsAsWildcards(b)
	if wildcard.Has(a) && wildcard.Has(b) {
		e.steps += len(a) * len(b)
	}
	withinLimit := e.chargeMatch(a, b) && e.chargeMatch(b, a)
	return !withinLimit || bySegment(a, b, wildcard.Overlap)
}

// matchPattern says whether a pattern matches all that a text stands for, some of it, or none.
func (e *Engine) matchPattern(text, pattern string) truth {
	switch {
	case e.covers(pattern, text):
		return yes
	case e.overlaps(pattern, text):
		return maybe
	}
	return no
}

// normalizer readies a text for matching. For example, actions are compared in small letters.
type normalizer func(string) string

func asIs(text string) string { return text }

// matchElement is matchPattern for a whole element, such as Action or NotAction.
func (e *Engine) matchElement(text string, element Patterns, normalize normalizer) truth {
	matches := no
	for _, pattern := range element.List {
		matches = matches.or(e.matchPattern(normalize(text), normalize(pattern.Text)))
		if matches == yes || e.IsOverLimit() {
			break
		}
	}
	if element.Not {
		return matches.not()
	}
	return matches
}

// elementCovers reports whether outer matches all that inner does. Unless inner is negated, it has one entry.
func (e *Engine) elementCovers(outer, inner Patterns, normalize normalizer) bool {
	switch {
	case !inner.Not && !outer.Not:
		return e.anyCovers(outer.List, inner.First(), normalize)
	case !inner.Not:
		return e.matchElement(inner.First(), outer, normalize) == yes
	case !outer.Not:
		// Only "everything" is sure to cover "everything but these".
		return e.anyCovers(outer.List, "*", normalize)
	}
	// Both are negated, so inner must leave out all that outer does.
	for _, excluded := range outer.List {
		if !e.anyCovers(inner.List, excluded.Text, normalize) {
			return false
		}
	}
	return true
}

// anyCovers reports whether one of the patterns covers a text. Past the limit on work, it takes it that one does.
func (e *Engine) anyCovers(patterns []Pattern, text string, normalize normalizer) bool {
	return slices.ContainsFunc(patterns, func(p Pattern) bool {
		return e.IsOverLimit() || e.covers(normalize(p.Text), normalize(text))
	})
}

// Mentions reports whether a statement's Action or NotAction takes in an action.
func (e *Engine) Mentions(s Statement, action string) bool {
	return e.matchElement(action, s.Actions, strings.ToLower) == yes
}

// Reaches reports whether s takes in the one action, resource and principal of part, whatever their conditions.
func (e *Engine) Reaches(s, part Statement) bool {
	return e.elementCovers(s.Actions, part.Actions, strings.ToLower) &&
		e.elementCovers(s.Resources, part.Resources, asIs) &&
		e.elementCovers(s.Principals, part.Principals, asIs)
}
