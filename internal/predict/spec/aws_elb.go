package spec

import "github.com/cfn-gate/cfn-gate/internal/predict/value"

func init() {
	register("ElasticLoadBalancing ElasticLoadBalancingV2", func(s *service) {
		s.namedBy("ElasticLoadBalancingV2::Listener", "Port LoadBalancerArn", api("elasticloadbalancingv2-2015-12-01", "CreateListener"))
		s.claims("ElasticLoadBalancingV2::Listener", reportedAt("https://github.com/aws-cloudformation/cloudformation-coverage-roadmap/issues/780"), func(r Side) []Claim { return targetGroups(r, "DefaultActions", r.Get("LoadBalancerArn")) })
		s.claims("ElasticLoadBalancingV2::ListenerRule", reportedAt("https://github.com/aws-cloudformation/cloudformation-coverage-roadmap/issues/424"), func(r Side) []Claim {
			return append(targetGroups(r, "Actions", r.Target(r.Get("ListenerArn")).Get("LoadBalancerArn")), claimOf(r, "priority", "Priority", "ListenerArn"))
		})
		s.namedBy("ElasticLoadBalancingV2::LoadBalancer", "Name", reference)
		s.namedBy("ElasticLoadBalancingV2::TargetGroup", "Name", reference)
		s.edits(
			row{types: "LoadBalancer", paths: "AvailabilityZones HealthCheck Subnets", source: userGuide,
				verdict: replaces.because("it can be edited in place, but not added or removed"),
				decide:  func(e Edit) Verdict { return replacesIf(len(e.Old.Each()) == 0 || len(e.New.Each()) == 0) }},
		)
		s.protectedByItem("ElasticLoadBalancingV2::LoadBalancer", "LoadBalancerAttributes", "deletion_protection.enabled", reference)
		s.nameLimit("LoadBalancer", "LoadBalancerName", 32, api("elasticloadbalancing-2012-06-01", "CreateLoadBalancer"))
		s.nameLimit("ElasticLoadBalancingV2::LoadBalancer", "Name", 32, api("elasticloadbalancingv2-2015-12-01", "CreateLoadBalancer"))
		s.nameLimit("ElasticLoadBalancingV2::TargetGroup", "Name", 32, api("elasticloadbalancingv2-2015-12-01", "CreateTargetGroup"))
		s.harms(LosesIdentity, harm{types: "LoadBalancer ElasticLoadBalancingV2::LoadBalancer", on: Leaves, source: registry, says: "lose its DNS name"})
		s.harms(Exposes, harm{types: "LoadBalancer ElasticLoadBalancingV2::LoadBalancer", paths: "Scheme", on: Created, absent: "internet-facing", source: reference,
			when: becomes("internet-facing"), says: "face the internet"})
	})
}

// targetGroups claims for a load balancer the groups that some actions forward to.
func targetGroups(r Side, actions string, balancer *value.Value) (claims []Claim) {
	for _, action := range r.Get(actions).Each() {
		for _, target := range append([]*value.Value{action}, action.Get("ForwardConfig", "TargetGroups").Each()...) {
			if balancer != nil {
				claims = append(claims, Claim{Noun: "target group", Family: "AWS::ElasticLoadBalancingV2::TargetGroup", Path: Path{actions}, Key: []*value.Value{target.Get("TargetGroupArn")}, Holder: balancer})
			}
		}
	}
	return claims
}
