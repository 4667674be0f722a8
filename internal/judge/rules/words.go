package rules

import (
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
)

// toolWords gives the remedies that depend on the tool in which a stack is written. An author cannot edit a
// template that a tool generates, so such a remedy names what the author can edit. Following it ends the block.
type toolWords interface {
	// advice gives a fact's advice, which is written for a template. It may be empty.
	advice(ofFact string) say.Text

	// keepID advises against giving a resource another logical ID. It has no full stop.
	keepID(old, now *resolve.Resource) say.Text
	// undoRename is for a store that seems to be renamed.
	undoRename(c, successor *change.Change) []say.Text
	// moveToStack is for a store that seems to move to another stack.
	moveToStack(c *change.Change, arrival judge.Arrival) say.Text
	// keepStack is for a store whose stack gets another name, account or region.
	keepStack(c *change.Change) []say.Text
	// changeType is for a resource that keeps its logical ID and gets another type.
	changeType(c *change.Change) say.Text

	// keepReplaced is for a store whose data a replacement takes, or leaves unused.
	keepReplaced(c *change.Change, e change.Effect) []say.Text
	// keepRemoved is for a store whose data a removal takes.
	keepRemoved(c *change.Change, e change.Effect) say.Text
	// keepNestedStack is for a nested stack that is deleted with resources that cannot be seen.
	keepNestedStack() say.Text
	// retainOnRemoval names the setting that keeps a resource when it is removed.
	retainOnRemoval() say.Text
	// restoreProtection is for a resource that loses protection against deletion.
	restoreProtection() say.Text
	// cleanUpOrphan is for a resource that leaves its stack and is retained.
	cleanUpOrphan() say.Text

	// keepExport is for an export that changes or goes while it is imported.
	keepExport(export resolve.Export) say.Text
	// overridePolicy advises deploying in spite of the stack policy. It is a clause, with no capital or full stop.
	overridePolicy() say.Text
	// showNestedTemplate is for a nested stack whose template is not at hand.
	showNestedTemplate() say.Text
}

// wordsFor chooses the words of the tool that wrote a stack. The head decides, unless the stack is removed.
func wordsFor(p *judge.Pass) toolWords {
	side := p.Head
	if len(side.Templates) == 0 {
		side = p.Base
	}
	if slices.ContainsFunc(side.Templates, isGeneratedRoot) {
		return cdkWords{p}
	}
	return templateWords{p}
}

func isGeneratedRoot(t *resolve.Template) bool {
	return t.Generated && t.Owner == nil
}

// mayRefactor reports whether stack refactoring can take the stack. It refuses any stack that has a policy.
func mayRefactor(p *judge.Pass) bool {
	return p.Policies.Stored == nil
}
