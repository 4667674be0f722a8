package checker

import (
	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
)

// This file copies between the public types and the internal ones, which are free to change.

// each converts the items of a list. A nil list stays nil.
func each[From, To any](items []From, convert func(From) To) []To {
	if items == nil {
		return nil
	}
	converted := make([]To, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}

func (f File) internal() audit.File {
	return audit.File{FS: f.FS, Path: f.Path, Name: f.Name, Part: f.Part}
}

func (r Revision) internal() audit.Revision {
	return audit.Revision{
		Template:   r.Template.internal(),
		Parameters: r.Parameters.internal(),
		Policy:     r.Policy.internal(),
		DeployRole: each(r.DeployRole, File.internal),
	}
}

func (s Stack) internal() audit.Stack {
	return audit.Stack{
		Name:             s.Name,
		Base:             s.Base.internal(),
		Head:             s.Head.internal(),
		OverridePolicy:   s.OverridePolicy.internal(),
		PolicyFromHead:   s.PolicyFromHead,
		SharedParameters: s.SharedParameters,
		Region:           s.Region,
		Account:          s.Account,
	}
}

func (o Options) internal() audit.Options {
	options := audit.Options{
		FailOn:             judge.Severity(o.FailOn),
		Severities:         map[string]judge.Severity{},
		Accept:             each(o.Accept, func(a Acceptance) audit.Acceptance { return audit.Acceptance(a) }),
		Schemas:            o.Schemas.internal(),
		TolerateBaseFaults: o.ExcuseBase,
		Progress:           o.Progress,
	}
	for rule, severity := range o.Severities {
		options.Severities[rule] = judge.Severity(severity)
	}
	if o.Others != nil {
		options.Others = func(text string) ([]audit.Stack, error) {
			stacks, err := o.Others(text)
			return each(stacks, Stack.internal), err
		}
	}
	return options
}

func publicStack(s audit.StackReport) StackReport {
	return StackReport{
		Name:       s.Name,
		Template:   s.Template,
		Region:     s.Region,
		Account:    s.Account,
		DeclaredIn: s.DeclaredIn,
		IsFile:     s.IsFile,
		Policy:     s.Policy,
		Changes:    each(s.Changes, publicChange),
		Findings:   each(s.Findings, publicFinding),
		Notes:      s.Notes,
		Override:   s.Override,
		Error:      (*Fault)(s.Error),
	}
}

func publicChange(c audit.Change) Change {
	return Change{
		LogicalID:     c.LogicalID,
		ConstructPath: c.ConstructPath,
		Type:          c.Type,
		Action:        Action(c.Action),
		Certainty:     Certainty(c.Certainty),
		When:          c.When,
		Fate:          Fate(c.Fate),
		Causes:        each(c.Causes, publicCause),
		Note:          c.Note,
		Routine:       c.Routine,
	}
}

func publicCause(c audit.Cause) Cause {
	return Cause{Path: c.Path, File: c.File, Line: c.Line, Via: c.Via, Before: c.Before, After: c.After}
}

func publicFinding(f audit.Finding) Finding {
	return Finding{
		Rule:      f.Rule,
		Severity:  Severity(f.Severity),
		LogicalID: f.LogicalID,
		File:      f.File,
		Line:      f.Line,
		Column:    f.Column,
		Message:   f.Message,
		Remedies:  NewRemedies(f.Remedies...),
		Accepted:  f.Accepted,
	}
}
