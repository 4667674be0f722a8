package judge

import (
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
	"github.com/cfn-gate/cfn-gate/internal/predict/transform"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// This file lists the claims and the exports of a stack in a form that can be compared with another stack's.

// HeldName is a claim or an export's name that means the same in any stack.
type HeldName struct {
	// ID is the resource or the output that has it, and Type is the resource's type, or "" for an output.
	ID, Type string
	Noun     string
	// Value is the name itself, and Pos is where its resource or output is written.
	Value *value.Value
	Pos   template.Pos
	Scope spec.Scope
	// When is of use only to the update that the name comes from.
	When outcome.Set

	key  claimKey
	path spec.Path
	// isExact is set if all of it is known, and AWS is sure to refuse a second.
	isExact bool
}

// heldNames are the names of one side, in the template's order.
type heldNames struct {
	list  []HeldName
	byKey map[claimKey][]HeldName
}

func (names *heldNames) add(name HeldName) {
	if names.byKey == nil {
		names.byKey = map[claimKey][]HeldName{}
	}
	names.list = append(names.list, name)
	names.byKey[name.key] = append(names.byKey[name.key], name)
}

func (names *heldNames) has(name HeldName) bool {
	return len(names.byKey[name.key]) > 0
}

// namesOf lists the names of one side. What a StackSet deploys is in other accounts and regions, and is left out.
func (u *Update) namesOf(side *resolve.Stack) *heldNames {
	names := &heldNames{}
	for _, r := range side.Resources {
		resourceType := u.Catalog.Lookup(r.Type)
		if !resourceType.MayHaveClaims() || r.StackSet() != nil {
			continue
		}
		u.Sets.Explore(r.Exists, func(walk *outcome.Walk) {
			view := resourceView{sets: u.Sets, side: side, resource: r, walk: walk}
			for _, claim := range resourceType.Claims(view) {
				if name, ok := u.nameOfClaim(side, r, claim); ok {
					name.When = walk.Now()
					names.add(name)
				}
			}
		})
	}
	for _, export := range side.Exports {
		if owner := export.Template.Owner; owner == nil || owner.Type != resolve.StackSet {
			u.addExportNames(names, export)
		}
	}
	return names
}

// nameOfClaim reports false for a claim that can be shared, or that has no meaning outside its stack.
func (u *Update) nameOfClaim(side *resolve.Stack, r *resolve.Resource, claim spec.Claim) (HeldName, bool) {
	if claim.Shared || claim.Holder != nil || claim.Clashes != nil {
		return HeldName{}, false
	}
	var parts []*value.Value
	for _, part := range claim.Key {
		expanded := u.Expand(side, part)
		if expanded == nil {
			expanded = value.NewText(r.Node.Pos, "")
		}
		parts = append(parts, expanded)
	}
	whole := value.NewList(r.Node.Pos, parts)
	// A resource with a binding is deployed to the accounts that the binding picks, and not to the stack's.
	if r.Node.Get(transform.Binding) != nil || !isSameInAnyStack(whole) {
		return HeldName{}, false
	}
	return HeldName{
		ID:      r.ID,
		Type:    r.Type,
		Noun:    claim.Noun,
		Value:   claim.Key[0],
		Pos:     r.Node.Pos,
		Scope:   u.Catalog.Lookup(r.Type).Scope(),
		key:     claimKey{noun: claim.Noun, family: claim.Family, hash: whole.Hash()},
		path:    claim.Path,
		isExact: !claim.Unsure && !whole.Has(value.HasUnknown),
	}, true
}

// addExportNames adds each name that an export has in some outcome. It is unique in an account and region:
// https://docs.aws.amazon.com/AWSCloudFormation/latest/UserGuide/outputs-section-structure.html
func (u *Update) addExportNames(names *heldNames, export resolve.Export) {
	const noun = "export name"
	u.Sets.Explore(export.Exists, func(walk *outcome.Walk) {
		name := u.Sets.InOutcome(walk, export.Name)
		if !isSameInAnyStack(name) {
			return
		}
		names.add(HeldName{
			ID:      export.Template.Prefix + export.Output,
			Noun:    noun,
			Value:   name,
			Pos:     export.Node.Pos,
			Scope:   spec.InRegion,
			When:    walk.Now(),
			key:     claimKey{noun: noun, hash: name.Hash()},
			isExact: !name.Has(value.HasUnknown),
		})
	})
}

// environmentParameters, in small letters, are likely to have one value in all the stacks of an environment.
var environmentParameters = []string{
	"aws::accountid", "aws::region", "aws::partition",
	"stage", "stagename", "env", "envname", "environment", "environmentname",
}

// isSameInAnyStack reports whether a value would come out the same in another stack of the same environment.
// "${Stage}-orders" would, but not "${AWS::StackName}-orders", "${Service}-role" or a reference to a resource.
func isSameInAnyStack(v *value.Value) bool {
	if v.Has(value.HasMacro | value.HasFault) {
		return false
	}
	isImport := v.Kind() == value.Call && v.Text == value.ImportValue
	switch {
	case v.Kind() == value.Text:
		return true
	case v.Kind() == value.Unknown:
		return slices.Contains(environmentParameters, strings.ToLower(v.Text))
	case v.Kind() == value.List, v.Kind() == value.Concat, isImport:
		return !slices.ContainsFunc(v.Items, func(item *value.Value) bool { return !isSameInAnyStack(item) })
	}
	return false
}
