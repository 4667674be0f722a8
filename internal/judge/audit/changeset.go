package audit

import (
	"cmp"
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/judge"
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
	if slices.ContainsFunc(told.Changes, func(c *changeset.Change) bool { return !c.Whole && c.Action != changeset.Import }) {
		a.result.Notes = append(a.result.Notes, "The change set lacks property values, so harm in place and new access are not seen. Describe it with --include-property-values.")
	}
	sets := value.NewAlgebra()
	base, head := told.Sides(sets, in)
	a.update = judge.NewUpdate(sets, a.catalog, &a.symbols, base, head, told)
	return sets.Err()
}
