package rules

import (
	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
)

// This file is the part of not-analysed that reports a search which met its limit.

// OfSearchLimits reports an update whose conditions were too many to search in full.
// All the rules draw on that limit, so it is no rule itself: the check asks once they have all run.
func OfSearchLimits(u *judge.Update) []judge.Finding {
	if !u.Sets.GaveUp() {
		return nil
	}
	finding := searchCutShort()
	// A change set has its parameters and its region already.
	if u.ChangeSet != nil {
		finding.Remedies = []say.Text{say.Textf(diffTemplates)}
	}
	return []judge.Finding{finding}
}

// searchCutShort is also what a rule reports when it meets a limit of its own.
func searchCutShort() judge.Finding {
	return judge.Finding{
		Rule: NotAnalysed,
		Consequence: say.Textf("The conditions or policies are too many to search in full, " +
			"so some changes may be missed or reported only as possible"),
		Remedies: []say.Text{say.Textf("Give a parameter file and a region, which settle most conditions.")},
	}
}

// reportIfEngineSpent is called last by each rule that matches IAM policies, in case it met its limit on that work.
func reportIfEngineSpent(p *judge.Pass) {
	if p.Engine.IsOverLimit() {
		p.Report(searchCutShort())
	}
}
