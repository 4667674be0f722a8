package rules

import (
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/stacks"
)

// StackMoved is the rule stack-moved.
var StackMoved = &judge.Rule{
	Name:     "stack-moved",
	Severity: judge.Warning,
	Summary:  "The gate had to guess which stack a file belongs to, or a stack leaves its sight",
	Reason: "A template that moves and changes at once may be the same stack or a new one. The likelier reading is checked, and the finding says what the other would lose; " +
		"it is a notice if that is nothing. A stack also leaves the gate's sight when its template moves to where none is looked for, or when no deploy file declares it any more.",
	Remedies: []string{"Move in one change, and edit in the next.", "Give the stack a `name` in the configuration first, and keep that name through the move."},
	Run:      stackMoved,
}

func stackMoved(p *judge.Pass) {
	m := p.Move
	if m.Kind == judge.Stays || m.Kind == judge.Relocated {
		return
	}
	var stores []string
	for _, c := range m.Stores() {
		if m.Kind != judge.Relabelled || isNamedAfterStack(m.Former, c.Base) {
			stores = append(stores, c.ID+map[change.Fate]string{change.Retained: " (retained)", change.Snapshot: " (kept as a snapshot)"}[c.Effects[0].Fate])
		}
	}
	d, lost := judge.Finding{Pos: m.Pos}, say.List(stores, 5)
	switch m.Kind {
	case judge.Guessed:
		d.Lines = []string{m.Cause, "If it is a new stack, and the old one is deleted, the data in " + lost + " goes with that.", "Move in one change and edit in the next, or name the stack in the configuration first."}
		if stores == nil {
			d.Severity, d.Lines = judge.Notice, []string{m.Cause, "If it is a new stack, the old one has no durable store to lose."}
		}
	case judge.OutOfSight:
		d.Lines = []string{"The stack " + p.Name + " leaves the gate's sight", say.Sentence(m.Cause), "", "If it is still deployed, keep it where it is found, or list it in the configuration."}
		if stores != nil {
			d.Lines[2] = "If it is deleted, the data in " + lost + " goes with it."
		}
	case judge.Relabelled:
		if stores == nil {
			return
		}
		d.Lines = []string{m.Cause, "If that is its name in AWS, it is a new stack, in which " + lost + " will have another name and start empty.", "Keep the stack's real name as it is."}
	}
	p.Report(d)
}

func isNamedAfterStack(u *judge.Update, r *resolve.Resource) bool {
	properties, _ := u.IdentityOf(r)
	return slices.ContainsFunc(properties, func(property spec.Path) bool {
		return u.NamePart(r, property).Any(value.HasUnknown, func(v *value.Value) bool { return v.Kind() == value.Unknown && v.Text == resolve.StackName })
	})
}

// OfMove words what the pairing of stacks made of one of them.
func OfMove(m stacks.Move) judge.Move {
	change := " changes from " + m.From + " to " + m.To
	kind, cause := judge.Stays, ""
	switch m.Kind {
	case stacks.NewName:
		kind, cause = judge.Relocated, "the stack's name"+change
	case stacks.NewAccount:
		kind, cause = judge.Relocated, "the stack's account"+change
	case stacks.NewRegion:
		kind, cause = judge.Relocated, "the stack's region"+change
	case stacks.NameMayBeSame:
		kind, cause = judge.Guessed, "The stack is taken to keep its name, though the way that is written"+change
	case stacks.NewDefaultStage:
		kind, cause = judge.Guessed, "The stack is taken to stay where it is, though its default stage"+change
	case stacks.NewDefaultRegion:
		kind, cause = judge.Guessed, "The stack is taken to stay where it is, though its default region"+change
	case stacks.MovedAndEdited:
		kind, cause = judge.Guessed, m.To+" is taken to be "+m.From+", moved and edited"
	case stacks.GuessedRename:
		kind, cause = judge.Guessed, "The stack "+m.To+" is taken to be "+m.From+", renamed"
	case stacks.IntoIgnoredFolder:
		kind, cause = judge.OutOfSight, m.From+" moves to "+m.To+", which the configuration ignores"
	case stacks.IntoOtherExtension:
		kind, cause = judge.OutOfSight, m.From+" moves to "+m.To+", and files with that extension are not searched"
	case stacks.OutOfPattern:
		kind, cause = judge.OutOfSight, m.From+" moves to "+m.To+", which the configuration's pattern does not match"
	case stacks.NoLongerDeclared:
		kind, cause = judge.OutOfSight, "it is no longer declared in "+m.From
	case stacks.Relabelled:
		kind, cause = judge.Relabelled, "The stack "+m.From+" is now called "+m.To
	}
	return judge.Move{Kind: kind, Cause: cause, Pos: m.Pos, Unsure: m.Unsure}
}
