package resolve

import (
	"fmt"
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/limit"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

func (e *evaluator) findInMap(a arguments) *value.Value {
	if len(a.items) < 3 || len(a.items) > 4 || slices.Contains(a.items, nil) {
		return a.malformed("a list of a mapping's name and two keys")
	}
	var id [4]uint64
	for i, item := range a.items {
		id[i] = item.Hash()
	}
	v, ok := e.lookups[id]
	if !ok {
		v = lookup{e, a}.in(e.mappings, 0)
		e.lookups[id] = v
	}
	return v
}

// lookup is one call of Fn::FindInMap.
type lookup struct {
	*evaluator
	arguments
}

// in follows the keys from step on. A key that is not known gives a Choice of every entry.
func (l lookup) in(entries *value.Value, step int) *value.Value {
	if step == 3 {
		return entries
	}
	var cases []value.Case
	for _, key := range l.distinct(l.items[step]) {
		cases = append(cases, value.Case{When: key.When, Value: l.under(entries, key.Value, step)})
	}
	return l.al.Choose(l.pos, cases...)
}

// distinct merges equal alternatives: a lookup of 300 instance types gives few architectures.
func (l lookup) distinct(key *value.Value) []value.Case {
	var cases []value.Case
	index := map[uint64]int{}
	for _, c := range value.Cases(key) {
		if i, seen := index[c.Value.Hash()]; seen {
			cases[i].When = l.al.Or(cases[i].When, c.When)
		} else {
			index[c.Value.Hash()], cases = len(cases), append(cases, c)
		}
	}
	return cases
}

func (l lookup) under(entries, key *value.Value, step int) *value.Value {
	text, known := key.Known()
	switch {
	case key.Kind() == value.Void:
		return key
	case known:
		if found := entry(entries, text); found != nil {
			return l.in(found, step+1)
		}
	}
	if entries.Has(value.HasMacro) && (entries.Kind() != value.Map || entries.Get("Fn::Transform") != nil) {
		return value.NewCall(l.pos, "lookup", append([]*value.Value{entries}, l.items...)...)
	}
	if known {
		return l.missing(key, step)
	} else if len(entries.Keys()) > limit.Outcomes {
		l.al.GiveUp()
		return value.NewCall(l.pos, "lookup", append([]*value.Value{entries}, l.items...)...)
	}
	cases, rest := []value.Case(nil), outcome.Always
	for i, name := range entries.Keys() {
		when := l.al.OneOf(key, slices.Compact([]string{name, template.Boolean(name)})...)
		if when = l.al.And(when, rest); when != outcome.Never && l.al.Err() == nil {
			cases, rest = append(cases, value.Case{When: when, Value: l.in(entries.Items[i], step+1)}), l.al.Minus(rest, when)
		}
	}
	return l.al.Choose(l.pos, append(cases, value.Case{When: rest, Value: l.missing(key, step)})...)
}

// entry also finds a key such as yes, which is a boolean to CloudFormation.
func entry(entries *value.Value, key string) *value.Value {
	if found := entries.Get(key); found != nil || key != "true" && key != "false" {
		return found
	}
	if i := slices.IndexFunc(entries.Keys(), func(name string) bool { return template.Boolean(name) == key }); i >= 0 {
		return entries.Items[i]
	}
	return nil
}

func (l lookup) missing(key *value.Value, step int) *value.Value {
	if len(l.items) > 3 {
		return l.items[3].Get("DefaultValue")
	}
	reason := fmt.Sprintf("the mapping %s has no entry for %s", l.items[0].Label(), key.Label())
	if key.Kind() != value.Text {
		reason = fmt.Sprintf("the mapping %s has no entry for some values of %s", l.items[0].Label(), key.Label())
	}
	if step == 0 {
		reason = "there is no mapping " + key.Label()
	}
	if slices.ContainsFunc(l.items[:step+1], func(v *value.Value) bool { return v.Kind() != value.Text }) {
		l.failedIn[reason] = Fault{Mapping: l.items[0].Str(), ByPlace: key.Any(value.HasUnknown, isPlace)}
		return value.NewVoid(l.pos, reason)
	}
	return value.NewFault(l.pos, reason)
}
