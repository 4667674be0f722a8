package spec

import "github.com/cfn-gate/cfn-gate/internal/predict/value"

func init() {
	register("OpenSearchService Elasticsearch OpenSearchServerless", func(s *service) {
		s.stores("Domain Elasticsearch::Domain", reference, Store{Noun: "domain", Durable: true})
		s.stores("OpenSearchServerless::Collection", reference, Store{Noun: "collection", Durable: true})
		s.namedBy("Elasticsearch::Domain", "DomainName", reference)
		s.namedBy("OpenSearchServerless::Collection", "Name", api("opensearchserverless-2021-11-01", "CreateCollection"))
		s.sameThingAs("Elasticsearch::Domain", "Domain", reference)
		s.edits(
			row{types: "Domain", paths: "EngineVersion", source: userGuide, verdict: replaces.because(upgrade), decide: versionUpgrade},
			row{types: "Elasticsearch::Domain", paths: "ElasticsearchVersion", source: userGuide, verdict: replaces.because(upgrade), decide: versionUpgrade},
			row{types: "Domain Elasticsearch::Domain", paths: "VPCOptions", source: userGuide, verdict: replaces.because("a domain cannot move between a VPC and a public endpoint"),
				decide: func(e Edit) Verdict {
					if e.Old == nil {
						return mayReplace
					}
					return replacesIf(e.New == nil)
				}},
			row{types: "Domain Elasticsearch::Domain", paths: "EncryptionAtRestOptions", source: reference, decide: encryption,
				verdict: replaces.because("encryption can be added in place, but not changed once it is set")},
			row{types: "Elasticsearch::Domain", paths: "NodeToNodeEncryptionOptions", source: registry, decide: switchedOff,
				verdict: mayReplace.because("it cannot be switched off in place, and AWS gives no rule for what happens")},
			row{types: "Elasticsearch::Domain", paths: "AdvancedSecurityOptions", source: userGuide, verdict: replaces.because("any edit of Enabled replaces a domain of this type"),
				decide: func(e Edit) Verdict { return e.ifDiffers(e.Old.Get("Enabled"), e.New.Get("Enabled"), Replaces) }},
			row{types: "Domain", paths: "AdvancedSecurityOptions", source: registry, decide: switchedOff,
				verdict: mayReplace.because("it cannot be switched off in place, and AWS gives no rule for what happens")},
			row{types: "Domain", paths: "EngineMode", source: reference, verdict: replaces.because(fixedAtCreation)},
		)
		s.stores("OpenSearchServerless::Index OpenSearchServerless::CollectionIndex", reference, Store{Noun: "index"})
		s.protectedBy("OpenSearchServerless::Collection", "DeletionProtection", reference)
		s.nameLimit("Domain", "DomainName", 28, api("opensearch-2021-01-01", "CreateDomain"))
		s.harms(Fails, harm{types: "Domain", paths: "IPAddressType", when: holds(func(e Edit) bool { return e.Old.Str() == "dualstack" }), source: reference, unsure: true,
			says: "a domain cannot go back from dual stack", advice: "Keep dualstack."})
	})
}

const upgrade = "a domain is upgraded in place only with UpdatePolicy EnableVersionUpgrade"

func versionUpgrade(e Edit) Verdict {
	return replacesUnlessTrue(e.UpdatePolicy("EnableVersionUpgrade")).advising("To upgrade in place, add UpdatePolicy: {EnableVersionUpgrade: true}.")
}

func encryption(e Edit) Verdict {
	switch enabled := e.Old.Get("Enabled"); {
	case e.Old == nil:
		return inPlace
	case !enabled.True():
		return mayReplace.because("the reference says that changing it once it is written replaces, though the service can switch it on in place")
	}
	return replaces
}

func switchedOff(e Edit) Verdict {
	before, after := e.Old.Get("Enabled"), e.New.Get("Enabled")
	if differ, _ := e.Differ(before, after); differ && (before.True() || before.Has(value.HasUnknown)) {
		return mayReplace
	}
	return inPlace
}
