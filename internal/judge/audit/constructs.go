package audit

import (
	"cmp"
	"path"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// This file puts the report on a CDK app in the app's own terms: its construct paths, and the lines of its source.

// constructs gives the construct of each resource that the CDK wrote, by the resource's ID.
type constructs map[string]Construct

// constructsOf finds the constructs of one side's resources.
func constructsOf(side *resolve.Stack, revision Revision) constructs {
	assembly := indexConstructs(revision)
	found := constructs{}
	for _, resource := range side.Resources {
		construct := assembly.constructOf(resource)
		// The CDK gives these names to the main resource of a construct, which its author knows as the construct.
		construct.Path = strings.TrimSuffix(construct.Path, "/Default")
		construct.Path = strings.TrimSuffix(construct.Path, "/Resource")
		if construct.Path != "" {
			found[resource.ID] = construct
		}
	}
	return found
}

// constructIndex has the constructs that a cloud assembly lists for a stack.
type constructIndex struct {
	byPath, byLogicalID map[string]Construct
}

func indexConstructs(revision Revision) constructIndex {
	index := constructIndex{byPath: map[string]Construct{}, byLogicalID: map[string]Construct{}}
	if revision.Constructs == nil {
		return index
	}
	for _, construct := range revision.Constructs() {
		index.byPath[construct.Path] = construct
		// Nested stacks share the list, and may repeat an ID. The root's has the shortest path.
		rival := index.byLogicalID[construct.LogicalID]
		if rival.Path == "" || len(construct.Path) < len(rival.Path) {
			index.byLogicalID[construct.LogicalID] = construct
		}
	}
	return index
}

// constructOf takes a resource's path from the template's metadata, or else from the assembly.
func (index constructIndex) constructOf(resource *resolve.Resource) Construct {
	construct := index.byLogicalID[resource.Name()]
	if ownPath := resource.Metadata.Get("aws:cdk:path").Str(); ownPath != "" {
		construct = Construct{Path: ownPath, Source: index.byPath[ownPath].Source}
	}
	// The CDK keeps only a few frames of each stack trace, so what a construct makes deep inside has no frame of the
	// app's. It takes the source of the nearest construct above it that has one.
	parent := path.Dir(construct.Path)
	for construct.Source.Line == 0 && !isTopOfTree(parent) {
		construct.Source = index.byPath[parent+"/Resource"].Source
		parent = path.Dir(parent)
	}
	return construct
}

func isTopOfTree(constructPath string) bool {
	return constructPath == path.Dir(constructPath)
}

// cdkUpdate is an update with the constructs of both sides.
type cdkUpdate struct {
	update     *judge.Update
	base, head constructs
	moves      constructMoves
}

// useConstructs rewrites the changes and the findings of a stack that the CDK wrote. It leaves any other as it is.
func (a *audit) useConstructs() {
	if len(a.result.Changes) == 0 && len(a.findings) == 0 {
		return
	}
	base := constructsOf(a.update.Base, a.stack.Base)
	head := constructsOf(a.update.Head, a.stack.Head)
	if len(base) == 0 && len(head) == 0 {
		return
	}
	app := cdkUpdate{update: a.update, base: base, head: head, moves: findMoves(a.update, base, head)}
	for i := range a.result.Changes {
		app.rewriteChange(&a.result.Changes[i])
	}
	a.result.constructPaths = map[string]string{}
	for i, finding := range a.findings {
		a.result.constructPaths[finding.ID] = app.pathOf(finding.ID)
		finding.Pos = app.sourceOf(finding)
		a.findings[i] = finding.WithPaths(app.pathOf)
	}
}

func (app cdkUpdate) constructOf(id string) Construct {
	return cmp.Or(app.head[id], app.base[id])
}

func (app cdkUpdate) pathOf(id string) string {
	return app.constructOf(id).Path
}

// rewriteChange names the constructs in a change, and marks what only follows from a construct's new path.
func (app cdkUpdate) rewriteChange(c *Change) {
	c.ConstructPath = app.pathOf(c.LogicalID)
	c.Moved = app.moves.byID[c.LogicalID]
	c.Origin = app.moves.originOf(c.LogicalID)

	var followed []Move
	for i := range c.Causes {
		cause := &c.Causes[i]
		if move, follows := app.moves.followedBy(*cause); follows {
			cause.Routine = true
			followed = append(followed, move)
		}
		cause.Before = say.CodeWithPaths(cause.Before, app.pathOf)
		cause.After = say.CodeWithPaths(cause.After, app.pathOf)
	}
	onlyFollowsMoves := len(followed) > 0 && len(followed) == len(c.Causes)
	if c.Action == Modify && onlyFollowsMoves {
		c.Moved = followed[len(followed)-1]
	}
}

// sourceOf gives the line of the app that makes the edit behind a finding, or else the finding's own position.
func (app cdkUpdate) sourceOf(finding judge.Finding) template.Pos {
	id := app.editedResource(finding)
	resource := cmp.Or(app.update.Head.Resource(id), app.update.Base.Resource(id))
	// A finding on a policy or a parameter file stays where it is.
	isInTemplate := resource != nil && path.Base(finding.Pos.File) == path.Base(resource.Node.Pos.File)
	if !isInTemplate {
		return finding.Pos
	}
	return cmp.Or(app.constructOf(id).Source, finding.Pos)
}

// editedResource gives the ID of the resource that the author edited to bring a finding about. That is the start of
// a cascade, or the new ID of a resource that moves, or else the finding's own resource.
func (app cdkUpdate) editedResource(finding judge.Finding) string {
	if c := app.update.Of(finding.ID); c != nil {
		cause := c.Effects[0].Cause
		if cause.Via != nil && cause.Pos == finding.Pos {
			return cause.Via.First.ID
		}
	}
	return cmp.Or(app.moves.newID[finding.ID], finding.ID)
}
