package rules

import (
	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// This file words the faults in input files that do not end a check, because the change did not bring them.

// UnreadableCandidate is the finding for a file that was only guessed to be a stack's, and cannot be read.
func UnreadableCandidate(fault error) judge.Finding {
	return unreadableInput(fault, say.Textf("The file looks like a stack's, but cannot be read, so it is not checked"))
}

// UnreadableOnBothSides is the finding for a file that a stack can be checked without, and that neither side can
// read. kind says what it is, such as "stack policy".
func UnreadableOnBothSides(kind string, fault error) judge.Finding {
	return unreadableInput(fault,
		say.Textf("The %s cannot be read, here or at the base, so the change is checked without it", kind))
}

// UnreadableTemplate is the finding for a template that neither side can read.
func UnreadableTemplate(fault error) judge.Finding {
	return unreadableInput(fault,
		say.Textf("The template cannot be read, here or at the base, so the change is not checked"))
}

// UnreadablePart is the finding for a nested template or an include that changes, and that the base cannot read.
func UnreadablePart(file string, fault error) judge.Finding {
	return unreadableInput(fault,
		say.Textf("%s changes, and cannot be read at the base, so the stack is checked without it", file))
}

// UnreadableBaseTemplate is the finding for a template that only the base cannot read.
func UnreadableBaseTemplate(file string, fault error) judge.Finding {
	return judge.Finding{
		Rule:        NotAnalysed,
		Pos:         template.Pos{File: file},
		Consequence: say.Textf("The base's template cannot be read, so the change is not checked"),
		Causes:      []say.Text{say.Textf("At the base: %s.", fault.Error())},
		Remedies:    []say.Text{say.Textf("Review this change in a change set; later ones will be checked.")},
	}
}

func unreadableInput(err error, consequence say.Text) judge.Finding {
	fault := template.AsError(err)
	return judge.Finding{
		Rule:        NotAnalysed,
		Pos:         template.Pos{File: fault.Pos.File, Line: fault.Pos.Line},
		Consequence: consequence,
		Causes:      []say.Text{say.Code(fault.Cause).Sentence()},
		Remedies:    []say.Text{say.Textf("Correct the file, and later changes will be checked.")},
	}
}
