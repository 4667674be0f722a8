package spec

func init() {
	register("Location", func(s *service) {
		s.stores("Tracker", reference, Store{Noun: "tracker"})
		s.stores("GeofenceCollection", reference, Store{Noun: "collection"})
	})
}
