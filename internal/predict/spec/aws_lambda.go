package spec

func init() {
	register("Lambda", func(s *service) {
		s.namedBy("Alias", "Name FunctionName")
		s.namedBy("EventSourceMapping", "EventSourceArn FunctionName Topics? Queues? DocumentDBEventSourceConfig?")
		s.versioned("Version LayerVersion")
		s.edits(
			row{types: "EventSourceMapping", paths: "AmazonManagedKafkaEventSourceConfig SelfManagedKafkaEventSourceConfig", source: registry},
		)
	})
}
