package spec

func init() {
	register("GuardDuty", func(s *service) {
		s.claims("Detector", api("guardduty-2017-11-28", "CreateDetector"), onlyOne("detector"))
	})
}
