package spec

func init() {
	register("ApiGateway ApiGatewayV2", func(s *service) {
		s.namedBy("Resource", "PathPart ParentId")
		s.namedBy("ApiGatewayV2::Route", "RouteKey ApiId")
		s.versioned("Deployment")
	})
}
