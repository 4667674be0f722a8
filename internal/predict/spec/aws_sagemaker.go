package spec

func init() {
	register("SageMaker", func(s *service) {
		s.namedBy("Endpoint", "EndpointName")
		s.namedBy("EndpointConfig", "EndpointConfigName")
		s.namedBy("Model", "ModelName")
		s.namedBy("NotebookInstance", "NotebookInstanceName")
		s.stores("NotebookInstance", Store{Noun: "notebook"})
		s.stores("FeatureGroup", Store{Noun: "feature group"})
		s.stores("Domain", Store{Noun: "domain"})
		s.stores("Space", Store{Noun: "space"})
	})
}
