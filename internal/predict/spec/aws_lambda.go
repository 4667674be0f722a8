package spec

import (
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

func init() {
	register("Lambda", func(s *service) {
		s.namedBy("Alias", "Name FunctionName", api("lambda-2015-03-31", "CreateAlias"))
		s.namedBy("EventSourceMapping", "EventSourceArn FunctionName Topics? Queues? DocumentDBEventSourceConfig?", api("lambda-2015-03-31", "CreateEventSourceMapping"))
		s.versioned("Version LayerVersion", reference)
		s.edits(
			row{types: "EventSourceMapping", paths: "AmazonManagedKafkaEventSourceConfig SelfManagedKafkaEventSourceConfig", source: registry, verdict: inPlace},
		)
		s.nameLimit("Function", "FunctionName", 64, api("lambda-2015-03-31", "CreateFunction"))
		s.harms(LosesIdentity, harm{types: "Url", on: Leaves, source: inferred, says: "lose its generated host name"})
		s.harms(Fails,
			harm{types: "Version", on: Created, when: nothingToPublish, source: reportedAt("https://github.com/aws/aws-cdk/issues/11537"), unsure: true,
				says: "nothing that a version holds has changed, so Lambda has nothing to publish", advice: "Edit the function's Description too, or keep the old version's logical ID."},
			harm{types: "Function", paths: "DeadLetterConfig", when: holds(func(e Edit) bool { return shiftsTraffic(e) }), source: unlinkedReports, unsure: true,
				says: "an alias cannot shift traffic between versions with different dead-letter targets", advice: "Deploy this edit once with AllAtOnce."},
		)
		s.harms(Exposes, harm{types: "Url", paths: "AuthType", on: Edited | Created, when: becomes("NONE").surely, source: reference, says: "take calls from anyone, with no signature"})
	})
}

func nothingToPublish(e Edit) Hit {
	f := e.Target(e.After("FunctionName"))
	if f == nil || f.Type() != "AWS::Lambda::Function" || editedProperties(f, "ReservedConcurrentExecutions", "Tags") != nil || !f.Stays() {
		return Hit{}
	}
	// What lies behind a path, a tag or a parameter may be new, and so may a dynamic reference's value.
	code := f.After("Code")
	fixed := (code.Get("ZipFile") != nil || code.Get("S3Bucket") != nil) && !code.Get("S3Key").Has(value.HasUnknown) && !code.Get("S3ObjectVersion").Has(value.HasUnknown)
	return found(fixed && !e.Was() && slices.ContainsFunc(e.Others(e.Type()), func(old Resource) bool {
		return refersTo(old.Before("FunctionName"), f) && old.Before("CodeSha256").Same(e.After("CodeSha256")) && old.Was() && !old.Is()
	}))
}

func shiftsTraffic(f Resource) bool {
	return slices.ContainsFunc(f.Others("AWS::Lambda::Alias"), func(alias Resource) bool {
		if !refersTo(alias.After("FunctionName"), f) || !alias.Stays() {
			return false
		}
		group := alias.Target(alias.UpdatePolicy("CodeDeployLambdaAliasUpdate", "DeploymentGroupName"))
		return alias.After("RoutingConfig") != nil || group != nil && !strings.Contains(group.After("DeploymentConfigName").Pattern(), "AllAtOnce")
	})
}
