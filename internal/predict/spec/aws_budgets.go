package spec

func init() {
	register("Budgets", func(s *service) {
		s.namedBy("Budget", "Budget.BudgetName", api("budgets-2016-10-20", "CreateBudget"))
	})
}
