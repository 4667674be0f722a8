package access

import (
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge/iam"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
)

// Shortfall is what stands between a role and an operation.
type Shortfall struct {
	// Blocked is set if the operation cannot succeed. Then Denied lists the actions of which it needs one.
	Blocked bool
	// Denied and Unknown are actions of the type's own service that the handler may call.
	Denied, Unknown []string
	// By is the Deny, or the first statement of the permissions boundary, that blocks it, if one does.
	By *iam.Statement
}

// Check finds what the role lacks for an operation. AWS lists every action that a handler may ever call, which is
// more than one call needs. So only the actions of the type's own service are judged, and the operation is blocked
// only if its essential action is denied, or if every write that could carry it out is.
func (r *Role) Check(e *iam.Engine, catalog *spec.Catalog, op Operation) Shortfall {
	actions := catalog.Permissions(op.Type.Name, op.Handler)
	service := ownService(op.Type, actions)
	essential := op.essentialAction()
	var shortfall Shortfall
	var writes writeTally
	for _, action := range actions {
		prefix, name, _ := strings.Cut(action, ":")
		if !strings.EqualFold(prefix, service) || strings.Contains(name, "*") {
			continue
		}
		isEssential := strings.EqualFold(name, essential)
		request := op.request(service, action)
		onOwnResource := r.mayOnOwnResource(e, service, request)
		if isEssential && onOwnResource.Denied() {
			return Shortfall{Blocked: true, Denied: []string{action}, By: onOwnResource.By}
		}

		decision := onOwnResource
		if !isEssential && decision.Verdict != iam.Allow {
			// The handler may call a lesser action on some other resource, so ask about any resource.
			request.Resource = ""
			decision = r.May(e, request)
		}
		// A doubt is worth reporting for the essential action or, where there is none, for any write.
		doubtMatters := isEssential || essential == "" && !isNamedAsRead(name)
		if decision.Denied() {
			shortfall.Denied = append(shortfall.Denied, action)
		}
		if decision.Verdict == iam.Unknown && doubtMatters {
			shortfall.Unknown = append(shortfall.Unknown, action)
		}
		if op.mayWriteWith(name) {
			writes.add(action, onOwnResource)
		}
	}
	if writes.areAllDenied() {
		return Shortfall{Blocked: true, Denied: writes.actions, By: writes.lastDeniedBy}
	}
	return shortfall
}

// mayOnOwnResource is like May, but also tries the other way to write a log group's ARN, which ends in ":*".
func (r *Role) mayOnOwnResource(e *iam.Engine, service string, request iam.Request) iam.Decision {
	decision := r.May(e, request)
	if service == "logs" && decision.Verdict == iam.ImplicitDeny {
		request.Resource += ":*"
		return r.May(e, request)
	}
	return decision
}

// writeTally counts the writes that could carry out an operation, and how many of them are denied.
type writeTally struct {
	actions      []string
	denied       int
	lastDeniedBy *iam.Statement
}

func (t *writeTally) add(action string, decision iam.Decision) {
	t.actions = append(t.actions, action)
	if decision.Denied() {
		t.denied++
		t.lastDeniedBy = decision.By
	}
}

func (t *writeTally) areAllDenied() bool {
	return len(t.actions) > 0 && t.denied == len(t.actions)
}
