package resolve

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/transform"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/changeset"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// Told is a change set, with the template that it was made from.
type Told struct {
	*changeset.ChangeSet
	// Written has no templates if that is not at hand.
	Written *Stack
	// Needed lists the properties of a type that must be known to judge its loss.
	Needed func(resourceType string) []string

	unknowns int
}

// Sides gives the resources that the change set lists, as far as it tells of them. Their lines are the template's, if there is one.
func (t *Told) Sides(al *value.Algebra, in Input) (base, head *Stack) {
	base, head = t.side(in), t.side(in)
	for _, c := range t.Changes {
		if c.Action != changeset.Add && c.Action != changeset.Import {
			t.add(al, base, c, c.Before, "old")
		}
		if c.Action != changeset.Remove {
			t.add(al, head, c, c.After, "new")
		}
	}
	base.conceal(true)
	head.conceal(true)
	return base, head
}

func (t *Told) side(in Input) *Stack {
	root := template.NewMap(template.Pos{}, template.Field{Key: "Resources", Value: template.NewMap(template.Pos{})})
	own := &Template{Result: &transform.Result{Root: root, Authored: root, Open: true}, File: in.Head.File, Parameters: map[string]*value.Value{}}
	own.setPseudo(known(Region, in.Region), known(AccountID, in.Account))
	own.Generated = in.Generated || len(t.Written.Templates) > 0 && t.Written.Templates[0].Generated || slices.ContainsFunc(t.Changes, func(c *changeset.Change) bool {
		return c.Type == "AWS::CDK::Metadata" || c.Before.Get("Metadata", "aws:cdk:path") != nil
	})
	return &Stack{Templates: []*Template{own}, resources: map[string]*Resource{}, templates: map[string]*Template{"": own}}
}

// Line gives the template's line for a path of a resource, or the nearest to it. With no template, it gives own.
func (t *Told) Line(id string, path []string, own template.Pos) template.Pos {
	r := t.Written.Resource(id)
	if len(t.Written.Templates) == 0 {
		return own
	} else if r == nil {
		root := t.Written.Templates[0].Authored
		return cmp.Or(root.Get("Resources"), root).Pos
	}
	n := r.Node
	for _, step := range path {
		if next := n.Get(step); next != nil && next.Pos.Line > 0 {
			n = next
		} else {
			break
		}
	}
	return n.Pos
}

func (t *Told) add(al *value.Algebra, side *Stack, c *changeset.Change, n *template.Node, age string) {
	var convert func(n *template.Node, path ...string) (*template.Node, *value.Value)
	convert = func(n *template.Node, path ...string) (*template.Node, *value.Value) {
		placed := &template.Node{Kind: n.Kind, Text: n.Text, Pos: t.Line(c.ID, path, n.Pos)}
		var items []*value.Value
		var entries []value.Entry
		for _, item := range n.Items {
			node, v := convert(item, append(path, "")...)
			placed.Items, items = append(placed.Items, node), append(items, v)
		}
		for _, f := range n.Fields {
			node, v := convert(f.Value, append(path, f.Key)...)
			placed.Fields, entries = append(placed.Fields, template.Field{Key: f.Key, Value: node}), append(entries, value.Entry{Key: f.Key, Value: v})
		}
		switch {
		case n.Kind == template.Map:
			return placed, value.NewMap(placed.Pos, entries)
		case n.Kind == template.List:
			return placed, value.NewList(placed.Pos, items)
		case n.Kind == template.Null:
			return placed, nil
		case changeset.IsWithheld(n.Text): // the two sides are the same, unless a detail says otherwise
			edited := slices.ContainsFunc(c.Details, func(d changeset.Detail) bool { return slices.Equal(d.Path, path[:min(len(path), len(d.Path))]) })
			return placed, value.NewUnknown(placed.Pos, "the "+map[bool]string{true: age + " "}[edited]+"hidden value of "+c.ID+"."+path[len(path)-1])
		}
		for i, text := range strings.Split(n.Text, changeset.Unknown) {
			if i > 0 {
				t.unknowns++
				items = append(items, value.NewUnknown(placed.Pos, "unknown value "+strconv.Itoa(t.unknowns)))
			}
			items = append(items, value.NewText(placed.Pos, text))
		}
		return placed, al.Concat(placed.Pos, items...)
	}
	node, v := convert(n)
	node.Pos = t.Line(c.ID, nil, c.Pos)
	r := &Resource{
		ID: c.ID, Type: c.Type, Exists: outcome.Always, Node: node, Template: side.Templates[0], Properties: v.Get("Properties"),
		Metadata: v.Get("Metadata"), DeletionPolicy: v.Get("DeletionPolicy"), UpdateReplacePolicy: v.Get("UpdateReplacePolicy"),
	}
	if t.fillIn(r, c); t.Written.Resource(c.ID) != nil {
		r.Properties = hideLike(r.Properties, t.Written.Resource(c.ID).Properties)
	}
	side.Resources, side.resources[r.ID] = append(side.Resources, r), r
}

// hideLike marks what the template makes from a NoEcho parameter, or otherwise hides.
func hideLike(v, written *value.Value) *value.Value {
	if !written.Has(value.Secret | value.Concealed) {
		return v
	} else if v.Kind() != value.Map || written.Kind() != value.Map {
		return v.Marked(written.Secrecy())
	}
	entries := make([]value.Entry, len(v.Items))
	for i, key := range v.Keys() {
		entries[i] = value.Entry{Key: key, Value: hideLike(v.Items[i], written.Get(key))}
	}
	return value.NewMap(v.Pos, entries)
}

// fillIn adds what the change set leaves out, from the template, and alike on both sides.
func (t *Told) fillIn(r *Resource, c *changeset.Change) {
	var entries []value.Entry
	for i, key := range r.Properties.Keys() {
		entries = append(entries, value.Entry{Key: key, Value: r.Properties.Items[i]})
	}
	untouched := func(path ...string) bool {
		return c.Before.Get(path...) == nil && c.After.Get(path...) == nil && !slices.ContainsFunc(c.Details, func(d changeset.Detail) bool { return slices.Equal(d.Path, path) })
	}
	if !c.Whole { // so that it is not taken for the same as any other
		entries = append(entries, value.Entry{Key: "", Value: value.NewUnknown(r.Node.Pos, "the rest of "+c.ID)})
	}
	if written := t.Written.Resource(c.ID); written != nil && written.Type == c.Type {
		for _, name := range t.Needed(c.Type) {
			if v := written.Properties.Get(name); !c.Whole && v != nil && !v.Has(value.HasChoice) && untouched("Properties", name) {
				entries = append(entries, value.Entry{Key: name, Value: value.NewUnknown(v.Pos, "the "+name+" of "+c.ID)})
			}
		}
		if path := written.Metadata.Get("aws:cdk:path"); path != nil && r.Metadata == nil {
			r.Metadata = value.NewMap(path.Pos, []value.Entry{{Key: "aws:cdk:path", Value: path}})
		}
		if policy := written.UpdateReplacePolicy; policy.Str() != "Delete" && policy.Str() != "" && untouched("UpdateReplacePolicy") {
			r.UpdateReplacePolicy = policy
		}
	}
	r.Properties = value.NewMap(r.Node.Pos, entries)
}
