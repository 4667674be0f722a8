package spec

import (
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

func init() {
	register("CloudFront", func(s *service) {
		s.namedBy("Function", "Name", api("cloudfront-2020-05-31", "CreateFunction"))
		s.namedBy("CachePolicy", "CachePolicyConfig.Name", api("cloudfront-2020-05-31", "CreateCachePolicy"))
		s.namedBy("OriginRequestPolicy", "OriginRequestPolicyConfig.Name",
			api("cloudfront-2020-05-31", "CreateOriginRequestPolicy"))
		s.namedBy("ResponseHeadersPolicy", "ResponseHeadersPolicyConfig.Name",
			api("cloudfront-2020-05-31", "CreateResponseHeadersPolicy"))
		s.namedBy("OriginAccessControl", "OriginAccessControlConfig.Name",
			api("cloudfront-2020-05-31", "CreateOriginAccessControl"))
		s.namedBy("KeyGroup", "KeyGroupConfig.Name", api("cloudfront-2020-05-31", "CreateKeyGroup"))
		s.namedBy("RealtimeLogConfig", "Name", api("cloudfront-2020-05-31", "CreateRealtimeLogConfig"))
		s.claims("Distribution", reportedAt("https://github.com/aws/aws-cdk/issues/12707"), distributionAliases)
		s.stores("KeyValueStore", reference, Store{Noun: "data store"})
		s.harms(LosesIdentity, harm{
			types:  "Distribution",
			on:     Leaves,
			says:   "lose its generated host name",
			source: inferred,
		})
		cloudFrontRefusals(s)
	})
}

func cloudFrontRefusals(s *service) {
	s.edits(row{
		types: "PublicKey",
		paths: "PublicKeyConfig/EncodedKey",
		verdict: refused.because("the value of a public key cannot change").
			advising("Add the new key under a logical ID, Name and CallerReference of its own."),
		source: reportedAt("https://github.com/aws-cloudformation/cloudformation-coverage-roadmap/issues/924"),
	})
	s.harms(Fails,
		harm{
			types:  "VpcOrigin",
			paths:  "VpcOriginEndpointConfig Tags",
			when:   servesDistribution,
			says:   "a VPC origin cannot be updated while {a distribution} uses it",
			advice: "Point the distribution at a second VPC origin, or detach this one in an earlier update.",
			source: reportedAt("https://github.com/aws/aws-cdk/issues/35765"),
		},
		harm{
			types: "Distribution",
			paths: "DistributionConfig/Origins/*/Id DistributionConfig/OriginGroups/Items/*/Id " +
				"DistributionConfig/DefaultCacheBehavior/TargetOriginId " +
				"DistributionConfig/CacheBehaviors/*/TargetOriginId",
			when:   targetsMissingOrigin,
			says:   "no origin or origin group has the Id {that a cache behavior targets}",
			advice: "Set TargetOriginId to the Id of one of the distribution's origins.",
			source: api("cloudfront-2020-05-31", "UpdateDistribution"),
		},
	)
}

// servesDistribution finds a VPC origin that is in use. A distribution that lets go of it may or may not do so first.
func servesDistribution(e Edit) Hit {
	var hit Hit
	for _, distribution := range e.Others("AWS::CloudFront::Distribution") {
		if !distribution.Was() || !refersTo(vpcOriginsOf(distribution.Before), e) {
			continue
		}
		letsGo := distribution.Is() && !refersTo(vpcOriginsOf(distribution.After), e)
		hit = Hit{Found: true, Unsure: letsGo, Amount: distribution.ID()}
		if !letsGo {
			break
		}
	}
	return hit
}

// vpcOriginsOf reads the VPC origins of one side of a distribution.
func vpcOriginsOf(side func(...string) *value.Value) *value.Value {
	return side("DistributionConfig", "Origins", "VpcOriginConfig")
}

// targetsMissingOrigin finds a cache behavior that leads nowhere, in a distribution that had none.
func targetsMissingOrigin(e Edit) Hit {
	target := missingOrigin(e.After)
	if target == nil || missingOrigin(e.Before) != nil {
		return Hit{}
	}
	return Hit{Found: true, Amount: target.Label()}
}

// missingOrigin gives a TargetOriginId that surely no origin has on one side of a distribution, or nil.
// It reads only the IDs, so that conditions on other settings do not multiply the outcomes.
func missingOrigin(side func(...string) *value.Value) *value.Value {
	origins := side("DistributionConfig", "Origins", "Id").Each()
	groups := side("DistributionConfig", "OriginGroups", "Items", "Id").Each()
	ids := slices.Concat(origins, groups)
	isUnknown := func(id *value.Value) bool { return id.Kind() != value.Text }
	if len(origins) == 0 || slices.ContainsFunc(ids, isUnknown) {
		return nil
	}
	targets := slices.Concat(
		side("DistributionConfig", "DefaultCacheBehavior", "TargetOriginId").Each(),
		side("DistributionConfig", "CacheBehaviors", "TargetOriginId").Each(),
	)
	for _, target := range targets {
		if !isUnknown(target) && !slices.ContainsFunc(ids, target.Same) {
			return target
		}
	}
	return nil
}

func distributionAliases(r Side) []Claim {
	return eachOf(r, "alias", "DistributionConfig", "Aliases")
}
