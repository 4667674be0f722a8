package spec

func init() {
	register("CloudFront", func(s *service) {
		s.namedBy("CachePolicy", "CachePolicyConfig.Name")
	})
}
