package spec

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/wildcard"
)

func init() {
	register("KMS", func(s *service) {
		s.stores("Key", reference, Store{
			Noun:    "key",
			Durable: true,
			Note: "The key stops working at once, and what it encrypted is unreadable for good once its waiting " +
				"period ends.",
		})
		s.edits(row{
			types:   "Key",
			paths:   "KeySpec KeyUsage Origin MultiRegion",
			verdict: refused.because("a key cannot take this edit, whatever its UpdateReplacePolicy"),
			decide:  keyMaterial,
			source:  userGuide,
		})
		s.stores("ReplicaKey", inferred, Store{Noun: "replica key", Note: "It can be made again from its primary."})
		s.claims("ReplicaKey", api("kms-2014-11-01", "ReplicateKey"), onePer("primary key", "PrimaryKeyArn"))
		s.harms(Interrupts, harm{
			types:  "Key ReplicaKey",
			paths:  "Enabled",
			absent: "true",
			when:   becomes("false"),
			says:   "be disabled, so that nothing that it encrypted can be read",
			source: api("kms-2014-11-01", "DisableKey"),
		})
		s.harms(Fails, harm{
			types:  "Key ReplicaKey",
			paths:  "KeyPolicy",
			on:     Edited | Created,
			when:   locksOut,
			says:   "its policy lets nobody call kms:PutKeyPolicy, which KMS refuses",
			advice: "Allow the account's root, or the role that deploys, to administer the key.",
			source: api("kms-2014-11-01", "PutKeyPolicy"),
		})
	})
}

// keyDefaults are the defaults of KeySpec, KeyUsage, Origin and MultiRegion.
var keyDefaults = []string{"SYMMETRIC_DEFAULT", "ENCRYPT_DECRYPT", "AWS_KMS", "false"}

func keyMaterial(e Edit) Verdict {
	v := refused.advising("Add a second key and keep this one. Deleting it makes all that it encrypted unreadable.")
	// Writing out a default, or taking one out, changes nothing about the key, and may be accepted.
	isOnOneSide := e.Old == nil || e.New == nil
	v.Unsure = isOnOneSide && slices.Contains(keyDefaults, cmp.Or(e.Old, e.New).Str())
	return v
}

// locksOut finds a key policy under which nobody could change the policy again.
func locksOut(e Edit) Hit {
	statements := e.New.Get("Statement").Each()
	mayBeAllowed := slices.ContainsFunc(statements, mayAllowPutKeyPolicy)
	isDenied := slices.ContainsFunc(statements, deniesPutKeyPolicyToAll)
	isLocked := statements != nil && (isDenied || !mayBeAllowed)
	bypass := e.After("BypassPolicyLockoutSafetyCheck")
	return Hit{Found: isLocked && !bypass.True(), Unsure: bypass.Has(value.HasUnknown)}
}

// mayAllowPutKeyPolicy reports whether a statement may allow the action to a principal that is not just a service.
func mayAllowPutKeyPolicy(statement *value.Value) bool {
	if statement.Get("Effect").Str() == "Deny" {
		return false
	}
	isUnreadable := statement.Kind() != value.Map || statement.Has(value.HasMacro)
	isForServices := slices.Equal(statement.Get("Principal").Keys(), []string{"Service"})
	return isUnreadable || coversPutKeyPolicy(statement) && !isForServices
}

func deniesPutKeyPolicyToAll(statement *value.Value) bool {
	if statement.Get("Effect").Str() != "Deny" {
		return false
	}
	principal := statement.Get("Principal")
	isForAll := principal.Str() == "*" || principal.Get("AWS").Str() == "*"
	alwaysApplies := statement.Get("Condition") == nil && !statement.Has(value.HasUnknown)
	return isForAll && alwaysApplies && coversPutKeyPolicy(statement)
}

// coversPutKeyPolicy reads a statement's Action or NotAction. An action that is not known is taken to match.
func coversPutKeyPolicy(statement *value.Value) bool {
	matches := func(action *value.Value) bool {
		return action.Has(value.HasUnknown) || wildcard.Match(strings.ToLower(action.Str()), "kms:putkeypolicy")
	}
	if slices.ContainsFunc(statement.Get("Action").Each(), matches) {
		return true
	}
	excepted := statement.Get("NotAction")
	return excepted != nil && !slices.ContainsFunc(excepted.Each(), matches)
}
