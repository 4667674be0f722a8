package spec

func init() {
	register("CE", func(s *service) {
		s.namedBy("CostCategory", "Name", api("ce-2017-10-25", "CreateCostCategoryDefinition"))
	})
}
