package rules

import (
	"fmt"
	"path"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/stacks"
)

// This file words the gaps that the search for stacks finds.

const (
	giveFolders  = "Build both revisions, and give the two folders as base-dir and head-dir."
	correctEntry = "Correct the entry, or take it out."
	laterChecked = "Once the file is correct, later changes will be checked."
	listTheStack = "List the stack in the configuration, with its template and parameters."
)

// OfGap words a gap. folder is that of the head's generated templates, if it has one.
func OfGap(gap stacks.Gap, folder string) judge.Finding {
	if gap.Kind == stacks.FileUnused {
		gap.File = path.Join(folder, gap.File)
		gap.Pos.File = gap.File
	}
	finding := judge.Finding{Rule: NotAnalysed, Pos: gap.Pos, Lines: gapLines(gap)}
	if gap.Unsure {
		finding.Severity = judge.Notice
	}
	return finding
}

func gapLines(gap stacks.Gap) []string {
	switch gap.Kind {
	case stacks.FileUnused:
		return unusedFileLines(gap)
	case stacks.AppNotBuilt, stacks.AppOutputUnchanged:
		return appLines(gap)
	case stacks.StackNotRead:
		verb := " changes"
		if gap.Update.Obstacle.IsRemoval {
			verb = " is removed"
		}
		return []string{
			"The stack " + gap.Update.Name + verb + ", and what that does is not known",
			WhyUnread(gap.Update),
			"Review it in a change set. " + giveFolders,
		}
	case stacks.PartNotExpanded:
		return []string{
			"The stack " + gap.Update.Name + " changes in a part that only " + gap.Update.Head.ByTool.Tool.Name + " can expand",
			"The change is in " + gap.Subject + ".",
			giveFolders,
		}
	case stacks.FilesNotSearched:
		return []string{
			fmt.Sprintf("%d files were not searched for stacks that use the changed ones", len(gap.Others)),
			"They are not in the checkout, and fetching them would spend the API's rate limit.",
			"Check the whole repository out before this step.",
		}
	case stacks.NoTemplateInFolders:
		return []string{
			"Neither folder holds a template, so nothing is checked",
			"They are " + gap.Others[0] + " and " + gap.Others[1] + ".",
			"Give the folders that the build writes to.",
		}
	case stacks.SubmoduleChanged:
		return []string{
			"The submodule " + gap.File + " changes, and what that does to " + gap.Subject + " is not known",
			"The files of a submodule are not read.",
			"Check out both revisions with their submodules, and give the folders as base-dir and head-dir.",
		}
	case stacks.DeployFileUnreadable:
		return []string{gap.File + " cannot be read, so what it says of stacks is not checked", say.Sentence(gap.Fault.Cause), laterChecked}
	case stacks.DeployFileUnreadableAtBase:
		return []string{gap.File + " cannot be read at the base, so what its edit does is not known", say.Sentence(gap.Fault.Cause), laterChecked}
	case stacks.EntryMatchesNoFile, stacks.EntryMatchesNoStack, stacks.EntryLeftBehind, stacks.PolicyOverruled:
		return entryLines(gap)
	}
	return valuesLines(gap)
}

func unusedFileLines(gap stacks.Gap) []string {
	changes := gap.File + " changes, and what that does is not known"
	switch {
	case gap.Reason == stacks.OnlyHeader:
		return []string{changes, "It is the start of a template, with no resources.", giveFolders}
	case gap.Role == stacks.Template, gap.Role == stacks.Fragment:
		return []string{changes, "It holds resources, but is no part of a stack that the gate can read.", giveFolders}
	case gap.Role == stacks.Policy:
		return []string{
			"The stack policy " + gap.File + " changes, and no stack is known to have it",
			"Name it as a stack's policy in the configuration, and changes will be checked against it.",
		}
	case gap.Role == stacks.Values:
		return []string{"The parameter file " + gap.File + " changes, and no stack is known to use it", listTheStack}
	}
	return []string{gap.File + " changes, and declares no stack that is checked"}
}

func appLines(gap stacks.Gap) []string {
	const (
		neverRun = "They exist only once its code has run, which the gate never does."
		remedy   = giveFolders + " cfn-gate init writes such a workflow."
	)
	switch {
	case gap.Kind == stacks.AppOutputUnchanged:
		return []string{
			"The app of " + gap.Subject + " may change, and its committed output does not",
			"If the output was not built again, what the change does to its stacks is not known.",
			remedy,
		}
	case gap.Unsure:
		return []string{"The app of " + gap.Subject + " may read " + gap.File + ", and its stacks are not checked", neverRun, remedy}
	}
	return []string{"The app of " + gap.Subject + " changes, and what that does to its stacks is not known", neverRun, remedy}
}

func entryLines(gap stacks.Gap) []string {
	const inVain = ", so this entry's settings apply to nothing"
	switch gap.Kind {
	case stacks.EntryMatchesNoFile:
		return []string{"The path " + gap.Subject + " matches no file" + inVain, correctEntry}
	case stacks.EntryMatchesNoStack:
		return []string{"The name " + gap.Subject + " matches no stack" + inVain, correctEntry}
	case stacks.EntryLeftBehind:
		return []string{"The configuration does not follow " + gap.Subject + " to " + gap.Others[0] + inVain, correctEntry}
	}
	return []string{
		"The policy " + gap.Others[0] + " is not applied to the stack " + gap.Update.Name,
		"A stack has one policy, and a more specific entry gives it " + gap.Update.Base.Policy + ".",
	}
}

func valuesLines(gap stacks.Gap) []string {
	switch gap.Kind {
	case stacks.ValuesFitSeveral:
		return []string{
			"The parameter file " + gap.File + " changes, and which template it is for is not known",
			"Its keys fit " + say.List(gap.Others, 3) + ".",
			listTheStack,
		}
	case stacks.ValueWithoutParameter:
		return []string{
			"The parameter file " + gap.File + " no longer fits " + gap.Others[0] + ", so its update may fail",
			"The template has no parameter " + gap.Subject + ". CloudFormation refuses such a value, unless the deploy tool leaves it out.",
			"Add the parameter to the template, or take the value out.",
		}
	case stacks.ValuesMayReplaceRemoved:
		return []string{
			"If " + gap.File + " takes the place of a removed parameter file, what its values change is not known",
			"It is new to the stack " + gap.Update.Name + ", and " + gap.Others[0] + " is gone.",
			"Move or rename in one change, and edit the values in the next.",
		}
	}
	return []string{gap.File + " is new to the stack " + gap.Update.Name + ", so it is used from the next change on"}
}

// WhyUnread says in a sentence what keeps an update from being checked. It gives "" if nothing does.
func WhyUnread(u *stacks.Update) string {
	name := u.Obstacle.Template
	switch u.Obstacle.Kind {
	case stacks.TemplateIsRemote:
		return "Its template comes from " + name + "."
	case stacks.TemplateIsLFSPointer:
		return name + " is a Git LFS pointer, not the file itself."
	case stacks.TemplateNeedsRendering:
		return name + " becomes a template only when a build renders it."
	case stacks.TemplateIsMissing:
		return "Its template, " + name + ", is not in the repository."
	case stacks.NewTemplateIsMissing:
		return "Its template is now " + name + ", which is not in the repository."
	case stacks.OldTemplateIsMissing:
		return "Its template was " + name + ", which is not in the repository."
	case stacks.TemplateBecomesRemote:
		return "It seems to take its template from " + name + " now."
	case stacks.TemplateIsSplit:
		return name + " seems to become " + u.Head.Template + ", and only a script says how the fragments are joined."
	}
	return ""
}

// OfUnreadableConfig words the fault of a configuration that was broken at the base too.
func OfUnreadableConfig(fault *template.Error) judge.Finding {
	cause := "In it, " + fault.Cause
	if !strings.HasSuffix(cause, "?") {
		cause += "."
	}
	return judge.Finding{Rule: NotAnalysed, Pos: fault.Pos, Lines: []string{
		"The configuration cannot be read, here or at the base, so the change is checked without it",
		cause,
		"Correct the file, and later changes will use it.",
	}}
}

// RuledOut words an error that a template has only with other values than its production stack's.
// when names such values, if they are known.
func RuledOut(finding judge.Finding, when string) judge.Finding {
	values := "This happens only with other values than those of the stacks that the repository declares."
	if when != "" {
		values = "This happens only when " + when + ", which is so for no stack that the repository declares."
	}
	return judge.Finding{Rule: NotAnalysed, Severity: judge.Notice, ID: finding.ID, Pos: finding.Pos, Lines: []string{
		"In a stack that is deployed from elsewhere: " + finding.FromLines().Consequence.String(),
		values,
		"If there is such a stack, list it in the configuration.",
	}}
}

// DeniedIfApplied words an error that a stack has only under a policy which another entry overrules.
func DeniedIfApplied(finding judge.Finding, policy string) judge.Finding {
	return judge.Finding{Rule: NotAnalysed, ID: finding.ID, Pos: finding.Pos, Lines: []string{
		"If the stack has the policy " + policy + ": " + finding.FromLines().Consequence.String(),
		"The configuration gives it that policy, and a more specific entry gives it another.",
		"Change the entries so that only the stack's real policy matches it.",
	}}
}
