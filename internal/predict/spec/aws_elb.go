package spec

import "github.com/cfn-gate/cfn-gate/internal/predict/value"

func init() {
	register("ElasticLoadBalancing ElasticLoadBalancingV2", func(s *service) {
		s.namedBy("ElasticLoadBalancingV2::Listener", "Port LoadBalancerArn",
			api("elasticloadbalancingv2-2015-12-01", "CreateListener"))
		s.claims("ElasticLoadBalancingV2::Listener",
			reportedAt("https://github.com/aws-cloudformation/cloudformation-coverage-roadmap/issues/780"),
			listenerClaims)
		s.claims("ElasticLoadBalancingV2::ListenerRule",
			reportedAt("https://github.com/aws-cloudformation/cloudformation-coverage-roadmap/issues/424"),
			listenerRuleClaims)
		s.namedBy("ElasticLoadBalancingV2::LoadBalancer", "Name", reference)
		s.namedBy("ElasticLoadBalancingV2::TargetGroup", "Name", reference)
		s.edits(row{
			types:   "LoadBalancer",
			paths:   "AvailabilityZones HealthCheck Subnets",
			verdict: replaces.because("it can be edited in place, but not added or removed"),
			decide:  replacesIfAddedOrRemoved,
			source:  userGuide,
		})
		s.protectedByItem("ElasticLoadBalancingV2::LoadBalancer",
			"LoadBalancerAttributes",
			"deletion_protection.enabled",
			reference)
		s.harms(LosesIdentity, harm{
			types:  "LoadBalancer ElasticLoadBalancingV2::LoadBalancer",
			on:     Leaves,
			says:   "lose its DNS name",
			source: registry,
		})
		s.harms(Fails, harm{
			types:  "ElasticLoadBalancingV2::LoadBalancer",
			paths:  "SecurityGroups",
			when:   addsFirstSecurityGroup,
			says:   "a network load balancer that was created without security groups cannot get any",
			advice: "Add a second load balancer that has them, and move the traffic to it.",
			source: api("elasticloadbalancingv2-2015-12-01", "SetSecurityGroups"),
		})
		s.harms(Exposes, harm{
			types:  "LoadBalancer ElasticLoadBalancingV2::LoadBalancer",
			paths:  "Scheme",
			on:     Created,
			absent: "internet-facing",
			when:   becomes("internet-facing"),
			says:   "face the internet",
			source: reference,
		})
	})
}

func listenerClaims(r Side) []Claim {
	return targetGroups(r, "DefaultActions", r.Get("LoadBalancerArn"))
}

// listenerRuleClaims claims a rule's target groups, and its priority on its listener.
func listenerRuleClaims(r Side) []Claim {
	listener := r.Target(r.Get("ListenerArn"))
	claims := targetGroups(r, "Actions", listener.Get("LoadBalancerArn"))
	return append(claims, claimOf(r, "priority", "Priority", "ListenerArn"))
}

// targetGroups claims for a load balancer the groups that the actions in a property forward to.
func targetGroups(r Side, property string, balancer *value.Value) []Claim {
	actions := r.Get(property).Each()
	if balancer == nil {
		return nil
	}
	var claims []Claim
	for _, action := range actions {
		// An action names one group itself, or several in its ForwardConfig.
		targets := append([]*value.Value{action}, action.Get("ForwardConfig", "TargetGroups").Each()...)
		for _, target := range targets {
			claims = append(claims, Claim{
				Noun:   "target group",
				Family: "AWS::ElasticLoadBalancingV2::TargetGroup",
				Path:   Path{property},
				Key:    []*value.Value{target.Get("TargetGroupArn")},
				Holder: balancer,
			})
		}
	}
	return claims
}

func replacesIfAddedOrRemoved(e Edit) Verdict {
	return replacesIf(len(e.Old.Each()) == 0 || len(e.New.Each()) == 0)
}

func addsFirstSecurityGroup(e Edit) Hit {
	hadNone := len(e.Old.Each()) == 0
	hasSome := e.New.Kind() == value.List && len(e.New.Items) > 0
	return found(e.After("Type").Str() == "network" && hadNone && hasSome)
}
