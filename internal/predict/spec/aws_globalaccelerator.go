package spec

func init() {
	register("GlobalAccelerator", func(s *service) {
		s.harms(LosesIdentity, harm{
			types:  "Accelerator",
			on:     Leaves,
			says:   "lose its static addresses",
			source: api("globalaccelerator-2018-08-08", "DeleteAccelerator"),
		})
	})
}
