package audit

import (
	"maps"
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/read/deployed"
	"github.com/cfn-gate/cfn-gate/internal/read/parameters"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// This file sets three revisions side by side: the deployed one, the repository's base, and the head.

// deployedValues gives the parameter values of each. The repository's keep the deployed value unless a file or the deploy tool says otherwise.
func (a *audit) deployedValues(headRoot *template.Node) (old, merged, now *parameters.File, err error) {
	base, head := readParameters(a.stack.Base), readParameters(a.stack.Head)
	if head.err != nil {
		return nil, nil, nil, head.err
	}
	own := func(f *parameters.File) *parameters.File {
		if f == nil {
			return &parameters.File{}
		}
		f = f.Clone()
		f.Omitted = parameters.TakesDefault
		return f
	}
	old, merged, now = &parameters.File{}, own(base.value), own(head.value)
	// A file alone does not tell what happens to a parameter that it leaves out, but a deploy tool may.
	resets := func(r Revision) bool { return r.Values != nil && r.Values.Omitted == parameters.TakesDefault }
	for _, name := range slices.Sorted(maps.Keys(a.live.Parameters)) {
		text := a.live.Parameters[name]
		was, wasGiven := merged.Get(name)
		is, isGiven := now.Get(name)
		dropped := wasGiven && !isGiven && head.value != nil && head.value.Omitted == parameters.TakesDefault
		edited := dropped || a.stack.Base.Template.given() && isGiven && (!wasGiven || was.Text != is.Text || was.Source != is.Source)
		v := parameters.Value{Name: name, Text: text, Pos: template.Pos{File: inAWS + a.live.Name + "/parameters"}}
		kept := v
		if text == deployed.Masked { // it is taken to be what the base says
			v.Text, v.Unknown, v.Source, kept.Previous = "", true, was.Source, true
			if edited && wasGiven && !was.Previous {
				v = was
			} else if isGiven && !is.Unknown && !is.Previous && !a.stack.Base.Template.given() {
				a.drafts = append(a.drafts, judge.Finding{Rule: rules.NotAnalysed, Severity: judge.Notice, Pos: is.Pos, Lines: []string{
					"The value of " + name + " is taken to be the deployed one", "AWS masks it, so a new value cannot be seen.", "If it is new, review the update in a change set.",
				}})
			}
		}
		old.Set(v)
		if kept.Previous || was.Unknown || was.Previous || !wasGiven && !resets(a.stack.Base) {
			merged.Set(v)
		}
		declaration := headRoot.Get("Parameters", name)
		switch keeps := is.Previous || !edited && (kept.Previous || is.Unknown || !isGiven && !resets(a.stack.Head)); {
		case is.Unknown && edited:
			is.Source = "the new " + is.Source
			now.Set(is)
		case !keeps || declaration == nil:
		case !kept.Previous && !resolve.Takes(declaration, text):
			a.drafts = append(a.drafts, judge.Finding{Rule: rules.UpdateFails, Pos: declaration.Pos, Lines: []string{
				"The deployed value of " + name + " is no longer allowed, so the update will fail", "Allow it again, or give the parameter another value.",
			}})
			kept.Previous = true
			fallthrough
		default:
			now.Set(kept)
		}
	}
	return old, merged, now, nil
}

// blameDrift says so if what is deployed is not the repository's base, and marks the findings that come only from that.
func (a *audit) blameDrift() error {
	if a.live == nil || !a.live.merged.Template.given() {
		return nil
	}
	between := func(base, head Revision) *audit {
		other := &audit{session: a.session, stack: a.stack, result: &StackReport{}, live: a.live}
		other.stack.Base, other.stack.Head, other.stack.Move, other.stack.SharedParameters = base, head, judge.Move{}, true
		return other
	}
	drift := between(a.stack.Base, a.live.merged)
	if readable, err := drift.load(); err != nil || !readable {
		return err
	}
	var ids []string
	for _, c := range drift.update.Changes {
		if !drift.update.Routine(c) {
			ids = append(ids, c.ID)
		}
	}
	own := between(a.live.merged, a.stack.Head)
	if readable, err := own.load(); err != nil || !readable {
		return err
	} else if err := own.applyRules(); err != nil {
		return err
	}
	for i, d := range a.drafts {
		if d.ID != "" && !slices.ContainsFunc(own.drafts, func(other judge.Finding) bool { return other.Rule == d.Rule && other.ID == d.ID }) {
			a.drafts[i] = rules.FromDrift(d)
			if !slices.Contains(ids, d.ID) {
				ids = append(ids, d.ID)
			}
		}
	}
	if ids == nil {
		return nil
	}
	a.doubt("The deployed template or its parameters are not the base's, so this update brings more than this change", "They differ in "+say.List(ids, 5)+".",
		"A merge was never deployed, or the stack was updated from elsewhere. Deploy the base first, or review that part too.")
	return nil
}
