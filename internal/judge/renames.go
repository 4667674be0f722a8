package judge

import (
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/judge/access"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// NewOwner gives the line that adds the nested stack that holds r, or none if that is not new.
func (u *Update) NewOwner(r *resolve.Resource) (pos template.Pos) {
	for owner := r.Template.Owner; owner != nil && u.Base.Resource(owner.ID) == nil; owner = owner.Template.Owner {
		pos = owner.Node.Pos
	}
	return pos
}

// findRenames pairs each store that goes with a new one that is much like it, or that its users move to.
func (u *Update) findRenames() map[string]*change.Change {
	var went []*change.Change
	came, cameAlike := map[string][]*change.Change{}, map[uint64][]*change.Change{}
	moves := map[string]string{}
	for _, c := range u.Changes {
		switch {
		case c.Type.Store != nil && c.Head == nil && c.HoldsData != outcome.Never:
			went = append(went, c)
		case c.Type.Store != nil && c.Base == nil && !access.IsRestored(c.Head):
			family, settings := spec.Family(c.Type.Name), c.Head.Properties.Hash()
			came[family], cameAlike[settings] = append(came[family], c), append(cameAlike[settings], c)
		}
		for _, e := range c.Effects {
			if from, to := onlyReference(e.Cause.Old), onlyReference(e.Cause.New); from != "" && to != "" {
				moves[from] = to
			}
		}
	}
	renames, taken := map[string]*change.Change{}, map[*change.Change]bool{}
	pair := func(candidates func(old *change.Change) []*change.Change) {
		const most = 50 // candidates for each; more alike than that are too many to tell apart
		for _, old := range went {
			list := candidates(old)
			for len(list) > 0 && taken[list[0]] {
				list = list[1:]
			}
			for _, now := range list[:min(len(list), most)] {
				if renames[old.ID] == nil && !taken[now] && spec.Family(now.Type.Name) == spec.Family(old.Type.Name) && u.Sets.And(old.Base.Exists, now.Head.Exists) != outcome.Never {
					renames[old.ID], taken[now] = now, true
				}
			}
		}
	}
	pair(func(old *change.Change) []*change.Change {
		return slices.DeleteFunc([]*change.Change{u.Of(moves[old.ID])}, func(c *change.Change) bool { return c == nil || c.Base != nil || access.IsRestored(c.Head) })
	})
	pair(func(old *change.Change) []*change.Change { return cameAlike[old.Base.Properties.Hash()] })
	leaves := map[*value.Value]map[uint64]bool{}
	pair(func(old *change.Change) []*change.Change {
		const most = 200
		list := came[spec.Family(old.Type.Name)]
		return slices.DeleteFunc(slices.Clone(list[:min(len(list), most)]), func(now *change.Change) bool {
			return renames[old.ID] != nil || !alike(leaves, old.Base.Properties, now.Head.Properties)
		})
	})
	pair(func(old *change.Change) []*change.Change {
		if !u.Unseen(old) {
			return nil
		}
		return came[spec.Family(old.Type.Name)]
	})
	return renames
}

func onlyReference(v *value.Value) string {
	refs := slices.DeleteFunc(slices.Clone(v.Parts()), func(part *value.Value) bool { return part.Kind() != value.Ref })
	if len(refs) != 1 {
		return ""
	}
	return refs[0].Text
}

// alike reports whether two resources share about three quarters of their settings.
func alike(cache map[*value.Value]map[uint64]bool, x, y *value.Value) bool {
	for _, v := range []*value.Value{x, y} {
		if cache[v] == nil {
			cache[v] = map[uint64]bool{}
			addLeaves(cache[v], v, "")
		}
	}
	shared := 0
	for leaf := range cache[x] {
		if cache[y][leaf] {
			shared++
		}
	}
	return 8*shared >= 3*(len(cache[x])+len(cache[y]))
}

func addLeaves(leaves map[uint64]bool, v *value.Value, path string) {
	switch v.Kind() {
	case value.Map:
		for i, key := range v.Keys() {
			if path != "" || key != "Tags" {
				addLeaves(leaves, v.Items[i], path+"/"+key)
			}
		}
	case value.List:
		for _, item := range v.Items {
			addLeaves(leaves, item, path)
		}
	default:
		leaves[value.NewText(v.Pos, path).Hash()^v.Hash()] = true
	}
}

// Abandons finds a sure replacement of a durable store that is retained only because a generator says so.
func (u *Update) Abandons(c *change.Change) (change.Effect, bool) {
	for _, e := range c.Effects {
		if e.Action == change.Replace && e.Certain && e.Fate == change.Retained && c.Head.Template.Generated && IsDurable(c) && !c.Retyped() && !access.IsRestored(c.Head) {
			return e, true
		}
	}
	return change.Effect{}, false
}
