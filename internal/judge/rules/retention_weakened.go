package rules

import (
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
)

// RetentionWeakened is the rule retention-weakened.
var RetentionWeakened = &judge.Rule{
	Name:     "retention-weakened",
	Severity: judge.Warning,
	Summary:  "A resource loses protection against deletion",
	Reason: "`DeletionPolicy`, `UpdateReplacePolicy` or deletion protection is loosened. Nothing is lost yet, " +
		"but the next change can lose it. It is a notice for a resource that holds nothing.",
	Remedies: []string{"Put the protection back, unless this is the first step of removing the resource."},
	Run:      retentionWeakened,
}

func retentionWeakened(p *judge.Pass) {
	for _, c := range p.Changes {
		stays := c.Base != nil && c.Head != nil && !c.Retyped()
		if !stays || c.Type.Versioned {
			continue
		}
		if weakenings := weakenedRetention(p, c); len(weakenings) > 0 {
			p.Report(retentionFinding(p, c, weakenings))
		}
	}
}

// weakening is one way in which a resource loses protection against deletion.
type weakening struct {
	when outcome.Set
	// path leads to the attribute or the property that is edited.
	path []string
	// clause says what is edited, and what that would do.
	clause say.Text
}

// weakenedRetention lists the ways in which a resource loses protection, in outcomes in which both sides have it.
func weakenedRetention(p *judge.Pass, c *change.Change) []weakening {
	candidates := slices.Concat(
		weakenedAttribute(p, "DeletionPolicy", "a removal", p.OnDelete(c.Base), p.OnDelete(c.Head)),
		weakenedAttribute(p, "UpdateReplacePolicy", "a replacement", p.OnReplace(c.Base), p.OnReplace(c.Head)),
	)
	if protection := c.Type.Protection; protection != nil {
		candidates = append(candidates, weakening{
			when:   p.Sets.Minus(p.Protected(c.Base), p.Protected(c.Head)),
			path:   append([]string{"Properties"}, protection.Path...),
			clause: say.Textf("%s is switched off", protection.String()),
		})
	}

	inBoth := p.Sets.And(c.Base.Exists, c.Head.Exists)
	var found []weakening
	for _, w := range candidates {
		w.when = p.Sets.And(w.when, inBoth)
		if w.when != outcome.Never {
			found = append(found, w)
		}
	}
	return found
}

// weakenedAttribute finds the ways in which a policy attribute saves less than it did. event is what it applies to.
func weakenedAttribute(p *judge.Pass, attribute, event string, old, now change.Retention) []weakening {
	wasSaved := p.Sets.Or(old.Retained, old.Snapshot)
	isSaved := p.Sets.Or(now.Retained, now.Snapshot)
	var found []weakening
	if destroyed := p.Sets.Minus(wasSaved, isSaved); destroyed != outcome.Never {
		clause := say.Textf("%s is loosened, so %s would destroy it", attribute, event)
		found = append(found, weakening{when: destroyed, path: []string{attribute}, clause: clause})
	}
	if snapshotOnly := p.Sets.And(old.Retained, now.Snapshot); snapshotOnly != outcome.Never {
		clause := say.Textf("%s goes from Retain to Snapshot, so %s would leave only a snapshot", attribute, event)
		found = append(found, weakening{when: snapshotOnly, path: []string{attribute}, clause: clause})
	}
	return found
}

func retentionFinding(p *judge.Pass, c *change.Change, weakenings []weakening) judge.Finding {
	finding := judge.Finding{
		ID:          c.ID,
		Pos:         p.Blame(c, weakenings[0].path...),
		Consequence: say.Textf("%s loses protection against deletion", say.Resource(c.Head)),
		Remedies:    []say.Text{wordsFor(p).restoreProtection()},
	}
	for _, w := range weakenings {
		cause := say.Textf("%s.", w.clause)
		if when := p.Sets.Describe(w.when); when != "" {
			cause = say.Textf("%s when %s.", w.clause, say.Code(when))
		}
		finding.Causes = append(finding.Causes, cause)
	}

	store := c.Type.Store
	dataExpiresSoon := store != nil && store.IsShortLived != nil && store.IsShortLived(c.Head.Properties, false)
	if c.Type.Free || dataExpiresSoon {
		finding.Severity = judge.Notice
	}
	return finding
}
