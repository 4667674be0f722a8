package spec

func init() {
	register("Kinesis KinesisVideo", func(s *service) {
		s.stores("Stream KinesisVideo::Stream", Store{Noun: "stream"})
	})
}
