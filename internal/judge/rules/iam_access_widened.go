package checker

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge/access"
	"github.com/cfn-gate/cfn-gate/internal/judge/iam"
	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
)

// widening is what one resource grants that was not granted before.
type widening struct {
	subjects []access.Subject
	gains    []subjectGain
	// broad is set if some gain is worth a warning.
	broad       bool
	escalations []string
}

type subjectGain struct {
	iam.Gain
	guarded bool
}

// iamAccess applies the rules that compare a subject's statements: iam-access-widened and iam-ineffective-deny.
func (a *audit) iamAccess() {
	if !slices.ContainsFunc(a.Changes, func(c *change.Change) bool { return access.Holds(c.Type.Name) && c.Edit() != nil }) {
		return
	}
	base, head := a.baseGrants(), a.headGrants()
	byHolder, malformed, attached := map[string]*widening{}, map[string]bool{}, head.Attachments()
	for _, subject := range slices.Concat(head.Subjects, slices.DeleteFunc(slices.Clone(base.Subjects), func(s access.Subject) bool { return head.Sources[s] != nil })) {
		editor := a.editor(slices.Concat(head.Sources[subject], base.Sources[subject]))
		if editor == nil || a.base.Resource(subject.ID) != nil && a.head.Resource(subject.ID) == nil {
			continue
		}
		before, _ := base.Statements(subject, outcome.Always)
		after, faults := head.Statements(subject, outcome.Always)
		if len(faults) > 0 {
			a.malformedPolicies(faults, malformed)
			before = slices.DeleteFunc(before, func(s iam.Statement) bool { return s.Deny }) // they may be in what cannot be read
		}
		a.ineffectiveDeny(subject, editor, before, after)
		if attached[subject.ID] != nil && a.base.Resource(subject.ID) == nil {
			continue // a new managed policy grants only what its principals gain
		}
		for _, gain := range a.engine.Widened(a.al.Space, before, after) {
			if r := a.head.Resource(subject.ID); r != nil && a.al.And(gain.When, r.Exists) == outcome.Never {
				continue
			}
			if a.Of(gain.Holder).Edit() == nil { // an unchanged policy, attached or detached
				gain.Holder, gain.Edited = editor.ID, editor.Edit().Pos
			}
			byHolder[gain.Holder] = cmp.Or(byHolder[gain.Holder], &widening{})
			a.weigh(byHolder[gain.Holder], subject, gain, before)
		}
	}
	for _, c := range a.Changes {
		if w := byHolder[c.ID]; w != nil {
			a.reportWidening(c, w)
		}
	}
}

// editor gives the first resource among some sources that the change edits.
func (a *audit) editor(sources []access.Source) *change.Change {
	for _, source := range sources {
		for _, r := range []*resolve.Resource{source.Holder, source.Policy} {
			if r != nil && a.Of(r.ID).Edit() != nil {
				return a.Of(r.ID)
			}
		}
	}
	return nil
}

func (a *audit) malformedPolicies(faults map[*resolve.Resource]error, reported map[string]bool) {
	var unread []*resolve.Resource
	for r := range faults {
		if a.Of(r.ID).Edit() != nil && !reported[r.ID] {
			unread, reported[r.ID] = append(unread, r), true
		}
	}
	slices.SortFunc(unread, func(x, y *resolve.Resource) int { return cmp.Compare(x.ID, y.ID) })
	for _, r := range unread {
		fault := newFault(faults[r])
		pos := r.Node.Pos
		if fault.Line > 0 {
			pos.File, pos.Line, pos.Col = fault.File, int32(fault.Line), 0
		}
		a.report(draft{rule: rules.NotAnalysed, id: r.ID, pos: pos, lines: []string{
			subject(r) + " changes, and what its IAM policy grants is not known", sentence(fault.Message), "Correct the policy if IAM would refuse it, or review it by hand.",
		}})
	}
}

// escalating lists actions with which a principal can give itself more, or lift the stack policy.
var escalating = []string{
	"iam:CreatePolicyVersion", "iam:SetDefaultPolicyVersion", "iam:PassRole", "iam:AttachRolePolicy", "iam:AttachUserPolicy",
	"iam:PutRolePolicy", "iam:PutUserPolicy", "iam:UpdateAssumeRolePolicy", "cloudformation:SetStackPolicy",
}

func (a *audit) weigh(w *widening, subject access.Subject, gain iam.Gain, before []iam.Statement) {
	if !slices.Contains(w.subjects, subject) {
		w.subjects = append(w.subjects, subject)
	}
	everywhere := gain.Resources.Not || gain.Resources.List[0].Text == "*" || strings.HasSuffix(gain.Resources.List[0].Text, ":role/*")
	escalates := false
	for _, action := range escalating {
		if subject.Guarded || !a.engine.Mentions(gain.Statement, action) || action == "iam:PassRole" && !everywhere {
			continue
		}
		one := gain.Statement
		one.Actions = iam.Only(gain.Pos, action)
		if gain.Deny || a.engine.Uncovered(a.al.Space, one, before) {
			if escalates = true; !slices.Contains(w.escalations, action) {
				w.escalations = append(w.escalations, action)
			}
		}
	}
	old := a.base.Resource(subject.ID)
	isNew := a.head.Resource(subject.ID) != nil && (old == nil || a.al.And(old.Exists, gain.When) == outcome.Never)
	var scoped bool
	if subject.Guarded {
		anyone := gain.Principals.Not || gain.Principals.List[0].Text == "*"
		service := !anyone && strings.HasSuffix(gain.Principals.List[0].Text, ".amazonaws.com")
		// Wiring one more event source to a function or a queue is routine; one more service in a role's trust is not.
		oneMore := gain.Loosened == "" || gain.Another && strings.EqualFold(gain.Loosened, "aws:SourceArn")
		wiring := service && len(gain.Conditions) > 0 && oneMore && (old == nil || old.Type != access.RoleType)
		scoped = isNew && (!anyone || len(gain.Conditions) > 0) || wiring
	} else {
		scoped = isNew && !gain.Actions.Not && gain.Actions.List[0].Text != "*" && (!everywhere || !strings.HasSuffix(gain.Actions.List[0].Text, ":*"))
	}
	if broad := !scoped || escalates || gain.Deny; broad && !w.broad {
		w.broad, w.gains = true, slices.Insert(w.gains, 0, subjectGain{gain, subject.Guarded})
	} else {
		w.gains = append(w.gains, subjectGain{gain, subject.Guarded})
	}
}
