package spec

import "github.com/cfn-gate/cfn-gate/internal/predict/value"

// apiGatewayDomains states the facts of custom domains, which both versions of the service share.
func apiGatewayDomains(s *service) {
	report := reportedAt("https://github.com/aws-cloudformation/cloudformation-coverage-roadmap/issues/1151")
	s.sameThingAs("ApiGatewayV2::DomainName", "DomainName", report)
	s.sameThingAs("ApiGatewayV2::ApiMapping", "BasePathMapping", report)
	// The claim takes the place of the generated name, which misses a mapping at the root.
	s.namedBy("BasePathMapping", "", report)
	s.claims("BasePathMapping", report, mappedPath("BasePath"))
	s.claims("ApiGatewayV2::ApiMapping", report, mappedPath("ApiMappingKey"))
	s.existsOnly("DomainName", "DistributionDomainName", reference, Prerequisite{
		Needs:   "an endpoint of type EDGE",
		IsUnmet: isOnlyRegional,
		Unsure:  true,
	})
}

// mappedPath allows a domain one mapping of each path, which a property gives. The service calls the root "(none)".
func mappedPath(property string) func(Side) []Claim {
	return func(r Side) []Claim {
		domain := r.Get("DomainName")
		if domain == nil {
			return nil
		}
		path := r.Get(property)
		if path == nil || path.Same(text("")) {
			path = text("(none)")
		}
		return []Claim{{Noun: "base path", Path: Path{property}, Key: []*value.Value{path, domain}}}
	}
}

// isOnlyRegional reports whether a domain's one endpoint is known to be regional.
func isOnlyRegional(r Side) bool {
	types := r.Get("EndpointConfiguration", "Types").Each()
	return len(types) == 1 && types[0].Str() == "REGIONAL"
}
