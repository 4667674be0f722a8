package report

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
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
	w := &textWriter{View: v}
	for _, stack := range v.Stacks {
		if stack.Error == nil {
			w.stack(stack)
		}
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
		w.line(w.paint(style, v.verdict()), strings.TrimSuffix(": "+v.totals(), ": "), ".")
	}
	return w.String()
}

func (w *textWriter) stack(stack audit.StackReport) {
	about := "no stack policy"
	if stack.Policy != "" {
		about = "policy " + Plain(stack.Policy)
	}
	if stack.Name != stack.Template {
		about = Plain(stack.Template) + ", " + about
	}
	w.line("Stack ", w.paint(bold, Plain(stack.Name)), w.paint(faint, " ("+about+")"))
	for _, note := range stack.Notes {
		w.line("  ", Plain(note))
	}
	w.changes(stack)
	w.line()
	for _, f := range stack.Findings {
		place := fmt.Sprintf("%s:%d:", Plain(f.File), f.Line)
		if f.Column > 0 {
			place += fmt.Sprintf("%d:", f.Column)
		}
		style := map[judge.Severity]string{judge.Error: red, judge.Warning: yellow, judge.Notice: cyan}[f.Severity]
		lines := strings.Split(f.Message, "\n")
		w.line(place, " ", w.paint(style, string(f.Severity)+":"), " ", w.paint(bold, Plain(lines[0])), " ", w.paint(faint, "["+f.Rule+"]"))
		for _, line := range lines[1:] {
			w.line("  ", Plain(line))
		}
		w.line()
	}
	if w.needsOverride(stack) {
		w.line("To make this update once in spite of the policy, save this as ", overrideFile, ":")
		w.indented(defuseQuoted(stack.Override))
		w.line("and deploy with:")
		w.indented(overrideCall(stack))
		for sentence := range strings.SplitAfterSeq(w.overrideAdvice(), ". ") {
			w.line(Plain(sentence))
		}
		w.line()
	}
}

func (w *textWriter) changes(stack audit.StackReport) {
	changes := stack.Changes
	const mostRoutine, widest = 50, 48
	routine := slices.IndexFunc(changes, func(c audit.Change) bool { return !destructive(c) })
	shown := changes
	if routine >= 0 {
		shown = changes[:min(len(changes), routine+mostRoutine)]
	}
	idWidth, typeWidth := 0, 0
	for _, c := range shown {
		idWidth, typeWidth = max(idWidth, min(utf8.RuneCountInString(c.LogicalID), widest)), max(typeWidth, min(len(c.Type), widest))
	}
	for _, c := range shown {
		details := slices.DeleteFunc([]string{why(c), fate(c), c.Note}, func(text string) bool { return text == "" })
		style := map[audit.Action]string{audit.Delete: red, audit.Replace: yellow, audit.Add: green}[c.Action]
		w.line("  ", w.paint(style, fmt.Sprintf("%-8s", label(c))), fmt.Sprintf("  %-*s  ", idWidth, Plain(c.LogicalID)),
			w.paint(faint, fmt.Sprintf("%-*s", typeWidth, Plain(c.Type))), "  ", Plain(strings.Join(details, "; ")))
	}
	if len(changes) == 0 {
		w.line("  ", sentence(noChanges(stack)))
	} else if left := len(changes) - len(shown); left > 0 {
		w.line(fmt.Sprintf("  ... and %d more modified or added, which --format json lists", left))
	}
}

func fate(c audit.Change) string {
	text := map[audit.Fate]string{audit.Destroyed: "destroyed", audit.Snapshot: "kept as a snapshot", audit.Retained: "retained"}[c.Fate]
	if c.Action == audit.Replace {
		return "old one " + text
	}
	return text
}
