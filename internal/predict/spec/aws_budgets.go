package spec

func init() {
	register("Budgets", func(s *service) {
		s.namedBy("Budget", "Budget.BudgetName")
	})
}
