package iam

import (
	"cmp"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/read/wildcard"
)

// Condition is one key under one operator. Any of its values may match.
type Condition struct {
	Key    string
	Values []Pattern

	operator
	ifExists bool
	// qualifier is "", "ForAnyValue" or "ForAllValues".
	qualifier string
}

type family uint8

const (
	textual family = iota
	folded
	arn
	numeric
	date
	address
	null
)

type operator struct {
	family  family
	negated bool
	like    bool
	// below, equal and above say which orders of the request's value to the policy's match.
	below, equal, above bool
}

func parseOperator(name string) (operator, bool) {
	name = strings.ToLower(name)
	op := operator{negated: strings.Contains(name, "not"), like: strings.HasSuffix(name, "like"), equal: true}
	name = strings.Replace(name, "not", "", 1)
	if f, ok := map[string]family{
		"stringequals": textual, "stringlike": textual, "binaryequals": textual, "stringequalsignorecase": folded, "bool": folded,
		"arnequals": arn, "arnlike": arn, "ipaddress": address, "null": null,
	}[name]; ok {
		op.family, op.like = f, op.like || f == arn
		return op, true
	}
	order, ok := strings.CutPrefix(name, "numeric")
	if op.family = numeric; !ok {
		order, ok = strings.CutPrefix(name, "date")
		op.family = date
	}
	op.below, op.above, op.equal = strings.HasPrefix(order, "lessthan"), strings.HasPrefix(order, "greaterthan"), strings.HasSuffix(order, "equals")
	return op, ok && slices.Contains([]string{"equals", "lessthan", "lessthanequals", "greaterthan", "greaterthanequals"}, order)
}

func (r Reader) conditions(block *value.Value, text textReader) ([]Condition, error) {
	if block != nil && block.Kind() != value.Map {
		return nil, template.Errorf(block.Pos, "Condition must be a map")
	}
	var conditions []Condition
	for i, written := range block.Keys() {
		var c Condition
		var known bool
		keys, name := block.Items[i], written
		if qualifier, rest, ok := strings.Cut(name, ":"); ok && (qualifier == "ForAnyValue" || qualifier == "ForAllValues") {
			c.qualifier, name = qualifier, rest
		}
		name, c.ifExists = strings.CutSuffix(name, "IfExists")
		if c.operator, known = parseOperator(name); !known {
			return nil, template.Errorf(keys.Pos, "%q is not a condition operator", written)
		} else if keys.Kind() != value.Map {
			return nil, template.Errorf(keys.Pos, "%s must be a map of condition keys", written)
		}
		for j, key := range keys.Keys() {
			values, err := patterns(keys.Items[j], text)
			if err != nil {
				return nil, err
			}
			for k := range values {
				if !c.like {
					values[k].Text = r.Symbols.literal(values[k].Text)
				}
			}
			c.Key, c.Values = key, values
			conditions = append(conditions, c)
		}
	}
	return conditions, nil
}

// Requires reports whether the condition holds only for a request that has the key, with one of the values.
func (c Condition) Requires(key string) bool {
	return strings.EqualFold(c.Key, key) && !c.negated && c.family != null
}

// Excludes reports whether the condition, in a Deny, holds for every request but those that have one of the values.
func (c Condition) Excludes() bool { return c.negated && !c.takesAll() }

// Narrows reports whether the condition holds only for a request with one of its values, and none of those is everything.
func (c Condition) Narrows() bool {
	return !c.holdsWhenAbsent() && c.Requires(c.Key) && !c.takesAll()
}

func (c Condition) takesAll() bool {
	return slices.ContainsFunc(c.Values, func(p Pattern) bool {
		return c.family == address && strings.HasSuffix(p.Text, "/0") || strings.Trim(strings.TrimPrefix(p.Text, "arn:aws"), "*:") == ""
	})
}

func (e *Engine) holds(c Condition, request Request) truth {
	values, present := request.lookup(c.Key)
	if !present && !request.Complete {
		return maybe
	}
	switch present = len(values) > 0; {
	case c.family == null:
		return truthOf(slices.ContainsFunc(c.Values, func(p Pattern) bool { return strings.EqualFold(p.Text, strconv.FormatBool(!present)) }))
	case !present:
		return truthOf(c.holdsWhenAbsent())
	}
	// With no qualifier, a negated operator needs every value to differ.
	every := c.qualifier == "ForAllValues" || c.qualifier == "" && c.negated
	result := truthOf(every)
	for _, text := range values {
		t := no
		for _, p := range c.Values {
			t = max(t, e.fits(c.operator, text, e.fill(p.Text, request)))
		}
		if c.negated {
			t = t.not()
		}
		if every {
			result = min(result, t)
		} else {
			result = max(result, t)
		}
	}
	return result
}

func (c Condition) holdsWhenAbsent() bool {
	return c.ifExists || c.qualifier == "ForAllValues" || c.qualifier == "" && c.negated
}

// fits tests one value of a request against one of a policy, leaving negation aside.
func (e *Engine) fits(op operator, text, pattern string) truth {
	known := Known(text + pattern)
	switch op.family {
	case arn:
		return e.within(e.Symbols.literal(text), pattern)
	case textual, folded:
		if text = e.Symbols.literal(text); op.family == folded {
			text, pattern = strings.ToLower(text), strings.ToLower(pattern)
		}
		if e.afford(pattern, text) && wildcard.Covers(pattern, text) {
			return yes
		}
		return min(maybe, truthOf(e.Spent() || wildcard.Overlap(e.Symbols.anything(pattern), e.Symbols.anything(text))))
	case address:
		inner, innerOK := network(text)
		outer, outerOK := network(pattern)
		if known {
			return truthOf(innerOK && outerOK && outer.Bits() <= inner.Bits() && outer.Contains(inner.Addr()))
		}
	default:
		if order, ok := compare(op.family, text, pattern); known {
			return truthOf(ok && op.accepts(order))
		}
	}
	return maybe
}

func (op operator) accepts(order int) bool {
	return order < 0 && op.below || order == 0 && op.equal || order > 0 && op.above
}

func network(text string) (netip.Prefix, bool) {
	if addr, err := netip.ParseAddr(text); err == nil {
		return netip.PrefixFrom(addr, addr.BitLen()), true
	}
	prefix, err := netip.ParsePrefix(text)
	return prefix.Masked(), err == nil
}

func compare(f family, a, b string) (order int, ok bool) {
	x, xOK := magnitude(f, a)
	y, yOK := magnitude(f, b)
	return cmp.Compare(x, y), xOK && yOK
}

// magnitude gives a number, or a date in seconds.
func magnitude(f family, text string) (float64, bool) {
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04Z07:00", time.DateOnly} {
		if t, err := time.Parse(layout, text); err == nil && f == date {
			return float64(t.UnixMilli()) / 1000, true
		}
	}
	n, err := strconv.ParseFloat(text, 64)
	return n, err == nil
}

// implies reports whether every request that meets a meets b. It may say no wrongly, but never yes.
func (e *Engine) implies(a, b Condition) bool {
	if !strings.EqualFold(a.Key, b.Key) || a.qualifier != b.qualifier || a.negated != b.negated || a.holdsWhenAbsent() && !b.holdsWhenAbsent() {
		return false
	}
	if a.negated { // a must exclude all that b does
		a, b = b, a
	}
	return !slices.ContainsFunc(a.Values, func(inner Pattern) bool {
		return !slices.ContainsFunc(b.Values, func(outer Pattern) bool { return e.narrower(a.operator, inner.Text, b.operator, outer.Text) })
	})
}

// narrower reports whether all that fits inner under one operator fits outer under another.
func (e *Engine) narrower(a operator, inner string, b operator, outer string) bool {
	switch words := []family{textual, arn}; {
	case !e.afford(outer, inner):
		return false
	case a == b && inner == outer:
		return true
	case b.family == folded:
		return (a.family == folded || a.family == textual && !wildcard.Has(inner)) && strings.EqualFold(inner, outer)
	case slices.Contains(words, a.family) && b.family == textual:
		return wildcard.Covers(outer, inner)
	case slices.Contains(words, a.family) && b.family == arn:
		return e.covers(outer, inner)
	case a.family != b.family:
		return false
	case a.family == address:
		return e.fits(b, inner, outer) == yes
	case a.family == null:
		return strings.EqualFold(inner, outer)
	}
	order, ok := compare(a.family, inner, outer)
	return ok && (!a.equal || b.accepts(order)) && (!a.below || b.below && order <= 0) && (!a.above || b.above && order >= 0)
}
