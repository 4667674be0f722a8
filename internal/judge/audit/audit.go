package checker

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge/access"
	"github.com/cfn-gate/cfn-gate/internal/judge/iam"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/stackpolicy"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// update is a stack with both sides resolved and compared.
type update struct {
	*change.Comparison
	al         *value.Algebra
	base, head *resolve.Stack
	names      *access.Names
	// baseGrants and headGrants index a side's policies, once, if a rule needs them.
	baseGrants, headGrants func() *access.Grants
}

// audit is the check of one stack. Each rule is a method, in a file of its own.
type audit struct {
	*session
	update
	stack  Stack
	result *StackReport
	engine iam.Engine

	// policy governs the update. stored is the one on the stack while it runs, which an override does not remove.
	policy, stored         *stackpolicy.Policy
	basePolicy, headPolicy *stackpolicy.Policy
	overridden             bool
	role                   *access.Role

	// renames maps the ID of each store that seems to have been renamed to its new one.
	renames map[string]*change.Change
	drafts  []draft
}

// draft is a finding before the settings are applied.
type draft struct {
	rule, id string
	// severity is the rule's default if empty.
	severity Severity
	possible bool
	pos      template.Pos
	// lines are the consequence, the cause and the way out. Empty ones are left out.
	lines []string
}

func (a *audit) report(d draft) { a.drafts = append(a.drafts, d) }

func (s *session) check(stack Stack, result *StackReport) error {
	a := &audit{session: s, stack: stack, result: result, engine: iam.Engine{Symbols: &s.symbols}}
	readable, err := a.load()
	if err != nil {
		return err
	}
	if readable {
		if err := a.affordPolicies(); err != nil {
			return err
		}
		for _, rule := range []func(){
			a.storeRenamed, a.dataLoss, a.policyDenied, a.orphaned, a.retentionWeakened, a.policyWeakened, a.policyIneffective, a.updateFails,
			a.iamAccess, a.iamPolicyVersion, a.deployRoleDenied,
		} {
			rule()
		}
		// These read the other stacks.
		if err := cmp.Or(a.exportInUse(), a.stackSetRoles()); err != nil {
			return err
		}
		a.notAnalysed()
		if err := a.al.Err(); err != nil {
			return err
		}
		a.listChanges()
	}
	a.listFindings()
	return nil
}

func (a *audit) listChanges() {
	const mostCauses = 20
	for _, c := range a.Changes {
		worst := c.Effects[0]
		listed := Change{
			LogicalID: c.ID, Type: c.Resource().Type, Action: Action(worst.Action), Certainty: Certain,
			When: a.when(c, worst), Fate: Fate(worst.Fate), Causes: []Cause{},
		}
		if !worst.Certain {
			listed.Certainty = Possible
		}
		for _, e := range c.Effects {
			if e.Action != worst.Action || e.Certain != worst.Certain || e.Weight == change.Bookkeeping && worst.Weight != e.Weight || len(listed.Causes) == mostCauses {
				break
			}
			pos := a.placed(e.Cause.Pos)
			cause := Cause{Path: e.Cause.Dotted(), File: pos.File, Line: int(pos.Line)}
			if e.Cause.Via != nil {
				cause.Via = e.Cause.Via.ID
			}
			if !slices.Contains(listed.Causes, cause) {
				listed.Causes = append(listed.Causes, cause)
			}
			if e.Action == change.Modify || !e.Certain {
				listed.Note = cmp.Or(listed.Note, e.Why)
			}
		}
		a.result.Changes = append(a.result.Changes, listed)
	}
	order := []Action{Delete, Replace, Modify, Add}
	slices.SortStableFunc(a.result.Changes, func(x, y Change) int { return slices.Index(order, x.Action) - slices.Index(order, y.Action) })
}

// placed gives a position that a report can point at.
func (a *audit) placed(pos template.Pos) template.Pos {
	return template.Pos{File: cmp.Or(pos.File, a.result.Template), Line: max(pos.Line, 1), Col: pos.Col}
}

func (a *audit) listFindings() {
	seen := map[Finding]bool{}
	for _, d := range a.drafts {
		pos := a.placed(d.pos)
		f := Finding{Rule: d.rule, Severity: a.severity(d), LogicalID: d.id, File: pos.File, Line: int(pos.Line), Column: int(pos.Col)}
		if f.Severity == Off {
			continue
		}
		lines := slices.DeleteFunc(d.lines, func(line string) bool { return line == "" })
		if reason, ok := a.accepted(a.result.Name, d); ok {
			f.Severity, f.Accepted, lines = Notice, reason, append(lines, "Accepted: "+reason)
		}
		for i, line := range lines {
			lines[i] = strings.ReplaceAll(line, "\n", `\n`) // a name may hold one, and must not start a line of its own
		}
		if f.Message = strings.Join(lines, "\n"); !seen[f] {
			a.result.Findings, seen[f] = append(a.result.Findings, f), true
		}
	}
	slices.SortStableFunc(a.result.Findings, func(x, y Finding) int {
		return cmp.Or(y.Severity.rank()-x.Severity.rank(), cmp.Compare(x.File, y.File), x.Line-y.Line, x.Column-y.Column)
	})
}
