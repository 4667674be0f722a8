package spec

import "github.com/cfn-gate/cfn-gate/internal/predict/value"

func init() {
	register("WAFv2", func(s *service) {
		s.namedBy("WebACL", "Name Scope", api("wafv2-2019-07-29", "CreateWebACL"))
		s.namedBy("IPSet", "Name Scope", api("wafv2-2019-07-29", "CreateIPSet"))
		s.namedBy("RegexPatternSet", "Name Scope", api("wafv2-2019-07-29", "CreateRegexPatternSet"))
		s.namedBy("RuleGroup", "Name Scope", api("wafv2-2019-07-29", "CreateRuleGroup"))
		s.edits(row{
			types: "RuleGroup",
			paths: "Capacity",
			// The update call takes no capacity, so the edit may also be ignored.
			verdict: mayRefuse.because("the capacity is fixed when a rule group is created").
				advising("Change its Name too, so that a new rule group is made."),
			source: api("wafv2-2019-07-29", "CreateRuleGroup"),
		})
		s.harms(Fails, harm{
			types:  "WebACL RuleGroup",
			paths:  "Rules/*/Priority",
			when:   repeatsRulePriority,
			says:   "two of its rules have {the same priority}",
			advice: "Give each rule a Priority of its own.",
			source: api("wafv2-2019-07-29", "CreateWebACL"),
		})
	})
}

// repeatsRulePriority finds two rules of one priority, where there were none.
func repeatsRulePriority(e Edit) Hit {
	priority := repeatedRulePriority(e.New)
	if priority == nil || repeatedRulePriority(e.Old) != nil {
		return Hit{}
	}
	return Hit{Found: true, Amount: "the priority " + plain(priority)}
}

// repeatedRulePriority gives a known priority that a list has twice, or nil.
func repeatedRulePriority(priorities *value.Value) *value.Value {
	seen := map[float64]bool{}
	for _, written := range priorities.Each() {
		priority, isKnown := number(written)
		if !isKnown {
			continue
		}
		if seen[priority] {
			return written
		}
		seen[priority] = true
	}
	return nil
}
