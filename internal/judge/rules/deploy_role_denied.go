package checker

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge/access"
	"github.com/cfn-gate/cfn-gate/internal/judge/iam"
	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
)

func (a *audit) deployRoleDenied() {
	if a.role == nil {
		return
	}
	for _, c := range a.Changes {
		if c.Resource().StackSet() != nil { // its execution role deploys it
			continue
		}
		var worst *draft
		for _, step := range a.operations(c) {
			s := a.role.Check(&a.engine, a.catalog, step.Operation)
			if d, ok := a.shortfall(c, step, s); ok && (worst == nil || worst.severity == Notice && s.Blocked) {
				worst = &d
			}
		}
		if worst != nil {
			a.report(*worst)
		}
	}
	if a.overridden && a.role.May(&a.engine, iam.Request{Action: "cloudformation:SetStackPolicy"}).Denied() {
		a.report(draft{rule: rules.DeployRoleDenied, severity: Notice, pos: a.policy.Document.Pos, lines: []string{
			"The deploy role cannot use the override policy", "An override needs cloudformation:SetStackPolicy of whoever calls the update, and the role lacks it.",
			"If the role is the caller, grant it that. If it is only passed to CloudFormation, the caller needs it.",
		}})
	}
}

// step is a handler that an effect calls.
type step struct {
	access.Operation
	effect change.Effect
}

// operations lists the handlers that a change calls, once each, for its worst effect that does.
func (a *audit) operations(c *change.Change) []step {
	var steps []step
	add := func(e change.Effect, handler spec.Handler, r *resolve.Resource) {
		if slices.ContainsFunc(steps, func(s step) bool { return s.Handler == handler }) {
			return
		}
		op := access.Operation{Type: a.catalog.Lookup(r.Type), Handler: handler, Restored: access.IsRestored(r)}
		// Only the ARN of a resource that is just a name is sure enough to block on.
		if _, named := a.identityOf(r); named == outcome.Always && len(op.Type.Identity) == 1 && endsWithName(op.Type) {
			op.ARN = a.names.ARN(r)
		}
		steps = append(steps, step{op, e})
	}
	for _, e := range c.Effects {
		if e.Action == change.Add || e.Action == change.Replace {
			add(e, spec.Create, c.Head)
		}
		if e.Destructive() && e.Fate != change.Retained {
			add(e, spec.Delete, c.Base)
		}
	}
	for _, e := range a.needingPermission(c) {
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

func (a *audit) shortfall(c *change.Change, step step, s access.Shortfall) (draft, bool) {
	what := string(step.Handler) + " " + subject(c.Resource())
	d := draft{rule: rules.DeployRoleDenied, id: c.ID, severity: Notice, pos: step.effect.Cause.Pos}
	switch {
	case s.Blocked:
		d = a.about(rules.DeployRoleDenied, c, step.effect, "The deploy role cannot "+what, lacks(a.role, s), "Grant it in a change of its own, and deploy that first.")
	case len(s.Denied) > 0:
		d.lines = []string{"The deploy role may be unable to " + what, "It lacks " + list(s.Denied, 4) + ", which the handler calls for some properties.", "Grant those that this resource needs."}
	case len(s.Unknown) > 0:
		d.lines = []string{"Whether the deploy role can " + what + " is not known",
			list(s.Unknown, 4) + " hangs on a condition, a name or a managed policy that is not known offline."}
	default:
		return d, false
	}
	return d, true
}

func lacks(role *access.Role, s access.Shortfall) string {
	needs := s.Denied[0]
	if len(s.Denied) > 1 {
		needs = "one of " + list(s.Denied, 3)
	}
	if s.By != nil {
		return fmt.Sprintf("It needs %s, which %s denies.", needs, s.By.Pos)
	}
	return fmt.Sprintf("It needs %s, which nothing in %s allows on it.", needs, role.Pos.File)
}
