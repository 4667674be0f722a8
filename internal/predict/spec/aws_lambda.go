package spec

import (
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

func init() {
	register("Lambda", func(s *service) {
		s.namedBy("Alias", "Name FunctionName", api("lambda-2015-03-31", "CreateAlias"))
		s.namedBy("EventSourceMapping", "EventSourceArn FunctionName Topics? Queues? DocumentDBEventSourceConfig?",
			api("lambda-2015-03-31", "CreateEventSourceMapping"))
		s.namedBy("Url", "TargetFunctionArn Qualifier?", api("lambda-2015-03-31", "CreateFunctionUrlConfig"))
		s.claims("EventSourceMapping", api("lambda-2015-03-31", "CreateEventSourceMapping"), kafkaConsumerGroup)
		s.versioned("Version LayerVersion", reference)
		s.edits(row{
			types:   "EventSourceMapping",
			paths:   "AmazonManagedKafkaEventSourceConfig SelfManagedKafkaEventSourceConfig",
			verdict: inPlace,
			source:  registry,
		})
		s.harms(LosesIdentity, harm{
			types:  "Url",
			on:     Leaves,
			says:   "lose its generated host name",
			source: inferred,
		})
		s.harms(Fails,
			harm{
				types:  "Version",
				on:     Created,
				when:   nothingToPublish,
				says:   "nothing that a version holds has changed, so Lambda has nothing to publish",
				advice: "Edit the function's Description too, or keep the old version's logical ID.",
				unsure: true,
				source: reportedAt("https://github.com/aws/aws-cdk/issues/11537"),
			},
			harm{
				types:  "Function",
				paths:  "DeadLetterConfig",
				when:   whenever(func(e Edit) bool { return shiftsTraffic(e) }),
				says:   "an alias cannot shift traffic between versions with different dead-letter targets",
				advice: "Deploy this edit once with AllAtOnce.",
				unsure: true,
				source: unlinkedReports,
			},
		)
		s.harms(Exposes, harm{
			types:  "Url",
			paths:  "AuthType",
			on:     Edited | Created,
			when:   becomes("NONE").surely,
			says:   "take calls from anyone, with no signature",
			source: reference,
		})
	})
}

// kafkaConsumerGroup lets one mapping use a consumer group. The API says so of all Kafka sources, and may mean those
// of one cluster.
func kafkaConsumerGroup(r Side) []Claim {
	claims := slices.Concat(
		eachOf(r, "consumer group", "AmazonManagedKafkaEventSourceConfig", "ConsumerGroupId"),
		eachOf(r, "consumer group", "SelfManagedKafkaEventSourceConfig", "ConsumerGroupId"),
	)
	for i := range claims {
		claims[i].Key = append(claims[i].Key, r.Get("EventSourceArn"), r.Get("SelfManagedEventSource"))
	}
	return claims
}

// nothingToPublish finds a new version that takes the place of an old one, although its function is as it was.
func nothingToPublish(e Edit) Hit {
	function := e.Target(e.After("FunctionName"))
	if function == nil || function.Type() != "AWS::Lambda::Function" {
		return Hit{}
	}
	// These two properties are no part of a version.
	if editsOtherThan(function, "ReservedConcurrentExecutions", "Tags") || !function.Stays() {
		return Hit{}
	}
	if !isFixedCode(function.After("Code")) || e.Was() {
		return Hit{}
	}
	for _, old := range e.Others(e.Type()) {
		if !refersTo(old.Before("FunctionName"), function) {
			continue
		}
		if old.Before("CodeSha256").Same(e.After("CodeSha256")) && isRemoved(old) {
			return Hit{Found: true}
		}
	}
	return Hit{}
}

// isFixedCode reports whether the same Code surely means the same program.
// What lies behind a path, a tag or a parameter may be new, and so may a dynamic reference's value.
func isFixedCode(code *value.Value) bool {
	isInlineOrInS3 := code.Get("ZipFile") != nil || code.Get("S3Bucket") != nil
	hasUnknownObject := code.Get("S3Key").Has(value.HasUnknown) || code.Get("S3ObjectVersion").Has(value.HasUnknown)
	return isInlineOrInS3 && !hasUnknownObject
}

// shiftsTraffic reports whether a function has an alias that sends calls to two versions at once.
func shiftsTraffic(function Resource) bool {
	return slices.ContainsFunc(function.Others("AWS::Lambda::Alias"), func(alias Resource) bool {
		if !refersTo(alias.After("FunctionName"), function) || !alias.Stays() {
			return false
		}
		group := alias.Target(alias.UpdatePolicy("CodeDeployLambdaAliasUpdate", "DeploymentGroupName"))
		if alias.After("RoutingConfig") != nil {
			return true
		}
		return group != nil && !strings.Contains(group.After("DeploymentConfigName").Pattern(), "AllAtOnce")
	})
}
