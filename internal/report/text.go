package report

import (
	"cmp"
	"fmt"
	"strings"
	"text/tabwriter"
	"unicode/utf8"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
)

// Terminal styles.
const (
	bold   = "1"
	faint  = "2"
	red    = "1;31"
	green  = "1;32"
	yellow = "1;33"
	cyan   = "1;36"
)

type textWriter struct {
	strings.Builder
	View
}

func (w *textWriter) paint(style, text string) string {
	if !w.Colour || style == "" {
		return text
	}
	return "\x1b[" + style + "m" + text + "\x1b[0m"
}

func (w *textWriter) line(parts ...string) {
	w.WriteString(strings.TrimRight(strings.Join(parts, ""), " ") + "\n")
}

func (w *textWriter) indented(text string) {
	for line := range strings.Lines(text) {
		w.line("  ", strings.TrimSuffix(line, "\n"))
	}
}

func (v View) text() string {
	w, stories := &textWriter{View: v}, v.stories()
	if v.hasSeveralStacks() {
		w.stacks()
	}
	for _, f := range v.families() {
		w.family(f)
	}
	for _, s := range stories {
		w.story(s)
	}
	for _, f := range v.overrides() {
		w.override(f)
	}
	if lines := v.acceptLines(50); lines != "" {
		w.line("If this is meant, add to ", Plain(v.Config), " in this change:")
		w.indented(lines)
		w.line()
	}
	for _, note := range v.Notes {
		w.line("Note: ", Plain(note))
	}
	if v.Err == nil || len(w.String()) > 0 {
		style := map[bool]string{true: green, false: red}[v.Verdict == audit.VerdictPass]
		if style == green && len(stories) > 0 && stories[0][0].Severity != judge.Notice {
			style = yellow
		}
		w.line(w.paint(style, v.verdict()), strings.TrimSuffix(": "+v.totals(stories), ": "), ".")
	}
	return w.String()
}

func (w *textWriter) stacks() {
	rows := [][]string{{"STACK", "WHERE", "RESULT", "CHANGES"}}
	for _, row := range w.overview() {
		rows = append(rows, row[:])
	}
	w.line(columns(rows))
}

// columns lines up a table of plain text.
func columns(rows [][]string) string {
	var b strings.Builder
	table := tabwriter.NewWriter(&b, 0, 0, 2, ' ', 0)
	for _, cells := range rows {
		for i, cell := range cells {
			cells[i] = cmp.Or(Plain(cell), "-")
		}
		_, _ = fmt.Fprintln(table, strings.Join(cells, "\t")) // a builder takes all
	}
	_ = table.Flush()
	return b.String()
}

func (w *textWriter) family(f family) {
	w.line(map[bool]string{false: "Stack ", true: "Stacks "}[len(f) > 1], w.paint(bold, Plain(say.List(f.names(), mostNames))), w.paint(faint, " ("+f.about(Plain)+")"))
	for _, note := range f.notes() {
		w.line("  ", Plain(note))
	}
	const mostHarmless, widest = 50, 48
	rows := f.rows()
	shown := rows[:inSight(rows, mostHarmless)]
	nameWidth, typeWidth := 0, 0
	for _, r := range shown {
		nameWidth, typeWidth = max(nameWidth, min(utf8.RuneCountInString(r.name), widest)), max(typeWidth, min(len(r.Type), widest))
	}
	for _, r := range shown {
		style := map[audit.Action]string{audit.Delete: red, audit.Replace: yellow, audit.Add: green}[r.Action]
		w.line("  ", w.paint(style, fmt.Sprintf("%-8s", label(r.Change))), fmt.Sprintf("  %-*s  ", nameWidth, Plain(r.name)),
			w.paint(faint, fmt.Sprintf("%-*s", typeWidth, Plain(r.Type))), "  ", Plain(r.remark))
		for _, cause := range r.causes {
			w.line("              ", cause.format(Plain, Plain))
		}
	}
	if left := len(rows) - len(shown); left > 0 {
		w.line(fmt.Sprintf("  ... and %d more modified or added, which --format json lists", left))
	}
	if routine := f.routine(); routine != "" {
		w.line("  ", w.paint(faint, Plain(routine)))
	} else if len(rows) == 0 {
		w.line("  ", say.Sentence(noChanges(*f[0])))
	}
	w.line()
}

func (w *textWriter) story(s story) {
	for _, t := range s {
		place := fmt.Sprintf("%s:%d:", Plain(t.File), t.Line)
		if t.Column > 0 {
			place += fmt.Sprintf("%d:", t.Column)
		}
		style := map[judge.Severity]string{judge.Error: red, judge.Warning: yellow, judge.Notice: cyan}[t.Severity]
		if t.aside {
			place = "  Also,"
		}
		w.line(place, " ", w.paint(style, string(t.Severity)+":"), " ", w.paint(bold, Plain(t.lines[0])), " ", w.paint(faint, "["+t.Rule+"]"))
		for _, line := range t.lines[1:] {
			w.line("  ", Plain(line))
		}
	}
	if w.hasSeveralStacks() && !s[0].isOnFile {
		var places []string
		for _, f := range s[0].elsewhere {
			places = append(places, fmt.Sprintf("%s:%d", f.File, f.Line))
		}
		w.line("  ", w.paint(faint, Plain(strings.TrimSuffix("In "+say.List(s[0].stacks, mostNames)+"; also at "+say.List(places, mostNames), "; also at ")+".")))
	}
	w.line()
}

func (w *textWriter) override(f family) {
	which := "this update"
	if w.hasSeveralStacks() {
		which = "the update of " + Plain(say.List(f.names(), mostNames))
	}
	w.line("To make ", which, " once in spite of the policy, save this as ", overrideFile, ":")
	w.indented(defuseQuoted(f[0].Override))
	w.line("and deploy with:")
	w.indented(overrideCalls(f))
	for sentence := range strings.SplitAfterSeq(w.overrideAdvice(), ". ") {
		w.line(Plain(sentence))
	}
	w.line()
}
