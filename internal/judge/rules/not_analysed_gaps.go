package rules

import (
	"path"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/stacks"
)

// This file words the gaps that the search for stacks finds.

const (
	buildIt      = "To have it built and checked, give --build-command and --build-output, or the inputs of those names."
	correctEntry = "Correct the entry, or take it out."
	laterChecked = "Once the file is correct, later changes will be checked."
	listTheStack = "List the stack in the configuration, with its template and parameters."
)

// gapWords is what is said of a gap. The cause and the remedy may be empty.
type gapWords struct {
	consequence, cause, remedy say.Text
}

func (w gapWords) finding(pos template.Pos) judge.Finding {
	return judge.Finding{
		Rule:        NotAnalysed,
		Pos:         pos,
		Consequence: w.consequence,
		Causes:      []say.Text{w.cause},
		Remedies:    []say.Text{w.remedy},
	}
}

// OfGap words a gap. folder is that of the head's generated templates, if it has one.
func OfGap(gap stacks.Gap, folder string) judge.Finding {
	if gap.Kind == stacks.FileUnused {
		gap.File = path.Join(folder, gap.File)
		gap.Pos.File = gap.File
	}
	finding := wordGap(gap).finding(gap.Pos)
	if gap.Unsure {
		finding.Severity = judge.Notice
	}
	return finding
}

func wordGap(gap stacks.Gap) gapWords {
	if gap.MayBeBuilt {
		return wordBuildInput(gap)
	}
	switch gap.Kind {
	case stacks.BaseNotBuilt, stacks.DependenciesChanged:
		return wordBuild(gap)
	case stacks.FileUnused:
		return wordUnusedFile(gap)
	case stacks.AppNotBuilt, stacks.AppOutputUnchanged:
		return wordUnbuiltApp(gap)
	case stacks.StackNotRead, stacks.PartNotExpanded:
		return wordUnreadStack(gap)
	case stacks.FilesNotSearched, stacks.NoTemplateInFolders, stacks.SubmoduleChanged:
		return wordMissingFiles(gap)
	case stacks.DeployFileUnreadable, stacks.DeployFileUnreadableAtBase:
		return wordUnreadableDeployFile(gap)
	case stacks.EntryMatchesNoFile, stacks.EntryMatchesNoStack, stacks.EntryLeftBehind, stacks.PolicyOverruled:
		return wordUnusedEntry(gap)
	}
	return wordParameterFile(gap)
}

func wordUnusedFile(gap stacks.Gap) gapWords {
	changes := say.Textf("%s changes, and what that does is not known", gap.File)
	switch {
	case gap.Reason == stacks.OnlyHeader:
		return gapWords{
			consequence: changes,
			cause:       say.Textf("It is the start of a template, with no resources."),
			remedy:      say.Textf(buildIt),
		}
	case gap.Role == stacks.Template, gap.Role == stacks.Fragment:
		return gapWords{
			consequence: changes,
			cause:       say.Textf("It holds resources, but is no part of a stack that the gate can read."),
			remedy:      say.Textf(buildIt),
		}
	case gap.Role == stacks.Policy:
		return gapWords{
			consequence: say.Textf("The stack policy %s changes, and no stack is known to have it", gap.File),
			remedy: say.Textf("Name it as a stack's policy in the configuration, " +
				"and changes will be checked against it."),
		}
	case gap.Role == stacks.Values:
		return gapWords{
			consequence: say.Textf("The parameter file %s changes, and no stack is known to use it", gap.File),
			remedy:      say.Textf(listTheStack),
		}
	}
	return gapWords{consequence: say.Textf("%s changes, and declares no stack that is checked", gap.File)}
}

func wordUnbuiltApp(gap stacks.Gap) gapWords {
	app := say.Textf("The app of %s", gap.Subject)
	words := gapWords{
		consequence: say.Textf("%s changes, and what that does to its stacks is not known", app),
		cause:       say.Textf("They exist only once its code has run, which the gate does only when asked."),
		remedy:      say.Textf("Run cfn-gate check --build, or give the action build: true."),
	}
	if path.Base(gap.Subject) != "cdk.json" {
		words.remedy = say.Textf(buildIt)
	}
	switch {
	case gap.Kind == stacks.AppOutputUnchanged:
		words.consequence = say.Textf("%s may change, and its committed output does not", app)
		words.cause = say.Textf("If the output was not built again, what the change does to its stacks is not known.")
	case gap.Unsure:
		words.consequence = say.Textf("%s may read %s, and its stacks are not checked", app, gap.File)
	}
	return words
}

func wordBuildInput(gap stacks.Gap) gapWords {
	name := gap.File
	if gap.Update != nil {
		name = gap.Update.Name
	}
	return gapWords{consequence: say.Textf("%s changes, and is checked only through what the build writes", name)}
}

func wordBuild(gap stacks.Gap) gapWords {
	if gap.Kind == stacks.BaseNotBuilt {
		return gapWords{
			consequence: say.Textf("At the base, %s does not build, so what the change does to its stacks is not known",
				gap.Subject),
			cause:  say.Plain(gap.Fault.Cause).Sentence(),
			remedy: say.Textf("Review this change in a change set. Once the base builds, later ones will be checked."),
		}
	}
	return gapWords{
		consequence: say.Textf("The packages of the app of %s change, and what that does may not be seen", gap.Subject),
		cause:       say.Textf("The gate installs packages only for Node.js. Both sides ran with those that are there."),
		remedy:      say.Textf("To install each side's own, give a --build-command that does so."),
	}
}

func wordUnreadStack(gap stacks.Gap) gapWords {
	update := gap.Update
	if gap.Kind == stacks.PartNotExpanded {
		tool := update.Head.ByTool.Tool.Name
		return gapWords{
			consequence: say.Textf("The stack %s changes in a part that only %s can expand", update.Name, tool),
			cause:       say.Textf("The change is in %s.", gap.Subject),
			remedy:      say.Textf(buildIt),
		}
	}
	verb := "changes"
	if update.Obstacle.IsRemoval {
		verb = "is removed"
	}
	return gapWords{
		consequence: say.Textf("The stack %s %s, and what that does is not known", update.Name, verb),
		cause:       say.Plain(WhyUnread(update)),
		remedy:      say.Textf("Review it in a change set. " + buildIt),
	}
}

func wordMissingFiles(gap stacks.Gap) gapWords {
	switch gap.Kind {
	case stacks.FilesNotSearched:
		return gapWords{
			consequence: say.Textf("%d files were not searched for stacks that use the changed ones", len(gap.Others)),
			cause:       say.Textf("They are not in the checkout, and fetching them would spend the API's rate limit."),
			remedy:      say.Textf("Check the whole repository out before this step."),
		}
	case stacks.NoTemplateInFolders:
		return gapWords{
			consequence: say.Textf("Neither folder holds a template, so nothing is checked"),
			cause:       say.Textf("They are %s and %s.", gap.Others[0], gap.Others[1]),
			remedy:      say.Textf("Give the folders that the build writes to."),
		}
	}
	return gapWords{
		consequence: say.Textf("The submodule %s changes, and what that does to %s is not known",
			gap.File, gap.Subject),
		cause: say.Textf("The files of a submodule are not read."),
		remedy: say.Textf("Check out both revisions with their submodules, " +
			"and give the folders as base-dir and head-dir."),
	}
}

func wordUnreadableDeployFile(gap stacks.Gap) gapWords {
	words := gapWords{
		consequence: say.Textf("%s cannot be read, so what it says of stacks is not checked", gap.File),
		cause:       say.Plain(gap.Fault.Cause).Sentence(),
		remedy:      say.Textf(laterChecked),
	}
	if gap.Kind == stacks.DeployFileUnreadableAtBase {
		words.consequence = say.Textf("%s cannot be read at the base, so what its edit does is not known", gap.File)
	}
	return words
}

func wordUnusedEntry(gap stacks.Gap) gapWords {
	var problem say.Text
	switch gap.Kind {
	case stacks.EntryMatchesNoFile:
		problem = say.Textf("The path %s matches no file", gap.Subject)
	case stacks.EntryMatchesNoStack:
		problem = say.Textf("The name %s matches no stack", gap.Subject)
	case stacks.EntryLeftBehind:
		problem = say.Textf("The configuration does not follow %s to %s", gap.Subject, gap.Others[0])
	default:
		applied := gap.Update.Base.Policy
		return gapWords{
			consequence: say.Textf("The policy %s is not applied to the stack %s", gap.Others[0], gap.Update.Name),
			cause:       say.Textf("A stack has one policy, and a more specific entry gives it %s.", applied),
		}
	}
	return gapWords{
		consequence: say.Textf("%s, so this entry's settings apply to nothing", problem),
		remedy:      say.Textf(correctEntry),
	}
}

func wordParameterFile(gap stacks.Gap) gapWords {
	const maxTemplates = 3
	file := say.Textf("The parameter file %s", gap.File)
	switch gap.Kind {
	case stacks.ValuesFitSeveral:
		return gapWords{
			consequence: say.Textf("%s changes, and which template it is for is not known", file),
			cause:       say.Textf("Its keys fit %s.", say.List(gap.Others, maxTemplates)),
			remedy:      say.Textf(listTheStack),
		}
	case stacks.ValueWithoutParameter:
		return gapWords{
			consequence: say.Textf("%s no longer fits %s, so its update may fail", file, gap.Others[0]),
			cause: say.Textf("The template has no parameter %s. "+
				"CloudFormation refuses such a value, unless the deploy tool leaves it out.", gap.Subject),
			remedy: say.Textf("Add the parameter to the template, or take the value out."),
		}
	case stacks.ValuesMayReplaceRemoved:
		return gapWords{
			consequence: say.Textf("If %s takes the place of a removed parameter file, "+
				"what its values change is not known", gap.File),
			cause:  say.Textf("It is new to the stack %s, and %s is gone.", gap.Update.Name, gap.Others[0]),
			remedy: say.Textf("Move or rename in one change, and edit the values in the next."),
		}
	}
	return gapWords{
		consequence: say.Textf("%s is new to the stack %s, so it is used from the next change on",
			gap.File, gap.Update.Name),
	}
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
	cause := say.Textf("In it, %s.", fault.Cause)
	endsWithHint := strings.HasSuffix(fault.Cause, "?")
	if endsWithHint {
		cause = say.Textf("In it, %s", fault.Cause)
	}
	words := gapWords{
		consequence: say.Textf("The configuration cannot be read, here or at the base, " +
			"so the change is checked without it"),
		cause:  cause,
		remedy: say.Textf("Correct the file, and later changes will use it."),
	}
	return words.finding(fault.Pos)
}
