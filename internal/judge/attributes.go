package judge

import (
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// This file finds the attributes that a template reads although their resource does not have them.

// MissingAttribute is an attribute that is read, in some outcomes in which its resource lacks a prerequisite.
type MissingAttribute struct {
	Resource     *resolve.Resource
	Name         string
	Prerequisite *spec.Prerequisite
	When         outcome.Set
	// ReadAt is the first place that reads it.
	ReadAt template.Pos
}

// attributeKey names an attribute of a resource, on either side.
type attributeKey struct {
	id, name string
}

// MissingAttributes lists the missing attributes that the head introduces, each once.
func (u *Update) MissingAttributes() []*MissingAttribute {
	atHead := u.missingReads(u.Head)
	if len(atHead) == 0 {
		return nil
	}
	atBase := map[attributeKey]outcome.Set{}
	for _, read := range u.missingReads(u.Base) {
		key := attributeKey{read.Resource.ID, read.Name}
		atBase[key] = u.Sets.Or(atBase[key], read.When)
	}
	var missing []*MissingAttribute
	firstReads := map[attributeKey]*MissingAttribute{}
	for _, read := range atHead {
		key := attributeKey{read.Resource.ID, read.Name}
		read.When = u.Sets.Minus(read.When, atBase[key])
		if read.When == outcome.Never {
			continue
		}
		if first := firstReads[key]; first != nil {
			first.When = u.Sets.Or(first.When, read.When)
			continue
		}
		firstReads[key] = read
		missing = append(missing, read)
	}
	return missing
}

// missingReads lists each place in a side's resources and outputs that reads a missing attribute.
func (u *Update) missingReads(side *resolve.Stack) []*MissingAttribute {
	var reads []*MissingAttribute
	check := func(v *value.Value, when outcome.Set) {
		if read := u.missingRead(side, v, when); read != nil {
			reads = append(reads, read)
		}
	}
	for _, r := range side.Resources {
		u.Sets.Visit(r.Properties, r.Exists, value.HasRef, check)
	}
	for _, t := range side.Templates {
		for _, output := range t.Root.Get("Outputs").Entries() {
			exists := t.Exists()
			if condition := output.Value.Get("Condition"); condition != nil {
				exists = u.Sets.And(exists, t.Conditions[condition.Text])
			}
			u.Sets.Visit(t.Outputs[output.Key], exists, value.HasRef, check)
		}
	}
	return reads
}

// missingRead gives nil unless a value is an attribute that is missing in some of the outcomes in which it is read.
func (u *Update) missingRead(side *resolve.Stack, v *value.Value, isRead outcome.Set) *MissingAttribute {
	if v.Kind() != value.Ref || v.Attr() == "" {
		return nil
	}
	r := side.Resource(v.Text)
	if r == nil {
		return nil
	}
	prerequisite := u.Catalog.Lookup(r.Type).Prerequisite(v.Attr())
	if prerequisite == nil {
		return nil
	}
	if c := u.Of(r.ID); c != nil && u.LacksProperties(c) {
		return nil
	}
	isMissing := outcome.Never
	u.Sets.Explore(u.Sets.And(isRead, r.Exists), func(walk *outcome.Walk) {
		if prerequisite.IsUnmet(resourceView{sets: u.Sets, side: side, resource: r, walk: walk}) {
			isMissing = u.Sets.Or(isMissing, walk.Now())
		}
	})
	if isMissing == outcome.Never {
		return nil
	}
	return &MissingAttribute{Resource: r, Name: v.Attr(), Prerequisite: prerequisite, When: isMissing, ReadAt: v.Pos}
}
