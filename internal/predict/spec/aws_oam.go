package spec

func init() {
	register("Oam", func(s *service) {
		s.claims("Sink", api("oam-2022-06-10", "CreateSink"), onlyOne("sink"))
	})
}
