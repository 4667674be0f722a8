package spec

func init() {
	register("AutoScaling", func(s *service) {
		s.protectedBy("AutoScalingGroup", "DeletionProtection", reference)
		s.edits(row{
			types:   "AutoScalingGroup",
			paths:   "LaunchConfigurationName LaunchTemplate MixedInstancesPolicy VPCZoneIdentifier",
			verdict: replaces.because("the group is replaced only if its UpdatePolicy sets WillReplace"),
			decide:  followsWillReplace,
			source:  userGuide,
		})
	})
}

func followsWillReplace(e Edit) Verdict {
	return replacesIfTrue(e.UpdatePolicy("AutoScalingReplacingUpdate", "WillReplace"))
}
