package spec

func init() {
	register("Location", func(s *service) {
		s.stores("Tracker", Store{Noun: "tracker"})
		s.stores("GeofenceCollection", Store{Noun: "collection"})
	})
}
