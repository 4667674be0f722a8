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

// This file lists what CloudFormation does to carry a change out, which the deploy role must be allowed to do.

// HandlerCall is a call of a resource type's create, update or delete handler, with the effect that needs it.
type HandlerCall struct {
	access.Operation
	Effect change.Effect
}

// Operations lists the handlers that a change calls. Each is listed once, with the worst effect that calls it.
func (u *Update) Operations(c *change.Change) []HandlerCall {
	var steps []HandlerCall
	addOnce := func(handler spec.Handler, r *resolve.Resource, e change.Effect) {
		isListed := slices.ContainsFunc(steps, func(s HandlerCall) bool { return s.Handler == handler })
		if isListed {
			return
		}
		operation := u.operation(handler, r)
		if handler == spec.Update {
			operation.ChangesMoreThanTags = slices.ContainsFunc(c.Effects, surelyEditsMoreThanTags)
			operation.ChangesOnlyTags = !operation.ChangesMoreThanTags && editedProperty(e) == "Tags"
		}
		steps = append(steps, HandlerCall{Operation: operation, Effect: e})
	}

	for _, e := range c.Effects {
		if e.Action == change.Add || e.Action == change.Replace {
			addOnce(spec.Create, c.Head, e)
		}
		if e.Destructive() && e.Fate != change.Retained {
			addOnce(spec.Delete, c.Base, e)
		}
	}
	for _, e := range u.NeedingPermission(c) {
		if e.Action == change.Modify && editsProperties(e) {
			addOnce(spec.Update, c.Head, e)
		}
	}
	return steps
}

func (u *Update) operation(handler spec.Handler, r *resolve.Resource) access.Operation {
	operation := access.Operation{
		Type:     u.Catalog.Lookup(r.Type),
		Handler:  handler,
		Restored: access.IsRestored(r),
		Region:   r.Template.Parameters[resolve.Region].Str(),
	}
	// An ARN is sure enough to block on only if it is made of one name, which the template always gives.
	_, named := u.IdentityOf(r)
	if named == outcome.Always && len(operation.Type.Identity) == 1 && arnEndsWithName(operation.Type) {
		operation.ARN = u.Names.ARN(r)
	}
	return operation
}

// editsProperties reports whether an effect comes from Properties, and not from an attribute such as Metadata.
func editsProperties(e change.Effect) bool {
	return len(e.Cause.Path) > 0 && e.Cause.Path[0] == "Properties"
}

// editedProperty gives the top-level property that an effect comes from, or "".
func editedProperty(e change.Effect) string {
	if !editsProperties(e) || len(e.Cause.Path) < 2 {
		return ""
	}
	return e.Cause.Path[1]
}

func surelyEditsMoreThanTags(e change.Effect) bool {
	property := editedProperty(e)
	return e.Certain && property != "" && !strings.HasSuffix(property, "Tags")
}

// withoutPlace takes the partition, the region and the account out of the pattern of an ARN.
var withoutPlace = strings.NewReplacer("${Partition}", "", "${Region}", "", "${Account}", "")

// arnEndsWithName reports whether all that varies in a type's ARN, beside its place, is a name at the end,
// as in "arn:${Partition}:s3:::${BucketName}".
func arnEndsWithName(t *spec.Type) bool {
	pattern := withoutPlace.Replace(t.ARN)
	_, variable, _ := strings.Cut(pattern, "${")
	hasMoreVariables := strings.Contains(variable, "${")
	return !hasMoreVariables && strings.Contains(variable, "Name") && strings.HasSuffix(variable, "}")
}

// NeedingPermission lists the effects that a stack policy must allow. It leaves out additions, and modifications
// of a resource that is surely replaced instead.
func (u *Update) NeedingPermission(c *change.Change) []change.Effect {
	replaced := u.CertainlyReplaced(c)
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
