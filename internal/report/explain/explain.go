// Package explain describes a rule or a resource type, for `cfn-gate explain` and docs/rules.md.
package explain

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge"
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

func describeType(t *spec.Type) string {
	var b strings.Builder
	data := "no"
	switch store := t.Store; {
	case t.Custom:
		data = "not known; its handler decides what an update or a delete does"
	case store != nil && store.Durable:
		data = "yes; losing it is an error"
	case store != nil:
		data = "yes; losing it is a warning"
	}
	fmt.Fprintf(&b, "%s\n  Holds data: %s\n  Snapshots:  %s\n", t.Name, data, map[bool]string{true: "yes", false: "no"}[t.Store != nil && t.Store.Snapshots])
	if path := t.Protection; path != nil {
		fmt.Fprintf(&b, "  Protection: %s\n", path)
	}
	if len(t.Identity) > 0 && !t.DeletesFirst {
		var names []string
		for _, part := range t.Identity {
			names = append(names, part.Path.String())
		}
		b.WriteString(wrap(strings.Join(names, ", ")+"; a replacement that keeps the name fails", "  Named by:   ", strings.Repeat(" ", 14)) + "\n")
	}
	for _, group := range []struct {
		title string
		holds func(spec.Rule) bool
	}{
		{"Replaced by an edit to", func(r spec.Rule) bool { return r.Effect == spec.Replaces && !r.Unsure && r.Decide == nil }},
		{"Replaced by some edits to", func(r spec.Rule) bool { return r.Effect == spec.Replaces && !r.Unsure && r.Decide != nil }},
		{"May be replaced by an edit to", func(r spec.Rule) bool { return r.Effect == spec.Replaces && r.Unsure }},
		{"The update can fail on an edit to", func(r spec.Rule) bool { return r.Effect == spec.Refused }},
		{"Changed in place, though some sources say otherwise", func(r spec.Rule) bool { return r.Effect == spec.InPlace }},
	} {
		describeRules(&b, group.title, slices.DeleteFunc(slices.Clone(t.Rules), func(r spec.Rule) bool { return !group.holds(r) }))
	}
	if len(t.Rules) == 0 {
		b.WriteString("\nNo edit replaces it.\n")
	}
	describeHarms(&b, t.Harms)
	return b.String()
}

func describeHarms(b *strings.Builder, harms []*spec.Harm) {
	if len(harms) > 0 {
		b.WriteString("\nOther harm:\n")
	}
	names := map[spec.HarmKind]*judge.Rule{
		spec.Expires: rules.DataExpires, spec.Unprotects: rules.ProtectionRemoved, spec.LosesIdentity: rules.IdentityLost, spec.Interrupts: rules.Downtime,
		spec.Exposes: rules.ExposureWidened, spec.Destroys: rules.DataLoss, spec.Strands: rules.Orphaned, spec.Fails: rules.UpdateFails,
	}
	for _, h := range harms {
		trigger := map[spec.Trigger]string{spec.Removed: "Its removal", spec.Replaced: "Its replacement", spec.Leaves: "Its removal or replacement", spec.Created: "Its creation"}[h.On]
		says := "it can " + h.Tell("")
		if h.Kind == spec.Fails {
			says = h.Tell("")
		}
		fmt.Fprintf(b, "  %s [%s]\n%s\n", cmp.Or(h.Path.String(), trigger, "An edit"), names[h.Kind].Name, wrap(says+" (from "+h.Source.Document+")", "      ", "      "))
	}
}

// describeRules lists together the paths that share a reason.
func describeRules(b *strings.Builder, title string, list []spec.Rule) {
	if len(list) == 0 {
		return
	}
	var reasons []string
	paths := map[string][]string{}
	for _, r := range list {
		reason := r.Why
		if r.Curated {
			reason = strings.TrimPrefix(reason+" (from "+r.Source.Document+")", " ")
		}
		if paths[reason] == nil {
			reasons = append(reasons, reason)
		}
		paths[reason] = append(paths[reason], r.Path.String())
	}
	b.WriteString("\n" + title + ":\n")
	for _, reason := range reasons {
		slices.Sort(paths[reason])
		b.WriteString(wrap(strings.Join(slices.Compact(paths[reason]), ", "), "  ", "  ") + "\n")
		if reason != "" {
			b.WriteString(wrap(reason, "      ", "      ") + "\n")
		}
	}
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
