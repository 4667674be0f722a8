package judge

import (
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// This file follows references to resources that come and go. A database that gets a new logical ID seldom does
// so alone: its subnet group and its secret get theirs with it.

// findRemovedTogether groups the removed resources that refer to each other, directly or through other removed ones.
// It maps the ID of each removed resource to its group.
func (u *Update) findRemovedTogether() map[string][]*resolve.Resource {
	links := u.linksAmongRemoved()
	groupOf := map[string][]*resolve.Resource{}
	isGrouped := map[*resolve.Resource]bool{}
	for _, c := range u.Changes {
		if c.Head != nil || isGrouped[c.Base] {
			continue
		}
		group := []*resolve.Resource{c.Base}
		isGrouped[c.Base] = true
		for i := 0; i < len(group); i++ {
			for _, linked := range links[group[i]] {
				if !isGrouped[linked] {
					isGrouped[linked] = true
					group = append(group, linked)
				}
			}
		}
		for _, member := range group {
			groupOf[member.ID] = group
		}
	}
	return groupOf
}

// linksAmongRemoved lists, for each removed resource, the removed ones that it refers to or that refer to it.
func (u *Update) linksAmongRemoved() map[*resolve.Resource][]*resolve.Resource {
	links := map[*resolve.Resource][]*resolve.Resource{}
	for _, c := range u.Changes {
		if c.Head != nil {
			continue
		}
		for _, id := range referencesIn(c.Base.Properties) {
			if target := u.Of(id); target != nil && target.Head == nil {
				links[c.Base] = append(links[c.Base], target.Base)
				links[target.Base] = append(links[target.Base], c.Base)
			}
		}
	}
	return links
}

// referencesIn lists the IDs of the resources that a value refers to, at any depth.
func referencesIn(v *value.Value) []string {
	var ids []string
	v.Any(value.HasRef, func(part *value.Value) bool {
		if part.Kind() == value.Ref {
			ids = append(ids, part.Text)
		}
		return false
	})
	return ids
}

// comesOrGoes reports whether only one side has the resource with an ID.
func (u *Update) comesOrGoes(id string) bool {
	c := u.Of(id)
	return c != nil && (c.Base == nil || c.Head == nil)
}

// RenameBehind finds the resource whose new logical ID is an edit's cause: the property referred to a resource that
// is removed, and now refers to a new one of its type. Both results are nil if that is not so.
func (u *Update) RenameBehind(cause *change.Cause) (old, now *resolve.Resource) {
	removed := u.Of(onlyReference(cause.Old))
	added := u.Of(onlyReference(cause.New))
	if removed == nil || added == nil {
		return nil, nil
	}
	if removed.Head != nil || added.Base != nil || removed.Base.Type != added.Head.Type {
		return nil, nil
	}
	return removed.Base, added.Head
}
