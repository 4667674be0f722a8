package spec

func init() {
	register("Config", func(s *service) {
		s.claims("ConfigurationRecorder", api("config-2014-11-12", "PutConfigurationRecorder"), onlyOne("recorder"))
		s.claims("DeliveryChannel", api("config-2014-11-12", "PutDeliveryChannel"), onlyOne("delivery channel"))
	})
}
