package spec

func init() {
	register("AutoScaling", func(s *service) {
		s.protectedBy("AutoScalingGroup", "DeletionProtection", reference)
		s.edits(
			row{types: "AutoScalingGroup", paths: "LaunchConfigurationName LaunchTemplate MixedInstancesPolicy VPCZoneIdentifier", source: userGuide,
				verdict: replaces.because("the group is replaced only if its UpdatePolicy sets WillReplace"),
				decide: func(e Edit) Verdict {
					return replacesIfTrue(e.UpdatePolicy("AutoScalingReplacingUpdate", "WillReplace"))
				}},
		)
	})
}
