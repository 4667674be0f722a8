// Package explain describes a rule or a resource type, for `cfn-gate explain` and docs/rules.md.
package explain

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
	"github.com/cfn-gate/cfn-gate/internal/read/suggest"
)

// Topic describes the rule or type of that name, or lists the rules for "".
func Topic(name string, catalog *spec.Catalog) (string, error) {
	var b strings.Builder
	if name == "" {
		for _, r := range rules.All {
			fmt.Fprintf(&b, "%-25s %-8s %s\n", r.Name, r.Severity, r.Summary)
		}
		return b.String(), nil
	}
	if r := rules.Find(name); r != nil {
		fmt.Fprintf(&b, "%s (%s by default): %s.\n\n%s\n\nWhat to do:\n", r.Name, r.Severity, r.Summary, wrap(r.Reason, "", ""))
		for _, remedy := range r.Remedies {
			b.WriteString(wrap(remedy, "  - ", "    ") + "\n")
		}
		return b.String(), nil
	}
	if !strings.Contains(name, ":") {
		return "", fmt.Errorf("there is no rule %q%s", name, suggest.Hint(name, rules.Names()))
	}
	names := catalog.Names()
	if i := slices.IndexFunc(names, func(known string) bool {
		return strings.EqualFold(known, name) || strings.EqualFold(known, "AWS::"+name)
	}); i >= 0 {
		name = names[i]
	}
	t := catalog.Lookup(name)
	switch {
	case strings.HasPrefix(name, "AWS::Serverless::"):
		return name + " belongs to the SAM transform. It is judged as the resources that it generates; explain their types, such as AWS::Lambda::Function.\n", nil
	case !t.Known:
		return "", fmt.Errorf("there are no facts on the type %q%s", name, suggest.Hint(name, names))
	}
	return describeType(t), nil
}

func wrap(text, first, rest string) string {
	const width = 80
	lines := []string{first}
	for i, word := range strings.Fields(text) {
		switch last := &lines[len(lines)-1]; {
		case i == 0:
			*last += word
		case len(*last)+1+len(word) > width:
			lines = append(lines, rest+word)
		default:
			*last += " " + word
		}
	}
	return strings.Join(lines, "\n")
}

// RulesPage gives docs/rules.md.
func RulesPage() string {
	var b strings.Builder
	b.WriteString("# Rules\n\n<!-- Written from internal/judge/rules by `go test ./internal/report/explain -update`. -->\n\n" +
		"`cfn-gate explain RULE` prints the same text. A finding about a change that is only possible is at most a warning.\n" +
		"[Configuration](configuration.md) says how to change a severity or accept a finding.\n\n| Rule | Default | When |\n|---|---|---|\n")
	for _, r := range rules.All {
		fmt.Fprintf(&b, "| [`%s`](#%s) | %s | %s |\n", r.Name, r.Name, r.Severity, r.Summary)
	}
	for _, r := range rules.All {
		fmt.Fprintf(&b, "\n## %s\n\n%s. %s\n\n- %s\n", r.Name, r.Summary, r.Reason, strings.Join(r.Remedies, "\n- "))
	}
	return b.String()
}
