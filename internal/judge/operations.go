package judge

import (
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge/access"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
)

// Step is a handler that an effect calls.
type Step struct {
	access.Operation
	Effect change.Effect
}

// Operations lists the handlers that a change calls, once each, for its worst effect that does.
func (u *Update) Operations(c *change.Change) []Step {
	var steps []Step
	add := func(e change.Effect, handler spec.Handler, r *resolve.Resource) {
		if slices.ContainsFunc(steps, func(s Step) bool { return s.Handler == handler }) {
			return
		}
		op := access.Operation{Type: u.Catalog.Lookup(r.Type), Handler: handler, Restored: access.IsRestored(r), Region: r.Template.Parameters[resolve.Region].Str()}
		if handler == spec.Update {
			op.Edits = slices.ContainsFunc(c.Effects, func(e change.Effect) bool {
				return e.Certain && len(e.Cause.Path) > 1 && e.Cause.Path[0] == "Properties" && !strings.HasSuffix(e.Cause.Path[1], "Tags")
			})
			op.Retags = !op.Edits && len(e.Cause.Path) > 1 && e.Cause.Path[1] == "Tags"
		}
		// Only the ARN of a resource that is just a name is sure enough to block on.
		if _, named := u.IdentityOf(r); named == outcome.Always && len(op.Type.Identity) == 1 && endsWithName(op.Type) {
			op.ARN = u.Names.ARN(r)
		}
		steps = append(steps, Step{op, e})
	}
	for _, e := range c.Effects {
		if e.Action == change.Add || e.Action == change.Replace {
			add(e, spec.Create, c.Head)
		}
		if e.Destructive() && e.Fate != change.Retained {
			add(e, spec.Delete, c.Base)
		}
	}
	for _, e := range u.NeedingPermission(c) {
		if e.Action == change.Modify && len(e.Cause.Path) > 0 && e.Cause.Path[0] == "Properties" {
			add(e, spec.Update, c.Head)
		}
	}
	return steps
}

// endsWithName reports whether all that varies in a type's ARN, beside its place, is a name.
func endsWithName(t *spec.Type) bool {
	rest := strings.NewReplacer("${Partition}", "", "${Region}", "", "${Account}", "").Replace(t.ARN)
	_, last, _ := strings.Cut(rest, "${")
	return !strings.Contains(last, "${") && strings.Contains(last, "Name") && strings.HasSuffix(last, "}")
}

// NeedingPermission leaves out additions, and modifications of a resource that is surely replaced instead.
func (u *Update) NeedingPermission(c *change.Change) []change.Effect {
	replaced := u.SurelyReplaced(c)
	var effects []change.Effect
	for _, e := range c.Effects {
		if e.Action == change.Modify {
			e.When = u.Sets.Minus(e.When, replaced)
		}
		if e.Action != change.Add && e.When != outcome.Never {
			effects = append(effects, e)
		}
	}
	return effects
}
