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
	tellings := slices.DeleteFunc(slices.Concat(stories...), func(t telling) bool { return t.Severity == judge.Notice })
	switch {
	case v.Verdict == audit.VerdictError:
		return "❓ cfn-gate: could not check"
	case v.Verdict == audit.VerdictFail && len(tellings) > 0:
		return "⛔ cfn-gate: blocked, " + atStake(tellings)
	case len(tellings) > 0:
		return "⚠️ cfn-gate: passed, but " + atStake(tellings)
	}
	for _, f := range families {
		if rows := f.rows(); len(rows) > 0 && destructive(rows[0].Change) {
			r := rows[0]
			return "✅ cfn-gate: passed, and " + code(r.name) + " " + say.Will(r.Certainty == audit.Certain) + " be " + past(r.Action)
		}
	}
	return "✅ cfn-gate: passed"
}

func atStake(tellings []telling) string {
	const most, longest = 3, 140
	for _, stake := range stakes {
		var names []string
		for _, t := range tellings {
			if t.Rule == stake.rule.Name && t.Severity == judge.Error && len(names) <= most && !slices.Contains(names, code(t.subject())) {
				names = append(names, code(t.subject()))
			}
		}
		if len(names) > most {
			names[most] = "more"
		}
		if len(names) > 0 {
			return fmt.Sprintf(stake.words, say.List(names, most+1))
		}
	}
	t, subject := worst(tellings), ""
	text := t.lines[0]
	if _, rest, typed := strings.Cut(text, ") "); typed && strings.HasPrefix(text, t.subject()+" (") {
		subject, text = code(t.subject())+" ", rest
	} else if first, rest, _ := strings.Cut(text, " "); slices.Contains([]string{"The", "This", "A", "No"}, first) {
		text = strings.ToLower(first) + " " + rest
	}
	if runes := []rune(text); len(runes) > longest {
		text = string(runes[:longest]) + "..."
	}
	return subject + prose(text)
}

// subject gives the name by which a finding's first line calls its resource.
func (t telling) subject() string {
	if name, _, found := strings.Cut(t.lines[0], " ("); found && !strings.Contains(name, " ") {
		return name
	}
	return t.LogicalID
}

// worst finds the finding that matters most: by severity, then by what is at stake.
func worst(tellings []telling) telling {
	return slices.MinFunc(tellings, func(a, b telling) int {
		return cmp.Or(severityOrder(a.Severity)-severityOrder(b.Severity), rules.Find(a.Rule).Rank-rules.Find(b.Rule).Rank)
	})
}

// stakes are the rules whose errors a heading sums up, the worst first.
var stakes = []struct {
	rule  *judge.Rule
	words string
}{
	{rules.DataLoss, "the data in %s would be lost"}, {rules.StoreRenamed, "%s would start empty"}, {rules.PolicyDenied, "the stack policy protects %s"},
}
