package spec

func init() {
	register("Amplify", func(s *service) {
		// The API addresses each by these properties alone.
		s.namedBy("Branch", "BranchName AppId", api("amplify-2017-07-25", "GetBranch"))
		s.namedBy("Domain", "DomainName AppId", api("amplify-2017-07-25", "GetDomainAssociation"))
	})
}
