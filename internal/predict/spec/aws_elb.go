package spec

func init() {
	register("ElasticLoadBalancing ElasticLoadBalancingV2", func(s *service) {
		s.namedBy("ElasticLoadBalancingV2::Listener", "Port LoadBalancerArn")
		s.namedBy("ElasticLoadBalancingV2::ListenerRule", "Priority ListenerArn")
		s.namedBy("ElasticLoadBalancingV2::LoadBalancer", "Name")
		s.namedBy("ElasticLoadBalancingV2::TargetGroup", "Name")
		s.edits(
			row{types: "LoadBalancer", paths: "AvailabilityZones HealthCheck Subnets", source: userGuide,
				verdict: replaces.because("it can be edited in place, but not added or removed"),
				decide:  func(e Edit) Verdict { return replacesIf(len(e.Old.Each()) == 0 || len(e.New.Each()) == 0) }},
		)
	})
}
