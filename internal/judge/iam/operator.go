package iam

import (
	"cmp"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/cfn-gate/cfn-gate/internal/read/wildcard"
)

// family is the kind of value that an operator compares.
type family uint8

const (
	caseSensitiveText family = iota
	caselessText
	arn
	numeric
	date
	address
	// null is the family of the operator Null, which asks only whether the key is there.
	null
)

// operator is a condition operator, such as StringNotLike, without its qualifier and its IfExists.
type operator struct {
	family  family
	negated bool
	// hasWildcards is set if * and ? in the policy's values are wildcards.
	hasWildcards bool
	// below, equal and above say where the request's value may lie, relative to the policy's.
	below, equal, above bool
}

// unorderedFamilies has the operators that do not compare by size, in small letters and without "not".
var unorderedFamilies = map[string]family{
	"stringequals":           caseSensitiveText,
	"stringlike":             caseSensitiveText,
	"binaryequals":           caseSensitiveText,
	"stringequalsignorecase": caselessText,
	"bool":                   caselessText,
	"arnequals":              arn,
	"arnlike":                arn,
	"ipaddress":              address,
	"null":                   null,
}

// relations are what may follow Numeric or Date in an operator's name.
var relations = []string{"equals", "lessthan", "lessthanequals", "greaterthan", "greaterthanequals"}

func parseOperator(name string) (operator, bool) {
	name = strings.ToLower(name)
	op := operator{negated: strings.Contains(name, "not")}
	name = strings.Replace(name, "not", "", 1)
	if f, ok := unorderedFamilies[name]; ok {
		op.family = f
		op.hasWildcards = f == arn || name == "stringlike"
		op.equal = true
		return op, true
	}
	var relation string
	switch {
	case strings.HasPrefix(name, "numeric"):
		op.family = numeric
		relation = strings.TrimPrefix(name, "numeric")
	case strings.HasPrefix(name, "date"):
		op.family = date
		relation = strings.TrimPrefix(name, "date")
	}
	op.below = strings.HasPrefix(relation, "lessthan")
	op.above = strings.HasPrefix(relation, "greaterthan")
	op.equal = strings.HasSuffix(relation, "equals")
	return op, slices.Contains(relations, relation)
}

// accepts reports whether a value passes, given how it compares with the policy's: below, at or above zero.
func (op operator) accepts(order int) bool {
	switch {
	case order < 0:
		return op.below
	case order > 0:
		return op.above
	}
	return op.equal
}

// matchValue tests one value of a request against one of a policy, leaving negation aside.
func (e *Engine) matchValue(op operator, text, pattern string) truth {
	switch {
	case op.family == arn:
		return e.matchPattern(e.Symbols.literal(text), pattern)
	case op.family == caseSensitiveText:
		return e.matchText(e.Symbols.literal(text), pattern)
	case op.family == caselessText:
		return e.matchText(strings.ToLower(e.Symbols.literal(text)), strings.ToLower(pattern))
	case !Known(text + pattern):
		return maybe
	case op.family == address:
		return truthOf(isInNetwork(text, pattern))
	}
	order, ok := compareMagnitudes(op.family, text, pattern)
	return truthOf(ok && op.accepts(order))
}

// matchText is like matchPattern for plain text, in which a wildcard may cross a colon.
func (e *Engine) matchText(text, pattern string) truth {
	if e.chargeMatch(pattern, text) && wildcard.Covers(pattern, text) {
		return yes
	}
	if e.IsOverLimit() || wildcard.Overlap(e.Symbols.unknownsAsWildcards(pattern), e.Symbols.unknownsAsWildcards(text)) {
		return maybe
	}
	return no
}

// isInNetwork reports whether an address, or a whole range, lies within another range.
func isInNetwork(inner, outer string) bool {
	innerRange, innerOK := parseNetwork(inner)
	outerRange, outerOK := parseNetwork(outer)
	if !innerOK || !outerOK {
		return false
	}
	return outerRange.Bits() <= innerRange.Bits() && outerRange.Contains(innerRange.Addr())
}

// parseNetwork reads a CIDR range, or an address as a range of one.
func parseNetwork(text string) (netip.Prefix, bool) {
	if addr, err := netip.ParseAddr(text); err == nil {
		return netip.PrefixFrom(addr, addr.BitLen()), true
	}
	prefix, err := netip.ParsePrefix(text)
	return prefix.Masked(), err == nil
}

// compareMagnitudes orders two numbers or two dates. It fails if either cannot be read.
func compareMagnitudes(f family, a, b string) (order int, ok bool) {
	x, xOK := magnitude(f, a)
	y, yOK := magnitude(f, b)
	return cmp.Compare(x, y), xOK && yOK
}

var dateLayouts = []string{time.RFC3339, "2006-01-02T15:04Z07:00", time.DateOnly}

// magnitude reads a number, or a date as seconds since 1970. A date may also be written as that number.
func magnitude(f family, text string) (float64, bool) {
	if f == date {
		for _, layout := range dateLayouts {
			if t, err := time.Parse(layout, text); err == nil {
				return float64(t.UnixMilli()) / 1000, true
			}
		}
	}
	n, err := strconv.ParseFloat(text, 64)
	return n, err == nil
}
