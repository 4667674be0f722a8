package access

import (
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge/iam"
)

// sourceKeyPrefixes start the condition keys that say who calls, or from where.
var sourceKeyPrefixes = []string{
	"aws:sourcearn", "aws:sourceaccount", "aws:sourceowner", "aws:sourceorg",
	"aws:sourceip", "aws:sourcevpc", "aws:vpcsourceip",
	"aws:principal", "aws:userid", "aws:username",
	"kms:calleraccount", "s3:dataaccesspoint", "lambda:eventsourcetoken", "sns:endpoint",
}

// IsSourceKey reports whether a condition key says who calls, or from where.
func IsSourceKey(key string) bool {
	key = strings.ToLower(key)
	// These two say only what kind of caller it is, and anyone can be of that kind.
	if key == "aws:principaltype" || key == "aws:principalisawsservice" {
		return false
	}
	return hasAnyPrefix(key, sourceKeyPrefixes)
}

// SourceCondition finds what narrows an Allow to some callers. That is a condition
// of its own, or the condition of a Deny in the same policy that turns the rest away.
func SourceCondition(e *iam.Engine, allow iam.Statement, policy []iam.Statement) (iam.Condition, bool) {
	for _, c := range allow.Conditions {
		if IsSourceKey(c.Key) && c.Narrows() {
			return c, true
		}
	}
	for _, deny := range policy {
		if !deny.Deny || len(deny.Conditions) == 0 {
			continue
		}
		if e.Reaches(deny, allow) && exemptsOnlySomeCallers(deny) {
			return deny.Conditions[0], true
		}
	}
	return iam.Condition{}, false
}

// exemptsOnlySomeCallers reports whether each condition of a Deny is of the form "unless the caller is one of these".
func exemptsOnlySomeCallers(deny iam.Statement) bool {
	for _, c := range deny.Conditions {
		if !IsSourceKey(c.Key) || !c.Excludes() {
			return false
		}
	}
	return true
}
