package report

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
)

// acceptLines gives the configuration that accepts up to most of the blocking findings, or "".
func (v View) acceptLines(most int) string {
	var entries []string
	seen := map[string]bool{}
	for _, stack := range v.Stacks {
		for _, f := range stack.Findings {
			if !f.Blocks(v.FailOn) || v.Config == "" {
				continue
			}
			entry := "  - {stack: " + yamlText(stack.Name)
			if f.LogicalID != "" {
				entry += ", resource: " + yamlText(f.LogicalID)
			}
			if entry += ", rule: " + f.Rule + ", reason: say why}"; !seen[entry] {
				entries, seen[entry] = append(entries, entry), true
			}
		}
	}
	if len(entries) == 0 {
		return ""
	} else if len(entries) > most {
		entries = append(entries[:most], fmt.Sprintf("  # and %d more", len(entries)-most))
	}
	start := "accept:\n"
	if v.Accepts {
		start = "# Under the accept key that is there. An entry that the base has counts again only with a new reason.\n"
	}
	return start + strings.Join(entries, "\n") + "\n"
}

func yamlText(text string) string {
	plain := text != "" && !strings.ContainsFunc(text, func(r rune) bool { return !isWord(r) }) && text[0] != '-' &&
		!slices.Contains([]string{"true", "false", "yes", "no", "on", "off", "null"}, strings.ToLower(text))
	if plain {
		return text
	}
	return defuseQuoted(strconv.Quote(text))
}

func isWord(r rune) bool {
	return r >= 'a' && r <= 'z' || r >= 'A' && r <= 'Z' || r >= '0' && r <= '9' || strings.ContainsRune("/._-", r)
}

// overrides lists the stacks that their policy blocks, together if one override policy serves them.
func (v View) overrides() []family {
	var all []family
	index := map[string]int{}
	for i, stack := range v.Stacks {
		if stack.Override != "" && slices.ContainsFunc(stack.Findings, func(f audit.Finding) bool { return f.Rule == rules.PolicyDenied.Name && f.Blocks(v.FailOn) }) {
			if _, ok := index[stack.Override]; !ok {
				index[stack.Override], all = len(all), append(all, nil)
			}
			all[index[stack.Override]] = append(all[index[stack.Override]], &v.Stacks[i])
		}
	}
	return all
}

const overrideFile = "override.json"

func overrideCalls(f family) string {
	return strings.Join(f[:min(len(f), mostNames)].distinct(overrideCall), "")
}

// overrideCall gives the AWS CLI call that uses an override policy.
func overrideCall(stack *audit.StackReport) string {
	name, template := "STACK", "TEMPLATE"
	isShellWord := func(text string) bool { return !strings.ContainsFunc(text, func(r rune) bool { return !isWord(r) }) }
	if stack.Name != stack.Template && isShellWord(stack.Name) && !strings.ContainsAny(stack.Name, "/.") {
		name = stack.Name
	}
	if isShellWord(stack.Template) && !stack.NoTemplate {
		template = stack.Template
	}
	return "aws cloudformation update-stack --stack-name " + name + " --template-body file://" + template + " \\\n" +
		"  --stack-policy-during-update-body file://" + overrideFile + "\n"
}

func (v View) overrideAdvice() string {
	tell := "give it here with --override-policy"
	if v.Config != "" {
		tell = "name it as the stack's override-policy in " + v.Config + "; one that the base has counts again only if it is edited"
	}
	return "Add your usual parameters and capabilities. The caller needs cloudformation:SetStackPolicy. To let this check pass, " + tell + ". " +
		"Change sets (aws cloudformation deploy, sam deploy, cdk deploy) take no override: " +
		"run set-stack-policy with this policy before the deployment, and again with the usual one after it."
}
