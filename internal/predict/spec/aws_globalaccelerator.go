package spec

func init() {
	register("GlobalAccelerator", func(s *service) {
		s.harms(LosesIdentity, harm{types: "Accelerator", on: Leaves, source: api, says: "lose its static addresses"})
	})
}
