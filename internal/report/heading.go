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
	isNotice := func(f mergedFinding) bool { return f.Severity == judge.Notice }
	serious := slices.DeleteFunc(slices.Concat(stories...), isNotice)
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

// stakes are the rules whose errors a heading sums up, the worst first. Each format takes a list of resources.
var stakes = []struct {
	rule   *judge.Rule
	format string
}{
	{rules.DataLoss, "the data in %s would be lost"},
	{rules.StoreRenamed, "%s would start empty"},
	{rules.PolicyDenied, "the stack policy protects %s"},
}

// atStake sums up the errors of the first rule in stakes that has any. Failing that, it quotes the worst finding.
func atStake(findings []mergedFinding) string {
	for _, stake := range stakes {
		if names := subjectsOfErrors(findings, stake.rule); len(names) > 0 {
			return fmt.Sprintf(stake.format, say.List(names, len(names)))
		}
	}
	return asClause(worst(findings).consequence)
}

// subjectsOfErrors names the first few resources on which a rule has an error, and ends in "more" if there are others.
func subjectsOfErrors(findings []mergedFinding, rule *judge.Rule) []string {
	const maxNames = 3
	var names []string
	for _, f := range findings {
		if f.Rule != rule.Name || f.Severity != judge.Error {
			continue
		}
		subject, _, _ := f.consequence.CutSubject()
		name := code(cmp.Or(subject, f.LogicalID))
		if slices.Contains(names, name) {
			continue
		}
		if len(names) == maxNames {
			return append(names, "more")
		}
		names = append(names, name)
	}
	return names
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

// worst finds the finding that matters most: by severity, then by the rank of its rule.
func worst(findings []mergedFinding) mergedFinding {
	return slices.MinFunc(findings, func(a, b mergedFinding) int {
		return cmp.Or(
			cmp.Compare(severityOrder(a.Severity), severityOrder(b.Severity)),
			cmp.Compare(rules.Find(a.Rule).Rank, rules.Find(b.Rule).Rank),
		)
	})
}
