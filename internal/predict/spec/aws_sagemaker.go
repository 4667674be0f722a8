package spec

func init() {
	register("SageMaker", func(s *service) {
		s.namedBy("Endpoint", "EndpointName", reference)
		s.namedBy("EndpointConfig", "EndpointConfigName", inferred)
		s.namedBy("Model", "ModelName", inferred)
		s.namedBy("NotebookInstance", "NotebookInstanceName", inferred)
		s.stores("NotebookInstance", reference, Store{Noun: "notebook"})
		s.stores("FeatureGroup", reference, Store{Noun: "feature group"})
		s.stores("Domain", reference, Store{Noun: "domain"})
		s.stores("Space", reference, Store{Noun: "space"})
	})
}
