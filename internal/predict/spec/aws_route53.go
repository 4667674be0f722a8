package spec

func init() {
	register("Route53", func(s *service) {
		s.stores("HostedZone", Store{Noun: "hosted zone", Durable: true})
		s.namedBy("RecordSet", "Name Type HostedZoneId? HostedZoneName? SetIdentifier?")
		s.namedBy("RecordSetGroup", "RecordSets HostedZoneId? HostedZoneName?")
		s.edits(
			row{types: "HostedZone", paths: "DelegationSetId", source: registry, verdict: mayReplace.because(fixedAtCreation)},
		)
	})
}
