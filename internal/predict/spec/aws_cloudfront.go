package spec

func init() {
	register("CloudFront", func(s *service) {
		s.namedBy("Function", "Name")
		s.namedBy("CachePolicy", "CachePolicyConfig.Name")
		s.namedBy("OriginRequestPolicy", "OriginRequestPolicyConfig.Name")
		s.namedBy("ResponseHeadersPolicy", "ResponseHeadersPolicyConfig.Name")
		s.namedBy("OriginAccessControl", "OriginAccessControlConfig.Name")
		s.holds("Distribution", func(r Side) []Claim { return eachOf(r, "alias", "DistributionConfig", "Aliases") })
		s.stores("KeyValueStore", Store{Noun: "data store"})
		s.harms(LosesIdentity, harm{types: "Distribution", on: Leaves, source: inferred, says: "lose its generated host name"})
	})
}
