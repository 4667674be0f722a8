package spec

import (
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/wildcard"
)

func init() {
	register("KMS", func(s *service) {
		s.stores("Key", reference, Store{Noun: "key", Durable: true, Note: "The key stops working at once, and what it encrypted is unreadable for good once its waiting period ends."})
		s.edits(
			row{types: "Key", paths: "KeySpec KeyUsage Origin MultiRegion", source: userGuide, decide: keyMaterial,
				verdict: Verdict{Effect: Refused, Why: "a key cannot take this edit, whatever its UpdateReplacePolicy"}},
		)
		s.stores("ReplicaKey", inferred, Store{Noun: "replica key", Note: "It can be made again from its primary."})
		s.harms(Interrupts, harm{types: "Key ReplicaKey", paths: "Enabled", absent: "true", when: becomes("false"), source: api("kms-2014-11-01", "DisableKey"), says: "be disabled, so that nothing that it encrypted can be read"})
		s.harms(Fails, harm{types: "Key ReplicaKey", paths: "KeyPolicy", on: Edited | Created, when: locksOut, source: api("kms-2014-11-01", "PutKeyPolicy"), says: "its policy lets nobody call kms:PutKeyPolicy, which KMS refuses",
			advice: "Allow the account's root, or the role that deploys, to administer the key."})
	})
}

func keyMaterial(e Edit) Verdict {
	v := Verdict{Effect: Refused, Advice: "Add a second key and keep this one. Deleting it makes all that it encrypted unreadable."}
	// Writing out a default changes nothing about the key, and may be accepted.
	v.Unsure = (e.Old == nil || e.New == nil) &&
		slices.Contains([]string{"SYMMETRIC_DEFAULT", "ENCRYPT_DECRYPT", "AWS_KMS", "false"}, e.Old.Str()+e.New.Str())
	return v
}

func locksOut(e Edit) Hit {
	const action = "kms:putkeypolicy"
	matches := func(v *value.Value) bool {
		return v.Has(value.HasUnknown) || wildcard.Match(strings.ToLower(v.Str()), action)
	}
	statements, allowed := e.New.Get("Statement").Each(), false
	for _, s := range statements {
		applies := slices.ContainsFunc(s.Get("Action").Each(), matches) || s.Get("NotAction") != nil && !slices.ContainsFunc(s.Get("NotAction").Each(), matches)
		principal := s.Get("Principal")
		if s.Get("Effect").Str() != "Deny" {
			allowed = allowed || s.Kind() != value.Map || s.Has(value.HasMacro) || applies && !slices.Equal(principal.Keys(), []string{"Service"})
		} else if applies && !s.Has(value.HasUnknown) && s.Get("Condition") == nil && (principal.Str() == "*" || principal.Get("AWS").Str() == "*") {
			allowed = false
			break
		}
	}
	bypass := e.After("BypassPolicyLockoutSafetyCheck")
	return Hit{Found: statements != nil && !allowed && !bypass.True(), Unsure: bypass.Has(value.HasUnknown)}
}
