package action

import (
	"cmp"
	"errors"

	"github.com/aymanbagabas/go-udiff"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/stacks"
	"github.com/cfn-gate/cfn-gate/internal/stacks/source"
)

// merge stands in for GitHub's test merge of a commit into a branch's tip, and gives the two sides to compare.
func merge(ancestor, tip, commit *source.Tree) (base, head *source.Tree, err error) {
	changed := source.Changed(ancestor, commit)
	head = tip.With(commit, changed)
	head.Commit = commit.Commit
	var templates []string
	for _, name := range changed {
		if tip.ID(name) == ancestor.ID(name) || !stacks.IsSetting(name) {
			continue
		}
		old, oldErr := ancestor.Read(name)
		if template.LooksLike(old) {
			// It is compared with its common ancestor, or the branch's edits would seem undone.
			templates = append(templates, name)
			continue
		}
		theirs, theirErr := tip.Read(name)
		ours, ourErr := commit.Read(name)
		if err := errors.Join(oldErr, theirErr, ourErr); errors.Is(err, template.ErrUnavailable) {
			return nil, nil, err
		}
		// In a conflict the commit's copy stays; the change cannot merge as it is.
		if edits, ok := udiff.Merge(udiff.Lines(string(old), string(theirs)), udiff.Lines(string(old), string(ours))); ok && cmp.Or(oldErr, theirErr, ourErr) == nil {
			if merged, err := udiff.ApplyBytes(old, edits); err == nil {
				head.Put(name, merged)
			}
		}
	}
	return tip.With(ancestor, templates), head, nil
}
