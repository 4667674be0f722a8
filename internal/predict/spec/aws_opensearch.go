package spec

func init() {
	register("OpenSearchService Elasticsearch OpenSearchServerless", func(s *service) {
		s.stores("Domain Elasticsearch::Domain", reference, Store{Noun: "domain", Durable: true})
		s.stores("OpenSearchServerless::Collection", reference, Store{Noun: "collection", Durable: true})
		s.namedBy("Elasticsearch::Domain", "DomainName", reference)
		s.namedBy("OpenSearchServerless::Collection", "Name",
			api("opensearchserverless-2021-11-01", "CreateCollection"))
		s.sameThingAs("Elasticsearch::Domain", "Domain", reference)
		s.stores("OpenSearchServerless::Index OpenSearchServerless::CollectionIndex", reference, Store{Noun: "index"})
		s.protectedBy("OpenSearchServerless::Collection", "DeletionProtection", reference)
		s.existsOnly("Domain", "DomainEndpointV2", reference, Prerequisite{
			Needs:   "IPAddressType: dualstack",
			IsUnmet: leavesAt("IPAddressType", "ipv4"),
			Unsure:  true,
		})
		openSearchEdits(s)
		openSearchHarms(s)
	})
}

func openSearchEdits(s *service) {
	s.edits(
		row{
			types:   "Domain",
			paths:   "EngineVersion",
			verdict: replaces.because(upgrade),
			decide:  versionUpgrade,
			source:  userGuide,
		},
		row{
			types:   "Elasticsearch::Domain",
			paths:   "ElasticsearchVersion",
			verdict: replaces.because(upgrade),
			decide:  versionUpgrade,
			source:  userGuide,
		},
		row{
			types:   "Domain Elasticsearch::Domain",
			paths:   "VPCOptions",
			verdict: replaces.because("a domain cannot move between a VPC and a public endpoint"),
			decide:  domainNetwork,
			source:  userGuide,
		},
		row{
			types:   "Domain Elasticsearch::Domain",
			paths:   "EncryptionAtRestOptions",
			verdict: replaces.because("encryption can be added in place, but not changed once it is set"),
			decide:  encryption,
			source:  reference,
		},
		row{
			types:   "Elasticsearch::Domain",
			paths:   "NodeToNodeEncryptionOptions",
			verdict: mayReplace.because("it cannot be switched off in place, and AWS gives no rule for what happens"),
			decide:  switchedOff,
			source:  registry,
		},
		row{
			types:   "Elasticsearch::Domain",
			paths:   "AdvancedSecurityOptions",
			verdict: replaces.because("any edit of Enabled replaces a domain of this type"),
			decide:  togglesAdvancedSecurity,
			source:  userGuide,
		},
		row{
			types:   "Domain",
			paths:   "AdvancedSecurityOptions",
			verdict: mayReplace.because("it cannot be switched off in place, and AWS gives no rule for what happens"),
			decide:  switchedOff,
			source:  registry,
		},
		row{
			types:   "Domain",
			paths:   "EngineMode",
			verdict: replaces.because(fixedAtCreation),
			source:  reference,
		},
	)
}

func openSearchHarms(s *service) {
	s.harms(Fails, harm{
		types:  "Domain",
		paths:  "IPAddressType",
		when:   whenever(func(e Edit) bool { return e.Old.Str() == "dualstack" }),
		says:   "a domain cannot go back from dual stack",
		advice: "Keep dualstack.",
		unsure: true,
		source: reference,
	})
}

const upgrade = "a domain is upgraded in place only with UpdatePolicy EnableVersionUpgrade"

func versionUpgrade(e Edit) Verdict {
	verdict := replacesUnlessTrue(e.UpdatePolicy("EnableVersionUpgrade"))
	return verdict.advising("To upgrade in place, add UpdatePolicy: {EnableVersionUpgrade: true}.")
}

func encryption(e Edit) Verdict {
	switch {
	case e.Old == nil:
		return inPlace
	case e.Old.Get("Enabled").True():
		return replaces
	}
	return mayReplace.because("the reference says that changing it once it is written replaces, " +
		"though the service can switch it on in place")
}

// switchedOff may replace a domain if an option that may have been enabled changes.
func switchedOff(e Edit) Verdict {
	before := e.Old.Get("Enabled")
	after := e.New.Get("Enabled")
	if e.mayDiffer(before, after) && mayBeOn(before) {
		return mayReplace
	}
	return inPlace
}

func domainNetwork(e Edit) Verdict {
	if e.Old == nil {
		return mayReplace
	}
	return replacesIf(e.New == nil)
}

func togglesAdvancedSecurity(e Edit) Verdict {
	return e.ifDiffers(e.Old.Get("Enabled"), e.New.Get("Enabled"), Replaces)
}
