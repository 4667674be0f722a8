package spec

func init() {
	register("IoT", func(s *service) {
		s.namedBy("Policy", "PolicyName", api("iot-2015-05-28", "CreatePolicy"))
	})
}
