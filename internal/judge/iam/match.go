package iam

import (
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/limit"
	"github.com/cfn-gate/cfn-gate/internal/read/wildcard"
)

// truth is an answer that may not be known.
type truth uint8

const (
	no truth = iota
	maybe
	yes
)

func truthOf(b bool) truth {
	if b {
		return yes
	}
	return no
}

func (t truth) not() truth { return yes - t }

// Engine evaluates and compares statements, within a bound on its work. It is not safe for concurrent use.
type Engine struct {
	Symbols *Symbols
	steps   int
}

// Spent reports whether the bound was met. Since then, nothing has been found to match.
func (e *Engine) Spent() bool { return e.steps > limit.MatchSteps }

func (e *Engine) afford(a, b string) bool {
	const overhead = 64 // steps that any comparison is worth
	e.steps += overhead + len(a) + wildcard.Cost(a)*len(b)
	return !e.Spent()
}

// segments splits an ARN, in which a wildcard stays within its segment. A
// pattern that stops early at a * covers the segments after it.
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

func bySegment(a, b string, test func(a, b string) bool) bool {
	if x, y := segments(a), segments(b); x != nil && y != nil {
		return slices.EqualFunc(x, y, test)
	}
	return test(a, b)
}

// covers reports whether outer matches all that inner does.
func (e *Engine) covers(outer, inner string) bool {
	return e.afford(outer, inner) && (outer == inner || wildcard.Has(outer) && bySegment(outer, inner, wildcard.Covers))
}

// overlaps reports whether two patterns might match the same text, for some values of their unknowns.
func (e *Engine) overlaps(a, b string) bool {
	a, b = e.Symbols.anything(a), e.Symbols.anything(b)
	if wildcard.Has(a) && wildcard.Has(b) {
		e.steps += len(a) * len(b)
	}
	return !e.afford(a, b) || !e.afford(b, a) || bySegment(a, b, wildcard.Overlap)
}

// within says whether all that text stands for lies in the pattern, none of it, or some.
func (e *Engine) within(text, pattern string) truth {
	switch {
	case e.covers(pattern, text):
		return yes
	case e.overlaps(pattern, text):
		return maybe
	}
	return no
}

// in is within, for a whole element. prepare readies each text for matching.
func (e *Engine) in(text string, p Patterns, prepare func(string) string) truth {
	found := no
	for _, pattern := range p.List {
		if found = max(found, e.within(prepare(text), prepare(pattern.Text))); found == yes || e.Spent() {
			break
		}
	}
	if p.Not {
		return found.not()
	}
	return found
}

func asIs(text string) string { return text }

// contains reports whether an element covers another, which is one pattern or a Not of several.
func (e *Engine) contains(outer, inner Patterns, prepare func(string) string) bool {
	covered := func(text string, by []Pattern) bool {
		return slices.ContainsFunc(by, func(p Pattern) bool { return e.Spent() || e.covers(prepare(p.Text), prepare(text)) })
	}
	switch {
	case !inner.Not && !outer.Not:
		return covered(inner.List[0].Text, outer.List)
	case !inner.Not:
		return e.in(inner.List[0].Text, outer, prepare) == yes
	case !outer.Not:
		return covered("*", outer.List)
	}
	return !slices.ContainsFunc(outer.List, func(p Pattern) bool { return !covered(p.Text, inner.List) })
}
