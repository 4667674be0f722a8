package spec

func init() {
	register("StepFunctions", func(s *service) {
		s.namedBy("StateMachine", "StateMachineName", reference)
		s.namedBy("Activity", "Name", api("states-2016-11-23", "CreateActivity"))
		s.versioned("StateMachineVersion", reference)
	})
}
