package spec

func init() {
	register("Transfer", func(s *service) {
		s.harms(LosesIdentity, harm{
			types:  "Server",
			on:     Leaves,
			says:   "lose its host name and host key",
			source: inferred,
		})
	})
}
