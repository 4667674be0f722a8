package spec

func init() {
	register("StepFunctions", func(s *service) {
		s.namedBy("StateMachine", "StateMachineName")
		s.versioned("StateMachineVersion")
		s.nameLimit("StateMachine", "StateMachineName", 80, registry)
	})
}
