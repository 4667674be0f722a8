package spec

func init() {
	register("Transfer", func(s *service) {
		s.namedBy("User", "UserName ServerId", api("transfer-2018-11-05", "CreateUser"))
		s.harms(LosesIdentity, harm{
			types:  "Server",
			on:     Leaves,
			says:   "lose its host name and host key",
			source: inferred,
		})
	})
}
