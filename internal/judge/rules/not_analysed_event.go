package rules

import (
	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// This file words the guesses that the action makes about which commits of an event to compare.

// QueueNotBuilt says that a merge queue's earlier entries are not checked, since no folder has their templates.
// It is a notice: no run could do better, so a warning would only throw sound entries out of the queue.
func QueueNotBuilt() judge.Finding {
	return queueNotChecked(judge.Notice, say.Textf("The templates come from base-dir and head-dir."))
}

// QueueNotRead says that a merge queue's earlier entries are not checked, since their branch cannot be read.
func QueueNotRead(err error) judge.Finding {
	return queueNotChecked(judge.Warning, branchCannotBeRead(err))
}

func queueNotChecked(severity judge.Severity, cause say.Text) judge.Finding {
	remedy := say.Textf("Have the queue merge only pull requests that do not fail, " +
		"so that each entry's own check counts.")
	return judge.Finding{
		Rule:        NotAnalysed,
		Severity:    severity,
		Consequence: say.Textf("Any entries ahead of this one in the merge queue are not checked with it"),
		Causes:      []say.Text{cause},
		Remedies:    []say.Text{remedy},
	}
}

// PreviousCommitGone says that a force push is compared with the default branch, and not with what it replaced.
func PreviousCommitGone(defaultBranch string) judge.Finding {
	return judge.Finding{
		Rule:        NotAnalysed,
		Severity:    judge.Warning,
		Consequence: say.Textf("The push is compared with %s, which may not be what is deployed", defaultBranch),
		Causes:      []say.Text{say.Textf("The branch's previous commit is gone.")},
		Remedies:    []say.Text{say.Textf("If this branch is deployed, review it in a change set.")},
	}
}

// TemplateNotMerged says that a change and its target branch edit a template in ways that conflict.
func TemplateNotMerged(file, branch string) judge.Finding {
	return judge.Finding{
		Rule:        NotAnalysed,
		Severity:    judge.Warning,
		Pos:         template.Pos{File: file},
		Consequence: say.Textf("%s is checked without the latest changes of %s", file, branch),
		Causes:      []say.Text{say.Textf("Both sides change it, in ways that the gate cannot merge.")},
		Remedies:    []say.Text{say.Textf("Bring this branch up to date with %s.", branch)},
	}
}

// BranchTipNotRead says that a change is compared with the last commit of a branch that the checkout knows.
func BranchTipNotRead(branch, commit string, err error) judge.Finding {
	const shortIDLength = 12
	shortID := commit[:min(len(commit), shortIDLength)]
	return judge.Finding{
		Rule:        NotAnalysed,
		Severity:    judge.Warning,
		Consequence: say.Textf("The change is compared with %s, which may no longer be the tip of %s", shortID, branch),
		Causes:      []say.Text{branchCannotBeRead(err)},
		Remedies:    []say.Text{say.Textf("Run the job again when it can.")},
	}
}

func branchCannotBeRead(err error) say.Text {
	return say.Textf("The branch cannot be read (%s).", err.Error())
}
