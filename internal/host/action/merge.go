package action

import (
	"errors"
	"slices"

	"github.com/aymanbagabas/go-udiff"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/stacks"
	"github.com/cfn-gate/cfn-gate/internal/stacks/source"
)

// merge stands in for GitHub's test merge of a commit into a branch's tip, and gives the two sides to compare.
// A template that does not merge is among the conflicts. Its base is the common ancestor's copy,
// since the branch's edits would otherwise seem undone.
func merge(ancestor, tip, commit *source.Tree) (base, head *source.Tree, conflicts []string, err error) {
	changed := source.Changed(ancestor, commit)
	head = tip.With(commit, changed)
	head.Commit = commit.Commit
	for _, name := range changed {
		bothEdit := tip.ID(name) != ancestor.ID(name) && tip.ID(name) != commit.ID(name)
		if !bothEdit || !stacks.IsSetting(name) {
			continue
		}
		old, oldErr := ancestor.Read(name)
		theirs, theirErr := tip.Read(name)
		ours, ourErr := commit.Read(name)
		readErr := errors.Join(oldErr, theirErr, ourErr)
		if errors.Is(readErr, template.ErrUnavailable) {
			return nil, nil, nil, readErr
		}
		merged, ok := mergeLines(string(old), string(theirs), string(ours))
		if ok && readErr == nil {
			head.Put(name, []byte(merged))
		} else if template.LooksLikeTemplate(old) {
			conflicts = append(conflicts, name)
		}
	}
	return tip.With(ancestor, conflicts), head, conflicts, nil
}

// mergeLines applies the edits of both sides, unless two that differ overlap or start at the same line.
func mergeLines(old, theirs, ours string) (string, bool) {
	edits := append(udiff.Lines(old, theirs), udiff.Lines(old, ours)...)
	udiff.SortEdits(edits)
	edits = slices.Compact(edits)
	for i := 1; i < len(edits); i++ {
		if edits[i].Start == edits[i-1].Start {
			return "", false
		}
	}
	merged, err := udiff.Apply(old, edits)
	return merged, err == nil
}
