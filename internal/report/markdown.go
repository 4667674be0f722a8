package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
)

// Markdown writes the report in at most size bytes, or whole if size is 0. What does not fit is counted.
func (v View) Markdown(size int) string {
	for most := math.MaxInt32; ; most = min(most, 2048) * 2 / 3 {
		w := &markdownWriter{View: v, findings: most, rows: most, most: most}
		if w.write(); size == 0 || w.Len() <= size || most == 0 {
			return w.String()
		}
	}
}

// markdownWriter writes up to most stacks, findings and rows of changes in all.
type markdownWriter struct {
	strings.Builder
	View
	most, findings, rows int
}

func (w *markdownWriter) paragraph(format string, args ...any) {
	fmt.Fprintf(&w.Builder, format+"\n\n", args...)
}

func (w *markdownWriter) write() {
	icon := map[audit.Verdict]string{audit.VerdictPass: "✅", audit.VerdictFail: "⛔", audit.VerdictError: "❓"}[w.Verdict]
	w.paragraph("## %s cfn-gate: %s", icon, w.headline())
	if totals := w.totals(); totals != "" {
		w.paragraph("%s", sentence(totals))
	}
	faults := w.Faults()
	for _, fault := range faults[:min(len(faults), w.most)] {
		w.paragraph("❓ %s", prose(fault.Error()))
	}
	w.leftOut(len(faults)-w.most, "fault")

	stacks := slices.DeleteFunc(slices.Clone(w.Stacks), func(s audit.StackReport) bool { return s.Error != nil })
	slices.SortStableFunc(stacks, func(a, b audit.StackReport) int { return cmp.Compare(urgency(a), urgency(b)) })
	for _, stack := range stacks[:min(len(stacks), w.most)] {
		w.stack(stack)
	}
	w.leftOut(len(stacks)-w.most, "stack")
	if lines := w.acceptLines(min(w.most, 50)); lines != "" {
		w.paragraph("<details><summary>If this is meant: accept it</summary>")
		w.paragraph("Add this to %s in this pull request. An entry counts only in the change that adds it.", code(w.Config))
		w.WriteString(fenced("yaml", lines))
		w.paragraph("</details>")
	}
	for _, note := range w.Notes {
		w.paragraph("Note: %s", prose(note))
	}
}

// headline says what is at stake, in the words that a reviewer reads first.
func (w *markdownWriter) headline() string {
	const most = 3
	for _, stake := range []struct{ rule, words string }{
		{rules.DataLoss.Name, "the data in %s would be lost"}, {rules.StoreRenamed.Name, "%s would start empty"}, {rules.PolicyDenied.Name, "the stack policy protects %s"},
	} {
		var ids []string
		for _, stack := range w.Stacks {
			for _, f := range stack.Findings {
				if f.Rule == stake.rule && f.Severity == judge.Error && len(ids) <= most && !slices.Contains(ids, code(f.LogicalID)) {
					ids = append(ids, code(f.LogicalID))
				}
			}
		}
		if len(ids) > most {
			ids[most] = "more"
		}
		if last := len(ids) - 1; last > 0 {
			ids = []string{strings.Join(ids[:last], ", ") + " and " + ids[last]}
		}
		if len(ids) > 0 && w.Verdict == audit.VerdictFail {
			return "blocked, " + fmt.Sprintf(stake.words, ids[0])
		}
	}
	return strings.ToLower(w.verdict())
}

func urgency(stack audit.StackReport) int {
	switch {
	case len(stack.Findings) > 0:
		return severityOrder(stack.Findings[0].Severity)
	case len(stack.Changes) > 0 && destructive(stack.Changes[0]):
		return 3
	}
	return 4
}

func (w *markdownWriter) leftOut(n int, noun string) {
	if n > 0 {
		w.paragraph("_%s left out for size; the JSON report has all._", counted(n, "more "+noun))
	}
}

func (w *markdownWriter) stack(stack audit.StackReport) {
	w.paragraph("### Stack %s", code(stack.Name))
	serious := len(stack.Findings)
	if i := slices.IndexFunc(stack.Findings, func(f audit.Finding) bool { return f.Severity == judge.Notice }); i >= 0 {
		serious = i
	}
	for _, note := range stack.Notes {
		w.paragraph("Note: %s", prose(note))
	}
	w.list(stack.Findings[:serious])

	risky := len(stack.Changes)
	if i := slices.IndexFunc(stack.Changes, func(c audit.Change) bool { return !destructive(c) }); i >= 0 {
		risky = i
	}
	w.table(stack.Changes[:risky])
	if len(stack.Changes) == 0 {
		w.paragraph("%s", sentence(noChanges(stack)))
	}
	w.folded(len(stack.Changes)-risky, "routine change", func() { w.table(stack.Changes[risky:]) })
	w.folded(len(stack.Findings)-serious, "notice", func() { w.list(stack.Findings[serious:]) })
	if w.needsOverride(stack) && len(stack.Override) < 100*w.most {
		w.paragraph("<details><summary>If this is meant: override the stack policy once</summary>")
		w.paragraph("Save this as %s. It allows this update and nothing else.", code(overrideFile))
		w.WriteString(fenced("json", defuseQuoted(stack.Override)) + fenced("sh", overrideCall(stack)))
		w.paragraph("%s", prose(w.overrideAdvice()))
		w.paragraph("</details>")
	}
	policy := "no stack policy"
	if stack.Policy != "" {
		policy = "policy " + code(stack.Policy)
	}
	w.paragraph("<sub>Template %s, %s</sub>", code(stack.Template), policy)
}

func (w *markdownWriter) folded(n int, noun string, content func()) {
	if n > 0 {
		w.paragraph("<details><summary>%s</summary>", counted(n, noun))
		content()
		w.paragraph("</details>")
	}
}

func (w *markdownWriter) place(file string, line int) string {
	text := code(fmt.Sprintf("%s:%d", file, line))
	if w.Link != nil {
		if address := w.Link(file, line); address != "" {
			return "[" + text + "](" + address + ")"
		}
	}
	return text
}

func (w *markdownWriter) list(findings []audit.Finding) {
	shown := findings[:min(len(findings), w.findings)]
	w.findings -= len(shown)
	said := map[[2]string]bool{}
	for _, f := range shown {
		// Two findings on one resource often share their cause, which needs saying once.
		all := strings.Split(f.Message, "\n")
		lines := all[:1]
		for _, line := range all[1:] {
			if key := [2]string{f.LogicalID, line}; !said[key] || f.LogicalID == "" {
				lines, said[key] = append(lines, line), true
			}
		}
		for i := range lines {
			lines[i] = prose(lines[i])
		}
		lines[0] = "**" + strings.TrimSpace(lines[0]) + "**"
		icon := map[judge.Severity]string{judge.Error: "🔴", judge.Warning: "🟡", judge.Notice: "🔵"}[f.Severity]
		w.paragraph("%s %s<br><sub>%s · %s %s</sub>", icon, strings.Join(lines, "<br>"), w.place(f.File, f.Line), f.Severity, code(f.Rule))
	}
	w.leftOut(len(findings)-len(shown), "finding")
}

func (w *markdownWriter) table(changes []audit.Change) {
	shown := changes[:min(len(changes), w.rows)]
	if w.rows -= len(shown); len(shown) > 0 {
		w.WriteString("| Change | Resource | Type | Because of |\n|---|---|---|---|\n")
		for _, c := range shown {
			action := label(c)
			if destructive(c) {
				action = "**" + action + "**, " + fate(c)
			}
			because := why(c)
			if because == "" && c.Action == audit.Delete {
				because = "removed"
			}
			if c.Note != "" {
				because += "; " + c.Note
			}
			fmt.Fprintf(&w.Builder, "| %s | %s | %s | %s |\n", action, code(c.LogicalID), code(c.Type), prose(because))
		}
		w.WriteString("\n")
	}
	w.leftOut(len(changes)-len(shown), "change")
}
