package spec

import "github.com/cfn-gate/cfn-gate/internal/predict/value"

func init() {
	register("ApplicationAutoScaling", func(s *service) {
		s.claims("ScalingPolicy",
			reportedAt("https://github.com/cdklabs/cdk-ecs-service-extensions/issues/35"),
			trackedMetric)
	})
}

// trackedMetric claims the predefined metric that a policy tracks on its target.
func trackedMetric(r Side) []Claim {
	path := Path{"TargetTrackingScalingPolicyConfiguration", "PredefinedMetricSpecification"}
	metric := r.Get(path...)
	return []Claim{{
		Noun: "tracked metric",
		Path: path,
		Key: []*value.Value{
			metric.Get("PredefinedMetricType"),
			metric.Get("ResourceLabel"),
			r.Get("ScalingTargetId"),
			r.Get("ResourceId"),
			r.Get("ScalableDimension"),
		},
	}}
}
