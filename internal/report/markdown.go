package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
)

// Markdown writes the report in at most size bytes, or whole if size is 0. What does not fit is counted.
func (v View) Markdown(size int) string {
	stories, families := v.stories(), v.families()
	slices.SortStableFunc(families, func(a, b family) int { return a.urgency() - b.urgency() })
	const readable = 300 // findings or rows on a page that has a size; more only bury the first
	for most := map[bool]int{true: math.MaxInt32, false: readable}[size == 0]; ; most = most * 2 / 3 {
		w := &markdownWriter{View: v, findings: most, rows: most, most: most}
		if w.write(stories, families); size == 0 || w.Len() <= size || most == 0 {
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

func (w *markdownWriter) write(stories []story, families []family) {
	w.paragraph("## %s", w.heading(stories, families))
	if totals := w.totals(stories); totals != "" {
		w.paragraph("%s", say.Sentence(totals))
	}
	if w.hasSeveralStacks() {
		w.stacks()
	}
	faults := w.Faults()
	for _, fault := range faults[:min(len(faults), w.most)] {
		w.paragraph("❓ %s", prose(fault.Error()))
	}
	w.leftOut(len(faults)-w.most, "fault")
	serious := slices.IndexFunc(stories, func(s story) bool { return s[0].Severity == judge.Notice })
	if serious < 0 {
		serious = len(stories)
	}
	w.list(stories[:serious])
	for _, f := range families[:min(len(families), w.most)] {
		w.family(f)
	}
	w.leftOut(len(families)-w.most, "stack")
	w.folded(len(slices.Concat(stories[serious:]...)), "notice", func() { w.list(stories[serious:]) })
	w.remedies()
	for _, note := range w.Notes {
		w.paragraph("Note: %s", prose(note))
	}
}

func (w *markdownWriter) stacks() {
	const unfolded = 10
	rows := w.overview()
	shown := rows[:min(len(rows), w.most)]
	table := func(rows [][4]string) {
		w.WriteString("| Stack | Result | Changes |\n|---|---|---|\n")
		for _, row := range rows {
			stack := strings.TrimSuffix(code(row[0])+"<br><sub>"+prose(row[1])+"</sub>", "<br><sub></sub>")
			fmt.Fprintf(&w.Builder, "| %s | %s | %s |\n", stack, row[2], row[3])
		}
		w.WriteString("\n")
	}
	table(shown[:min(len(shown), unfolded)])
	w.folded(len(shown)-unfolded, "more stack", func() { table(shown[unfolded:]) })
	w.leftOut(len(rows)-len(shown), "row")
}

func codes(names []string) string {
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = code(name)
	}
	return say.List(quoted, mostNames)
}

func (w *markdownWriter) family(f family) {
	const mostHarmless = 15
	w.paragraph("### %s %s", map[bool]string{false: "Stack", true: "Stacks"}[len(f) > 1], codes(f.names()))
	notes := f.notes()
	for _, note := range notes[:min(len(notes), w.most)] {
		w.paragraph("Note: %s", prose(note))
	}
	rows := f.rows()
	shown := inSight(rows, mostHarmless)
	w.table(rows[:shown])
	w.folded(len(rows)-shown, "more change", func() { w.table(rows[shown:]) })
	if routine := f.routine(); routine != "" {
		w.paragraph("%s", prose(routine))
	} else if len(rows) == 0 {
		w.paragraph("%s", say.Sentence(noChanges(*f[0])))
	}
	w.paragraph("<sub>Checked with %s</sub>", f.about(code))
}

func (w *markdownWriter) remedies() {
	overrides := w.overrides()
	for _, f := range overrides[:min(len(overrides), w.most)] {
		if len(f[0].Override) < 100*w.most {
			w.paragraph("<details><summary>If this is meant: override the stack policy once</summary>")
			w.paragraph("Save this as %s. It allows this update of %s and nothing else.", code(overrideFile), codes(f.names()))
			w.WriteString(fenced("json", defuseQuoted(f[0].Override)) + fenced("sh", overrideCalls(f)))
			w.paragraph("%s", prose(w.overrideAdvice()))
			w.paragraph("</details>")
		}
	}
	if lines := w.acceptLines(min(w.most, 50)); lines != "" {
		w.paragraph("<details><summary>If this is meant: accept it</summary>")
		w.paragraph("Add this to %s in this pull request. An entry counts only in the change that adds it.", code(w.Config))
		w.WriteString(fenced("yaml", lines))
		w.paragraph("</details>")
	}
}

func (w *markdownWriter) leftOut(n int, noun string) {
	if n > 0 {
		w.paragraph("_%s left out for size; the JSON report has all._", counted(n, "more "+noun))
	}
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

func (w *markdownWriter) list(stories []story) {
	left := 0
	for _, s := range stories {
		shown := s[:min(len(s), w.findings)]
		w.findings, left = w.findings-len(shown), left+len(s)-len(shown)
		var lines []string
		for i, t := range shown {
			icon := map[judge.Severity]string{judge.Error: "🔴", judge.Warning: "🟡", judge.Notice: "🔵"}[t.Severity]
			if t.aside {
				lines = append(lines, fmt.Sprintf("%s Also: %s <sub>%s</sub>", icon, prose(t.lines[0]), code(t.Rule)))
				continue
			}
			lines = append(lines, icon+" **"+strings.TrimSpace(prose(t.lines[0]))+"**")
			for _, text := range t.lines[1:] {
				lines = append(lines, prose(text))
			}
			places := []string{w.place(t.File, t.Line)}
			for _, f := range t.elsewhere[:min(len(t.elsewhere), mostNames)] {
				places = append(places, w.place(f.File, f.Line))
			}
			about := fmt.Sprintf("%s · %s %s", strings.Join(places, ", "), t.Severity, code(t.Rule))
			if w.hasSeveralStacks() && i == 0 && !t.isOnFile {
				about += " · in " + codes(t.stacks)
			}
			lines = append(lines, "<sub>"+about+"</sub>")
		}
		if len(lines) > 0 {
			w.paragraph("%s", strings.Join(lines, "<br>"))
		}
	}
	w.leftOut(left, "finding")
}

func (w *markdownWriter) table(rows []row) {
	shown := rows[:min(len(rows), w.rows)]
	if w.rows -= len(shown); len(shown) > 0 {
		w.WriteString("| Change | Resource | Because of |\n|---|---|---|\n")
		for _, r := range shown {
			action := label(r.Change)
			if destructive(r.Change) {
				action = "**" + action + "**"
			}
			var because []string
			for _, cause := range r.causes {
				because = append(because, cause.format(prose, code))
			}
			if r.remark != "" {
				because = append(because, "_"+strings.TrimSpace(prose(r.remark))+"_")
			}
			fmt.Fprintf(&w.Builder, "| %s | %s<br><sub>%s</sub> | %s |\n", action, code(r.name), prose(r.Type), strings.Join(because, "<br>"))
		}
		w.WriteString("\n")
	}
	w.leftOut(len(rows)-len(shown), "change")
}
