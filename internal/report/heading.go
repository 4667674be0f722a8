package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
)

// heading names the worst thing, in the words that a reviewer reads first.
func (v View) heading(stories []story, families []family) string {
	serious := stories[:countSerious(stories)]
	switch {
	case v.Verdict == audit.VerdictError:
		return "❓ cfn-gate: could not check"
	case v.Verdict == audit.VerdictFail && len(serious) > 0:
		return "⛔ cfn-gate: blocked, " + atStake(serious)
	case len(serious) > 0:
		return "⚠️ cfn-gate: passed, but " + atStake(serious)
	}
	for _, f := range families {
		// The most destructive change comes first.
		rows := f.rows()
		if len(rows) == 0 || !destructive(rows[0].Change) {
			continue
		}
		first := rows[0]
		will := say.Will(first.Certainty == audit.Certain)
		return fmt.Sprintf("✅ cfn-gate: passed, and %s %s be %s", code(first.name), will, past(first.Action))
	}
	return "✅ cfn-gate: passed"
}

// atStake sums up the greatest loss in the stories that are the most severe. Failing that, it names what the stack
// policy protects, or quotes the worst finding.
func atStake(stories []story) string {
	var errors []mergedFinding
	for _, s := range stories {
		own, _ := partition(s.all(), func(f mergedFinding) bool { return f.Severity == judge.Error })
		errors = append(errors, own...)
	}
	// The stories are sorted, so no other of its severity has a greater loss.
	first := stories[0].lead()
	ofItsKind, _ := partition(errors, func(f mergedFinding) bool { return f.Loss.Store == first.Loss.Store })
	destroyed := subjects(ofItsKind, rules.DataLoss)
	emptied := subjects(ofItsKind, rules.StoreRenamed)
	protected := subjects(errors, rules.PolicyDenied)
	switch {
	case destroyed != "":
		return "the data in " + destroyed + " would be lost"
	case emptied != "":
		return emptied + " would start empty"
	case first.Loss.Store == audit.DurableStore && first.Severity != stories[0].severity:
		return asClause(first.consequence)
	case protected != "":
		return "the stack policy protects " + protected
	}
	var told []mergedFinding
	for _, s := range stories {
		told = append(told, s.told...)
	}
	return asClause(slices.MinFunc(told, worstFirst).consequence)
}

// subjects lists the first few resources on which a rule has a finding, and ends in "more" if there are others.
func subjects(findings []mergedFinding, rule *judge.Rule) string {
	const maxNames = 3
	var names []string
	for _, f := range findings {
		subject, _, _ := f.consequence.CutSubject()
		name := code(cmp.Or(subject, f.LogicalID))
		if f.Rule != rule.Name || slices.Contains(names, name) {
			continue
		}
		if len(names) == maxNames {
			names = append(names, "more")
			break
		}
		names = append(names, name)
	}
	return say.List(names, len(names))
}

// asClause shortens a consequence to end a heading. Its subject is set as code, without its type.
func asClause(consequence say.Text) string {
	if subject, predicate, found := consequence.CutSubject(); found {
		return code(subject) + " " + prose(fitHeading(strings.TrimPrefix(predicate.String(), " ")))
	}
	return prose(fitHeading(consequence.Clause().String()))
}

func fitHeading(text string) string {
	const maxRunes = 140
	if runes := []rune(text); len(runes) > maxRunes {
		return string(runes[:maxRunes]) + "..."
	}
	return text
}
