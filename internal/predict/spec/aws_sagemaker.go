package spec

func init() {
	register("SageMaker", func(s *service) {
		s.namedBy("Endpoint", "EndpointName")
		s.namedBy("EndpointConfig", "EndpointConfigName")
		s.namedBy("Model", "ModelName")
		s.namedBy("NotebookInstance", "NotebookInstanceName")
	})
}
