package report

import (
	"cmp"
	"fmt"
	"slices"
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

var (
	actionStyles   = map[audit.Action]string{audit.Delete: red, audit.Replace: yellow, audit.Add: green}
	severityStyles = map[judge.Severity]string{judge.Error: red, judge.Warning: yellow, judge.Notice: cyan}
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

// text gives the report for a terminal. The verdict comes last, where a reader of a log looks first.
func (v View) text() string {
	w := &textWriter{View: v}
	stories := v.stories()
	if v.hasSeveralStacks() {
		w.stacks(stories)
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
	if lines := v.acceptLines(maxAcceptEntries); lines != "" {
		w.line("If this is meant, run ", acceptCommand, " with check's flags, or add to ",
			Plain(v.Config), " in this change:")
		w.indented(lines)
		w.line()
	}
	for _, note := range v.Notes {
		w.line("Note: ", Plain(note))
	}
	// A fault with nothing else to report is left to standard error.
	if v.Err == nil || w.Len() > 0 {
		verdict := w.paint(v.verdictStyle(stories), verdictWords[v.Verdict])
		w.line(joinNonEmpty(": ", verdict, v.totals(stories)), ".")
	}
	return w.String()
}

func (v View) verdictStyle(stories []story) string {
	if v.Verdict != audit.VerdictPass {
		return red
	}
	if countSerious(stories) > 0 {
		return yellow
	}
	return green
}

func (w *textWriter) stacks(stories []story) {
	rows := [][]string{{"STACK", "WHERE", "RESULT", "CHANGES"}}
	for _, row := range w.overview(stories) {
		rows = append(rows, []string{row.name, row.where, row.result, row.changes})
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
		// Writing to a builder cannot fail.
		_, _ = fmt.Fprintln(table, strings.Join(cells, "\t"))
	}
	_ = table.Flush()
	return b.String()
}

func (w *textWriter) family(f family) {
	names := Plain(say.List(f.names(), maxStackNames))
	w.line(plural(len(f), "Stack"), " ", w.paint(bold, names), w.paint(faint, " ("+f.about(Plain)+")"))
	for _, note := range f.notes() {
		w.line("  ", Plain(note))
	}
	const maxHarmless = 50
	rows := w.rows(f)
	shown := rows[:countShown(rows, maxHarmless)]
	w.table(shown)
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

// table writes changes in columns, each with its causes below it.
func (w *textWriter) table(rows []row) {
	// One long name sticks out, and does not push the other rows aside.
	const maxWidth = 48
	var nameWidth, typeWidth int
	for _, r := range rows {
		nameWidth = max(nameWidth, utf8.RuneCountInString(r.name))
		typeWidth = max(typeWidth, len(r.Type))
	}
	for _, r := range rows {
		action := padded(label(r.Change), len("Replace?"))
		name := padded(Plain(r.name), min(nameWidth, maxWidth))
		typeName := padded(Plain(r.Type), min(typeWidth, maxWidth))
		cells := []string{w.paint(actionStyles[r.Action], action), name, w.paint(faint, typeName), Plain(r.remark)}
		w.line("  ", strings.Join(cells, "  "))
		for _, cause := range r.causes {
			w.line("              ", cause.format(Plain, Plain))
		}
	}
}

func padded(text string, width int) string {
	return fmt.Sprintf("%-*s", width, text)
}

func (w *textWriter) story(s story) {
	lead := s.lead()
	for _, finding := range s.told {
		w.finding(placeOf(finding), "  ", finding, lead)
	}
	for _, finding := range s.shownFolded() {
		w.finding("  Also,", "    ", finding, lead)
	}
	if leftOut := s.leftOut(); leftOut != "" {
		w.line("  ", leftOut)
	}
	if w.hasSeveralStacks() && !lead.isOnFile {
		w.line("  ", w.paint(faint, Plain(whereFound(lead))))
	}
	w.line()
}

// placeOf gives "file:line:column:", with which a compiler's message starts, and which editors can follow.
func placeOf(t mergedFinding) string {
	place := fmt.Sprintf("%s:%d:", Plain(t.File), t.Line)
	if t.Column > 0 {
		place += fmt.Sprintf("%d:", t.Column)
	}
	return place
}

func (w *textWriter) finding(start, indent string, t, lead mergedFinding) {
	severity := w.paint(severityStyles[t.Severity], string(t.Severity)+":")
	consequence := w.paint(bold, Plain(t.lines[0]))
	w.line(start, " ", severity, " ", consequence, " ", w.paint(faint, tag(t, lead)))
	for _, line := range t.lines[1:] {
		w.line(indent, Plain(line))
	}
}

// tag gives a finding's rule in brackets, and then its stacks if they are not those of its story's lead.
func tag(t, lead mergedFinding) string {
	text := "[" + t.Rule + "]"
	if !slices.Equal(t.stacks, lead.stacks) {
		text += " (in " + Plain(say.List(t.stacks, maxStackNames)) + ")"
	}
	return text
}

// whereFound gives "In test and prod; also at prod.yaml:12."
func whereFound(t mergedFinding) string {
	text := "In " + say.List(t.stacks, maxNames)
	var places []string
	for _, other := range t.elsewhere {
		places = append(places, fmt.Sprintf("%s:%d", other.File, other.Line))
	}
	if len(places) > 0 {
		text += "; also at " + say.List(places, maxNames)
	}
	return text + "."
}

func (w *textWriter) override(f family) {
	which := "this update"
	if w.hasSeveralStacks() {
		which = "the update of " + Plain(say.List(f.names(), maxNames))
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
