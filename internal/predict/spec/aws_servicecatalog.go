package spec

func init() {
	register("ServiceCatalog", func(s *service) {
		const model = "servicecatalog-2015-12-10"
		s.claims("LaunchRoleConstraint", api(model, "CreateConstraint"), onePer("product", "ProductId", "PortfolioId"))
		s.claims("TagOption", api(model, "CreateTagOption"), perhaps(onePer("tag", "Key", "Value")))
	})
}
