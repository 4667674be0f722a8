package spec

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
		s.claims("Distribution", reportedAt("https://github.com/aws/aws-cdk/issues/12707"), distributionAliases)
		s.stores("KeyValueStore", reference, Store{Noun: "data store"})
		s.harms(LosesIdentity, harm{
			types:  "Distribution",
			on:     Leaves,
			says:   "lose its generated host name",
			source: inferred,
		})
	})
}

func distributionAliases(r Side) []Claim {
	return eachOf(r, "alias", "DistributionConfig", "Aliases")
}
