package rules

import (
	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// This file words what is found while the base of a stack is read from AWS.

// NoNameInAWS is the finding for a stack that cannot be looked up in AWS, since its name there is not known.
func NoNameInAWS() judge.Finding {
	return checkedOffline(
		say.Textf("Nothing in the repository gives its name in AWS."),
		say.Textf("Give it that name in .cfn-gate.yml."),
	)
}

// OnlyPartOfDeployedTemplate is the finding for a template that a build adds to, so that AWS's cannot be its base.
func OnlyPartOfDeployedTemplate() judge.Finding {
	return checkedOffline(
		say.Textf("Its file holds only a part of the template that is deployed."),
		say.Textf("Package it, and give the output."),
	)
}

func checkedOffline(cause, remedy say.Text) judge.Finding {
	return judge.Finding{
		Rule:        NotAnalysed,
		Consequence: say.Textf("The stack is checked offline, not against what is deployed"),
		Causes:      []say.Text{cause},
		Remedies:    []say.Text{remedy},
	}
}

// StackNotAtRest is the finding for a deployed stack whose last operation is still running, or has failed.
func StackNotAtRest(status string) judge.Finding {
	return judge.Finding{
		Rule:        NotAnalysed,
		Consequence: say.Textf("The deployed stack is %s, so its template may not say what is running", status),
		Remedies:    []say.Text{say.Textf("Check again once the stack is at rest, and can be updated.")},
	}
}

// DeployedIncludeUnseen is the finding for a deployed template with an include whose old content is not known.
func DeployedIncludeUnseen() judge.Finding {
	return judge.Finding{
		Rule:        NotAnalysed,
		Consequence: say.Textf("A file that the template includes may have changed, which is not seen"),
		Causes:      []say.Text{say.Textf("AWS has only the address that it was uploaded to.")},
		Remedies:    []say.Text{say.Textf("Review it in a change set.")},
	}
}

// DeployedPolicyDiffers is the finding for a stack whose policy in AWS is not the repository's, which is at pos.
func DeployedPolicyDiffers(pos template.Pos, stackHasPolicy bool) judge.Finding {
	cause := say.Textf("The deployed one judges this update.")
	if !stackHasPolicy {
		cause = say.Textf("The stack has no policy, so nothing protects it in AWS.")
	}
	return judge.Finding{
		Rule:        PolicyIneffective,
		Pos:         pos,
		Consequence: say.Textf("The deployed stack policy differs from the repository's"),
		Causes:      []say.Text{cause},
		Remedies: []say.Text{
			say.Textf("Set the repository's with aws cloudformation set-stack-policy, or commit the deployed one."),
		},
	}
}

// DeployedValueMasked is the finding for a parameter whose value at pos cannot be compared with the deployed one.
func DeployedValueMasked(parameter string, pos template.Pos) judge.Finding {
	return judge.Finding{
		Rule:        NotAnalysed,
		Severity:    judge.Notice,
		Pos:         pos,
		Consequence: say.Textf("The value of %s is taken to be the deployed one", parameter),
		Causes:      []say.Text{say.Textf("AWS masks it, so a new value cannot be seen.")},
		Remedies:    []say.Text{say.Textf("If it is new, review the update in a change set.")},
	}
}

// DeployedValueRefused is the finding for a parameter that keeps its deployed value, which its declaration at pos
// no longer allows.
func DeployedValueRefused(parameter string, pos template.Pos) judge.Finding {
	return judge.Finding{
		Rule:        UpdateFails,
		Pos:         pos,
		Consequence: say.Textf("The deployed value of %s is no longer allowed, so the update will fail", parameter),
		Remedies:    []say.Text{say.Textf("Allow it again, or give the parameter another value.")},
	}
}

// DeployedIsNotBase is the finding for a deployed stack that differs from the repository's base in some resources.
func DeployedIsNotBase(ids []string) judge.Finding {
	const maxNamed = 5
	return judge.Finding{
		Rule: NotAnalysed,
		Consequence: say.Textf("The deployed template or its parameters are not the base's, " +
			"so this update brings more than this change"),
		Causes: []say.Text{say.Textf("They differ in %s.", say.Refs(ids, maxNamed))},
		Remedies: []say.Text{say.Textf("A merge was never deployed, or the stack was updated from elsewhere. " +
			"Deploy the base first, or review that part too.")},
	}
}
