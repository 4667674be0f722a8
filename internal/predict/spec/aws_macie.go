package spec

func init() {
	register("Macie", func(s *service) {
		s.claims("Session", reference, onlyOne("Macie session"))
	})
}
