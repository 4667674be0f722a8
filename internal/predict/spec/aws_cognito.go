package spec

import (
	"maps"
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

func init() {
	register("Cognito", func(s *service) {
		s.stores("UserPool", reference, Store{Noun: "user pool", Durable: true})
		s.protectedBy("UserPool", "DeletionProtection", reference)
		s.namedBy("UserPoolDomain", "Domain", inferred)
		s.edits(
			row{types: "UserPool", paths: "UsernameConfiguration UsernameAttributes AliasAttributes", source: userGuide,
				verdict: Verdict{Effect: Refused, Why: "it is fixed when a user pool is created"},
				decide: func(e Edit) Verdict {
					return e.ifDiffers(sorted(e.Old), sorted(e.New), Refused).advising(newUserPool)
				}},
			row{types: "UserPool", paths: "Schema", source: userGuide, decide: userPoolSchema,
				verdict: Verdict{Effect: Refused, Why: "attributes can be added, but not edited or removed"}},
		)
		s.claims("UserPoolDomain", reportedAt("https://github.com/aws/aws-cdk/issues/10062"), func(r Side) []Claim {
			noun, custom := "prefix domain", r.Get("CustomDomainConfig") != nil
			if custom {
				noun = "custom domain"
			}
			return []Claim{{Noun: "user pool's one " + noun, Path: Path{"Domain"}, Key: []*value.Value{r.Get("UserPoolId")}, Unsure: custom}}
		})
		s.harms(LosesIdentity,
			harm{types: "UserPoolClient", on: Leaves, source: api("cognito-idp-2016-04-18", "DeleteUserPoolClient"), says: "lose its client ID, so that sign-in with it stops"},
			harm{types: "IdentityPool", on: Leaves, source: api("cognito-identity-2014-06-30", "DeleteIdentityPool"), says: "lose its ID and its identities, so that its users cannot authenticate"},
		)
		s.harms(Fails, harm{types: "UserPool", paths: "Schema", when: addsRequired, source: reportedAt("https://github.com/aws-amplify/docs/pull/4624"), says: "an attribute cannot be made required once the pool exists",
			advice: "Add it as optional. A new pool would start with no users."})
	})
}

const newUserPool = "Keep it as it was, or add a second pool and migrate the users. A new logical ID alone deletes the pool and every user in it."

func userPoolSchema(e Edit) Verdict {
	before, oldKnown := byKey(e.Old, "Name")
	after, newKnown := byKey(e.New, "Name")
	if !oldKnown || !newKnown {
		return Verdict{Effect: Refused, Unsure: true, Advice: newUserPool}
	}
	result := inPlace
	for _, name := range slices.Sorted(maps.Keys(before)) {
		result = worst(result, e.ifDiffers(before[name], after[name], Refused).
			because("the existing attribute "+before[name].Get("Name").Label()+" cannot be edited or removed").advising(newUserPool))
	}
	return result
}

func addsRequired(e Edit) Hit {
	before, known := byKey(e.Old, "Name")
	return found(known && slices.ContainsFunc(e.New.Each(), func(v *value.Value) bool { return v.Get("Required").True() && before[v.Get("Name").Pattern()] == nil }))
}
