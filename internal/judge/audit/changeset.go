package audit

import (
	"cmp"
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/changeset"
)

// loadChangeSet takes the update from a change set.
func (a *audit) loadChangeSet() (err error) {
	in, written := a.stack.input(), readTemplate(a.stack.Head.Template)
	if err := cmp.Or(written.err, a.loadPolicies(), a.loadRole()); err != nil {
		return err
	}
	in.Base, in.Head.Root = resolve.Side{}, written.value
	told := &resolve.Told{ChangeSet: a.stack.ChangeSet, Needed: func(name string) []string {
		if store := a.catalog.Lookup(name).Store; store != nil {
			return slices.Concat(store.Shares, store.Restores)
		}
		return nil
	}}
	if _, told.Written, err = resolve.Resolve(value.NewAlgebra(), in); err != nil {
		return err
	}
	a.noteMissingValues(told.ChangeSet)
	sets := value.NewAlgebra()
	base, head := told.Sides(sets, in)
	a.update = judge.NewUpdate(sets, a.catalog, &a.symbols, base, head, told)
	return sets.Err()
}

func (a *audit) noteMissingValues(set *changeset.ChangeSet) {
	const mostNamed = 5
	var ids []string
	for _, c := range set.Changes {
		if !c.Whole && c.Action != changeset.Import {
			ids = append(ids, c.ID)
		}
	}
	if ids == nil {
		return
	}
	const unseen = ", so harm in place and new access are not seen."
	note := "The change set lacks property values" + unseen + " Describe it with --include-property-values too."
	if set.HasValues {
		note = "The change set lacks property values for " + say.List(ids, mostNamed) + unseen
	}
	a.result.Notes = append(a.result.Notes, note)
}

// withNestedChangeSets adds a stack for each nested change set that was given, called Parent/LogicalID.
// It has none of the parent's files, since a stack policy does not reach into a nested stack.
func withNestedChangeSets(stacks []Stack) []Stack {
	all := make([]Stack, 0, len(stacks))
	for _, parent := range stacks {
		all = append(all, parent)
		if parent.ChangeSet == nil {
			continue
		}
		for _, c := range parent.ChangeSet.Changes {
			if c.Child == nil {
				continue
			}
			child := Stack{
				Name:      parent.name() + "/" + c.ID,
				Deployed:  c.Child.Stack,
				ChangeSet: c.Child,
				Region:    parent.Region,
				Account:   parent.Account,
				Construct: parent.Construct,
			}
			all = append(all, withNestedChangeSets([]Stack{child})...)
		}
	}
	return all
}
