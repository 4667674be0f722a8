package spec

import (
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

func init() {
	register("IAM", func(s *service) {
		s.namedBy("ManagedPolicy", "ManagedPolicyName", reference)
		s.claims("Policy", reportedAt("https://github.com/aws-solutions/instance-scheduler-on-aws/issues/624"), inlinePolicy)
		s.nameLimit("Role", "RoleName", 64, registry)
		s.nameLimit("User", "UserName", 64, registry)
		s.nameLimit("Group", "GroupName", 128, registry)
		s.nameLimit("InstanceProfile", "InstanceProfileName", 128, registry)
		s.nameLimit("ManagedPolicy", "ManagedPolicyName", 128, api("iam-2010-05-08", "CreatePolicy"))
		s.harms(LosesIdentity, harm{types: "AccessKey", on: Leaves, source: api("iam-2010-05-08", "DeleteAccessKey"), says: "stop working, and lock out whoever holds it",
			when: holds(func(e Edit) bool { return !e.Is() || !slices.Equal(e.Edited(), []string{"Serial"}) })})
		s.free("Role InstanceProfile Group", inferred)
	})
}

func inlinePolicy(r Side) (claims []Claim) {
	for _, holders := range []string{"Roles", "Users", "Groups"} {
		for _, holder := range r.Get(holders).Each() {
			claims = append(claims, Claim{Noun: "inline policy", Path: Path{"PolicyName"}, Key: []*value.Value{r.Get("PolicyName"), text(holders), holder}, Shared: true})
		}
	}
	return claims
}
