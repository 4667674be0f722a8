package audit

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/access"
	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// audit is the check of one stack.
type audit struct {
	*session
	stack    Stack
	result   *StackReport
	policies judge.Policies
	role     *access.Role
	// update is nil if a template is unreadable, but that is excused.
	update *judge.Update
	drafts []judge.Finding
	// live is nil unless the base comes from AWS.
	live *live
}

// byRank lists the rules in the order in which they run.
var byRank = slices.SortedStableFunc(slices.Values(rules.All), func(a, b *judge.Rule) int { return a.Rank - b.Rank })

func (s *session) check(ctx context.Context, stack Stack, result *StackReport) error {
	a := &audit{session: s, stack: stack, result: result}
	if err := a.askCloud(ctx); err != nil {
		return err
	}
	readable, err := a.load()
	if result.Policy = a.policies.File; err == nil && readable {
		err = a.applyRules()
	}
	if err == nil && readable {
		err = a.blameDrift()
	}
	if stack.Tentative && a.excuses(err) {
		a.drafts = nil
		a.unreadable(err, "The file looks like a stack's, but cannot be read, so it is not checked")
		err = nil
	}
	if err == nil {
		s.list(result, a.drafts)
		result.keepInSight()
	}
	return err
}

func (a *audit) applyRules() error {
	if err := a.affordPolicies(); err != nil {
		return err
	}
	a.update.Place, a.update.Policies, a.update.Role, a.update.Move = a.stack.place(), a.policies, a.role, a.stack.Move
	if a.noteCovered(); a.live != nil {
		a.update.Importers = a.live.importers
	}
	for _, rule := range byRank {
		found, err := rule.Check(a.update, &a.fleet)
		if err != nil {
			return err
		}
		for _, d := range found {
			// How fragments are joined is a guess, and so is this pairing.
			d.Possible = d.Possible || a.stack.Tentative && a.stack.Move.Kind == judge.Guessed
			a.drafts = append(a.drafts, d)
		}
	}
	if err := a.update.Sets.Err(); err != nil {
		return err
	}
	a.listChanges()
	a.useConstructs()
	a.drafts = a.failuresFirst(a.result, a.update.Sets, a.drafts)
	return nil
}

// placed gives a position that a report can point at.
func (r *StackReport) placed(pos template.Pos) template.Pos {
	if strings.HasPrefix(pos.File, inAWS) {
		pos = template.Pos{}
	}
	return template.Pos{File: cmp.Or(pos.File, r.Template), Line: max(pos.Line, 1), Col: pos.Col}
}
