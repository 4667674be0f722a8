package stacks

import (
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/stacks/source"
)

// Built says what the user had built. The output is among each side's files already.
type Built struct {
	// Folders are those that hold the output.
	Folders []string
	// Apps are the markers of the CDK apps whose sources the output accounts for.
	Apps []string
	// ByCommand is set if the user's own command ran. It is taken to render whatever needs rendering.
	ByCommand bool
}

// CDKApps lists the cdk.json files of a revision.
func CDKApps(tree *source.Tree) []string {
	return slices.DeleteFunc(slices.Clone(tree.Named(cdkMarker)), isVendored)
}

// accountsFor reports whether a gap is about the input of a build, whose output is checked in its place.
func (b Built) accountsFor(gap Gap) bool {
	isApp := gap.Kind == AppNotBuilt || gap.Kind == AppOutputUnchanged
	return isApp && (b.ByCommand || slices.Contains(b.Apps, gap.Subject))
}

// mayRead reports whether a gap is about a template that the user's command may have rendered or joined.
func (b Built) mayRead(gap Gap) bool {
	if !b.ByCommand {
		return false
	}
	needsRendering := gap.Kind == StackNotRead && gap.Update.Obstacle.Kind == TemplateNeedsRendering
	return needsRendering || gap.Kind == PartNotExpanded || gap.Kind == FileUnused && gap.Role == Fragment
}
