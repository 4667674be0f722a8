package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/host/scaffold"
	"github.com/cfn-gate/cfn-gate/internal/judge/plan"
	"github.com/cfn-gate/cfn-gate/internal/report"
)

// describeSetup gives what init prints: what it found, what it wrote, and what is left to do.
func describeSetup(setup *scaffold.Setup, dryRun bool, action string) string {
	var w setupWriter
	w.found(setup)
	w.line("")
	for _, file := range setup.Files {
		w.file(file, dryRun)
	}
	w.exposedStores(setup.Stacks)
	w.nextSteps(setup.Stacks, action)
	return w.String()
}

type setupWriter struct {
	strings.Builder
}

// line writes one line, in which names from the repository stay text.
func (w *setupWriter) line(format string, args ...any) {
	w.WriteString(report.Plain(fmt.Sprintf(format, args...)) + "\n")
}

func (w *setupWriter) found(setup *scaffold.Setup) {
	if len(setup.Stacks) == 0 && len(setup.Apps) == 0 {
		w.line("Found no templates.")
	}
	for _, app := range setup.Apps {
		w.app(app, slices.Contains(setup.Unbuilt, app))
	}
	for _, stack := range setup.Stacks {
		switch {
		case len(stack.Protected) > 0:
			w.line("Found %s: its new policy protects %s.", stack.Name, strings.Join(stack.Protected, ", "))
		case stack.Note != "":
			w.line("Found %s: it has durable stores; %s.", stack.Name, stack.Note)
		case stack.Policy != "":
			w.line("Found %s: it has the policy %s.", stack.Name, stack.Policy)
		default:
			w.line("Found %s: it has no durable store, so it needs no policy.", stack.Name)
		}
	}
	for _, err := range setup.Faults {
		w.line("Skipped %v", err)
	}
}

func (w *setupWriter) app(marker string, isUnbuilt bool) {
	if !plan.IsCDKApp(marker) {
		w.line("Found the app of %s: the workflow builds both sides of it. Check that its commands are yours.", marker)
		return
	}
	w.line("Found the app of %s: the workflow builds both sides of it.", marker)
	w.line("  It installs Node packages. For another language, add your setup steps before it.")
	if isUnbuilt {
		w.line("  To get policies for its stacks, run cdk synth and then cfn-gate init again.")
	}
}

func (w *setupWriter) file(file scaffold.File, dryRun bool) {
	switch {
	case file.Exists && !file.IsExtended:
		w.line("Kept %s, which exists.", file.Path)
	case dryRun:
		w.line("Would write %s:", file.Path)
		for text := range strings.Lines(file.Content) {
			w.line("    %s", strings.TrimSuffix(text, "\n"))
		}
	case file.IsExtended:
		w.line("Added stacks to %s", file.Path)
	default:
		w.line("Wrote %s", file.Path)
	}
}

func (w *setupWriter) exposedStores(stacks []scaffold.Stack) {
	var exposed []scaffold.Exposure
	for _, stack := range stacks {
		exposed = append(exposed, stack.Exposed...)
	}
	if len(exposed) == 0 {
		return
	}
	w.line("")
	w.line("These stores would be safer with Retain (or Snapshot) in the attributes that they lack:")
	for _, store := range exposed {
		w.line("  %s: %s (%s) lacks %s", store.Pos, store.ID, store.Type, strings.Join(store.Lacks, " and "))
	}
}

func (w *setupWriter) nextSteps(stacks []scaffold.Stack, action string) {
	w.line("")
	w.line("Next:")
	if action == "" {
		w.line("  - In the workflow, put the action's owner in place of <owner>.")
	}
	w.line("  - Commit the files, and make the workflow's jobs required in the branch's rules.")
	calls := setPolicyCalls(stacks)
	if len(calls) > 0 {
		w.line("  - Set each policy on its stack. It can be replaced later, but never removed.")
	}
	for _, call := range calls {
		w.line("      %s", call)
	}
}

// setPolicyCalls gives an AWS CLI call for each deployed stack that gets a new policy.
func setPolicyCalls(stacks []scaffold.Stack) []string {
	var calls []string
	for _, stack := range stacks {
		if len(stack.Protected) == 0 {
			continue
		}
		names := slices.Compact(slices.Clone(stack.Deployed))
		if len(names) == 0 {
			names = []string{"STACK"}
		}
		for _, name := range names {
			call := "aws cloudformation set-stack-policy --stack-name " + shellWord(name) +
				" --stack-policy-body " + shellWord("file://"+stack.Policy)
			if stack.Region != "" {
				call += " --region " + shellWord(stack.Region)
			}
			calls = append(calls, call)
		}
	}
	return calls
}

// shellWord quotes text for a POSIX shell, if it needs that.
func shellWord(text string) string {
	if !strings.ContainsAny(text, " \t\n'\"\\$`&|;<>()*?[]{}!#~") {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}
