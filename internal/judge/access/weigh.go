package access

import (
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge/iam"
	"github.com/cfn-gate/cfn-gate/internal/read/wildcard"
)

// This file tells the grants that a reviewer would stop for from everyday ones.

// sourceKeys are the condition keys that say who calls, or from where.
var sourceKeys = []string{
	"aws:sourcearn", "aws:sourceaccount", "aws:sourceowner", "aws:sourceorg", "aws:sourceip", "aws:sourcevpc", "aws:vpcsourceip", "aws:principal", "aws:userid", "aws:username",
	"kms:calleraccount", "s3:dataaccesspoint", "lambda:eventsourcetoken", "sns:endpoint",
}

// IsSourceKey reports whether a condition key says who calls, or from where.
func IsSourceKey(key string) bool {
	key = strings.ToLower(key)
	return key != "aws:principaltype" && key != "aws:principalisawsservice" && slices.ContainsFunc(sourceKeys, func(start string) bool { return strings.HasPrefix(key, start) })
}

// SourceCondition finds what narrows an Allow to some callers: a condition of its own, or one of a Deny among the others that turns the rest away.
func SourceCondition(e *iam.Engine, s iam.Statement, others []iam.Statement) (iam.Condition, bool) {
	if i := slices.IndexFunc(s.Conditions, func(c iam.Condition) bool { return IsSourceKey(c.Key) && c.Narrows() }); i >= 0 {
		return s.Conditions[i], true
	}
	for _, deny := range others {
		if deny.Deny && len(deny.Conditions) > 0 && e.Reaches(deny, s) && !slices.ContainsFunc(deny.Conditions, func(c iam.Condition) bool { return !IsSourceKey(c.Key) || !c.Excludes() }) {
			return deny.Conditions[0], true
		}
	}
	return iam.Condition{}, false
}

// Everywhere reports whether resources are all those of a service or of a type.
func Everywhere(resources iam.Patterns) bool {
	if resources.Not {
		return true
	}
	parts := strings.SplitN(resources.List[0].Text, ":", 6)
	name := parts[len(parts)-1]
	if i := strings.IndexAny(name, "/:"); i >= 0 && len(parts) == 6 && parts[2] != "s3" && parts[2] != "execute-api" && iam.Known(name[:i]) {
		name = name[i+1:]
	}
	return strings.Trim(name, "*/:") == ""
}

// plumbing matches the writes that any function, task or server needs, and that AWS's own policies allow on everything.
var plumbing = []string{
	"logs:createlog*", "logs:putlogevents", "logs:*logdelivery", "xray:put*", "cloudwatch:putmetricdata", "ec2:*networkinterface", "ec2:*assignprivateipaddresses",
	"ssmmessages:*", "ec2messages:*", "ssm:updateinstance*", "*:tag*", "*:untag*", "appconfig:startconfigurationsession", "ec2:createtags", "states:sendtask*", "cloudformation:signalresource",
	// These are listed as managing permissions, but go with any upload or any use of a key by another service.
	"s3:putobject*acl", "kms:retiregrant",
}

// Breadth says what makes an Allow of one action on one resource broad, or gives "".
func Breadth(s iam.Statement) string {
	if s.Actions.Not {
		return "a wildcard action"
	}
	action := strings.ToLower(s.Actions.List[0].Text)
	service, name, _ := strings.Cut(action, ":")
	everywhere := Everywhere(s.Resources) && len(s.Conditions) == 0
	switch service + ":" {
	case Attached, Member:
		if strings.Contains(name, "admin") || strings.Contains(name, "fullaccess") || strings.Contains(name, "poweruser") {
			return "by its name, broad access"
		}
		return ""
	case Kubernetes:
		if strings.HasSuffix(name, "adminpolicy") || strings.HasSuffix(name, "editpolicy") && everywhere {
			return "broad access to a cluster"
		}
		return ""
	}
	levels, writes := iam.Expand(action), 0
	// What AWS writes for a service's own role is the least that it works with.
	routine := strings.HasPrefix(s.From, "service-role/") || s.From == "AmazonSSMManagedInstanceCore"
	for one, level := range levels {
		switch {
		case level == iam.Reads || reads(one[len(service)+1:]) || slices.ContainsFunc(plumbing, func(pattern string) bool { return wildcard.Match(pattern, one) }):
		case level == iam.Permits && name != "*" && (one != "kms:creategrant" || len(s.Conditions) == 0) && (!routine || service == "iam" && everywhere):
			return "an action that manages permissions"
		case level != iam.WritesAnywhere || wildcard.Has(name):
			writes++
		}
	}
	const few = 3 // a pattern such as kms:GenerateDataKey* is only a way to name a few actions
	switch isPattern := wildcard.Has(action); {
	case action == "*" || wildcard.Has(service) || name == "*" && (everywhere || !routine) && (writes > few || len(levels) == 0):
		return "a wildcard action"
	case routine:
	case isPattern && (writes > few+1 || len(levels) == 0 && !reads(name) || everywhere && s.From == "" && strings.HasPrefix(name, "get")):
		return "a wildcard action"
	case everywhere && (writes > 0 || len(levels) == 0 && !reads(name) && iam.Known(action)):
		return "a write on every resource"
	}
	return ""
}
