package change

import (
	"encoding/base64"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// scalars compares two values that are not the same, and are not both maps or both lists.
func (d *differ) scalars(old, now *value.Value, when outcome.Set) {
	switch {
	case old.Kind() == value.Void || now.Kind() == value.Void:
		return
	case old == nil || now == nil:
		d.emit(old, now, when, true)
		return
	case d.throughMirrors(old, now, when), d.calls(old, now, when):
		return
	}
	left, right, shared := value.Trim(old, now)
	choices := slices.ContainsFunc(slices.Concat(left, right), func(v *value.Value) bool { return v.Has(value.HasChoice) })
	switch {
	case value.CannotMatch(left, right):
		d.emit(old, now, when, true)
		return
	case choices:
		d.showing(old, now, func() { d.byOutcome(old, now, left, right, when) })
	default:
		if differs := d.al.Minus(when, d.al.Equals(old, now)); differs != outcome.Never {
			// The outcomes in which they differ would be described by their values, which may be secret.
			d.emit(old, now, when, differs == when || d.surely(old, now, left, right))
		}
	}
	for _, part := range shared {
		d.moved(part, when)
	}
}

// byOutcome compares text with conditional parts, one outcome at a time.
func (d *differ) byOutcome(old, now *value.Value, left, right []*value.Value, when outcome.Set) {
	if len(left) == len(right) && len(left) > 1 && d.partByPart(left, right, when) {
		return
	}
	// Only the parts that differ are settled, so the choices that both sides share cost nothing.
	before, after := d.al.Concat(old.Pos, left...), d.al.Concat(now.Pos, right...)
	if !old.IsText() || !now.IsText() {
		before, after = old, now
	}
	unvisited := d.al.Explore(when, func(w *outcome.Walk) {
		a, b := d.al.Settle(w, before), d.al.Settle(w, after)
		if a.Has(value.HasChoice) || b.Has(value.HasChoice) { // past a limit
			d.emit(old, now, w.Now(), false)
		} else {
			d.walk(a, b, w.Now())
		}
	})
	d.emit(old, now, unvisited, false)
}

// partByPart pairs off the parts of two runs that have too many choices to search.
func (d *differ) partByPart(left, right []*value.Value, when outcome.Set) bool {
	const worthSearching = 8 // conditional parts; each may double the cases
	conditional := slices.DeleteFunc(slices.Clone(right), func(v *value.Value) bool { return !v.Has(value.HasChoice) })
	if len(conditional) <= worthSearching {
		return false
	}
	for i := range right {
		d.walk(left[i], right[i], when)
	}
	return true
}

// surely reports whether two values that could be equal in theory count as a certain change.
func (d *differ) surely(old, now *value.Value, left, right []*value.Value) bool {
	refs := func(parts []*value.Value) []*value.Value {
		return slices.DeleteFunc(slices.Clone(parts), func(v *value.Value) bool { return v.Kind() != value.Ref })
	}
	dynamic := func(v *value.Value) bool {
		return slices.ContainsFunc(v.Parts(), func(part *value.Value) bool { return strings.Contains(part.Str(), "{{resolve:") })
	}
	before, after := refs(left), refs(right)
	switch {
	case old.Has(value.HasMacro) || now.Has(value.HasMacro):
		return false
	case value.SameSymbols(left, right), dynamic(old), dynamic(now):
		return true
	case slices.ContainsFunc(after, d.isNew):
		return true
	case len(before) == 0 || len(after) == 0:
		return false
	}
	// A reference that moves to another resource, or to another attribute with nothing else around it.
	return before[0].Text != after[0].Text || len(left) == 1 && len(right) == 1
}

// isNew reports whether a reference is to a resource that the update creates.
func (d *differ) isNew(ref *value.Value) bool {
	return d.base.Resource(ref.Text) == nil && d.head.Resource(ref.Text) != nil
}

// calls compares the results of functions that are not known, where their arguments tell enough.
func (d *differ) calls(old, now *value.Value, when outcome.Set) bool {
	old, now = asBase64(old, now), asBase64(now, old)
	if old.Kind() != value.Call || now.Kind() != value.Call || old.Text != now.Text || len(old.Items) != len(now.Items) {
		return false
	}
	switch old.Text {
	case value.Base64, value.Split, value.Join, value.ToJSONString, value.Cidr, value.Subnet, value.GetAZs:
	case value.Select:
		// Two items of a parameter may be equal, but not two zones, nor items of a replaced resource's list.
		if list := now.Items[1]; !old.Items[0].Same(now.Items[0]) && (list.Kind() != value.Call || list.Text != value.GetAZs) && !list.Has(value.HasRef) {
			return false
		}
		if list := now.Items[1]; list.Kind() == value.Call && list.Text == value.Split && !list.Same(old.Items[1]) {
			return false
		}
	case value.SSM:
		if !now.Has(value.FromDefault) {
			return false
		}
	default:
		return false
	}
	d.showing(old, now, func() {
		for i := range now.Items {
			d.walk(old.Items[i], now.Items[i], when)
		}
	})
	return true
}

// asBase64 gives known text as the call that would encode it, if other is such a call.
func asBase64(v, other *value.Value) *value.Value {
	if v.Kind() == value.Text && other.Kind() == value.Call && other.Text == value.Base64 {
		if plain, err := base64.StdEncoding.DecodeString(v.Text); err == nil {
			return value.NewCall(v.Pos, value.Base64, value.NewText(v.Pos, string(plain), v))
		}
	}
	return v
}
