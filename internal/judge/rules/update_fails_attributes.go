package rules

import (
	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
)

// This file is the part of update-fails that words an attribute which is read but does not exist.

func missingAttributeFinding(p *judge.Pass, missing *judge.MissingAttribute) judge.Finding {
	name := say.Code(missing.Name)
	certain := !missing.Prerequisite.Unsure && p.Sets.IsCertain(missing.When)
	problem := say.Textf("%s has no %s to read", say.Resource(missing.Resource), name)
	cause := say.Textf("The template reads %s, which exists only with %s.", name, say.Code(missing.Prerequisite.Needs))
	return judge.Finding{
		ID:          missing.Resource.ID,
		Possible:    !certain,
		When:        missing.When,
		Pos:         missing.ReadAt,
		Consequence: soUpdateFails(problem, certain),
		Causes:      []say.Text{cause, say.When(p.Sets.Describe(missing.When))},
		Remedies:    []say.Text{say.Textf("Give the resource that setting, or take out what reads the attribute.")},
	}
}
