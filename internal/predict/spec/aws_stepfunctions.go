package spec

func init() {
	register("StepFunctions", func(s *service) {
		s.namedBy("StateMachine", "StateMachineName", reference)
		s.versioned("StateMachineVersion", reference)
		s.nameLimit("StateMachine", "StateMachineName", 80, registry)
	})
}
