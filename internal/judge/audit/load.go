package audit

import (
	"bytes"
	"cmp"
	"errors"
	"path"
	"path/filepath"
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/access"
	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// input gives what is resolved, but for the files' content.
func (s Stack) input() resolve.Input {
	side := func(r Revision) resolve.Side {
		return resolve.Side{File: r.Template.internal(), Partial: r.Partial, Children: r.children}
	}
	return resolve.Input{Base: side(s.Base), Head: side(s.Head), Name: s.Deployed, Region: s.Region, Account: s.Account, Generated: s.Construct != "", Resolved: s.resolved}
}

// settle decides what faults in the two sides of a file come to. If it returns
// no error, each side that could not be read has the other's value, or none.
func settle[T any](a *audit, base, head loaded[T], what string) (old, now *T, err error) {
	switch {
	case base.err == nil:
		return base.value, head.value, head.err
	case !a.excuses(base.err):
		return nil, nil, cmp.Or(head.err, base.err)
	case head.err != nil:
		a.unreadable(head.err, "The "+what+" cannot be read, here or at the base, so the change is checked without it")
	default:
		a.result.Notes = append(a.result.Notes, "The base's "+what+" cannot be read, so the head's stands in for it.")
	}
	return head.value, head.value, nil
}

// excuses reports whether a fault of the base is in its content, and so for a change to fix.
func (a *audit) excuses(err error) bool {
	var fault *template.Error
	return a.ExcuseBase && errors.As(err, &fault) && !errors.Is(err, template.ErrUnavailable)
}

func (a *audit) unreadable(err error, consequence string) {
	fault := newFault(err)
	a.drafts = append(a.drafts, judge.Finding{Rule: rules.NotAnalysed, Pos: template.Pos{File: fault.File, Line: int32(fault.Line)},
		Lines: []string{consequence, say.Sentence(fault.Message), "Correct the file, and later changes will be checked."}})
}

// load reads and compares the stack. It reports false if a template is unreadable, but that is excused.
func (a *audit) load() (readable bool, err error) {
	if a.stack.ChangeSet != nil {
		return true, a.loadChangeSet()
	}
	in := a.stack.input()
	base, head := readTemplates(a.stack)
	in.Base.Root, in.Head.Root = base.value, head.value
	if err := cmp.Or(head.err, base.err); err != nil && (base.err == nil || !a.excuses(base.err)) && !a.brokenBefore(in) {
		return false, err
	}
	in.Base.Parameters, in.Head.Parameters, err = settle(a, readParameters(a.stack.Base), readParameters(a.stack.Head), "parameter file")
	if err = cmp.Or(err, a.loadPolicies(), a.loadRole()); err != nil {
		return false, err
	}
	if base.err == nil && head.err == nil {
		if err := a.checkParameters(in); err != nil {
			return false, err
		}
		if a.update, err = a.compareAround(&in); err == nil {
			if a.live == nil { // packaging drops repeated keys, so useDeployed asks the repository's base instead
				if err := refuseNewRepeats(a.update.Base, a.update.Head); err != nil {
					return false, err
				}
			}
			a.tryNewValues(in)
			return true, a.settleStack(in)
		}
		if !a.brokenBefore(in) {
			return false, err
		}
		base.err = err
	}
	if in.Base.Root = nil; head.err == nil {
		_, head.err = a.compare(in)
	}
	return false, a.excuseTemplate(base.err, head.err)
}

// excuseTemplate reports a template whose base is unreadable, and whose head may be too.
func (a *audit) excuseTemplate(baseFault, headFault error) error {
	switch {
	case headFault == nil:
		a.drafts = append(a.drafts, judge.Finding{Rule: rules.NotAnalysed, Pos: template.Pos{File: a.result.Template}, Lines: []string{
			"The base's template cannot be read, so the change is not checked", "At the base: " + baseFault.Error() + ".", "Review this change in a change set; later ones will be checked.",
		}})
	case a.excuses(headFault):
		a.unreadable(headFault, "The template cannot be read, here or at the base, so the change is not checked")
	default:
		return headFault
	}
	return nil
}

// brokenBefore reports whether the base, taken alone, has a fault that is excused.
func (a *audit) brokenBefore(in resolve.Input) bool {
	if !a.ExcuseBase {
		return false
	}
	return a.excuses(baseFault(in))
}

func baseFault(in resolve.Input) error {
	in.Base, in.Head = resolve.Side{}, in.Base
	_, _, err := resolve.Resolve(value.NewAlgebra(), in)
	return err
}

// compareAround leaves out each nested template or include that the base cannot read, so that it hides only itself.
func (a *audit) compareAround(in *resolve.Input) (*judge.Update, error) {
	const most = 20 // files; each costs another try
	for {
		u, err := a.compare(*in)
		if err == nil {
			return u, nil
		}
		fault := baseFault(*in)
		if !a.excuses(fault) {
			return nil, err
		}
		name := template.AsError(fault).Pos.File
		part := func(root template.File) ([]byte, error) {
			relative, _ := filepath.Rel(path.Dir(root.Name), name) // both come from the same root
			file, _ := root.Beside(relative)
			return file.Load()
		}
		if name == "" || name == in.Base.File.Name || a.stack.Base.Partial || in.Head.Root == nil || len(in.Unread) == most || slices.Contains(in.Unread, name) {
			return nil, err
		}
		in.Unread = append(in.Unread, name)
		old, _ := part(in.Base.File)
		if now, _ := part(in.Head.File); !bytes.Equal(old, now) {
			a.unreadable(fault, name+" changes, and cannot be read at the base, so the stack is checked without it")
		} else {
			a.result.Notes = append(a.result.Notes, "It is checked without "+name+", which cannot be read ("+fault.Error()+").")
		}
	}
}

// settleStack allows for a stack that is deleted, or whose head may be another stack.
func (a *audit) settleStack(in resolve.Input) (err error) {
	if a.stack.Move.Kind != judge.Stays {
		former := in
		former.Head = resolve.Side{}
		a.stack.Move.Former, err = a.compare(former)
	}
	switch {
	case a.stack.Anew && err == nil:
		in.Base, a.policies = resolve.Side{}, judge.Policies{}
		a.result.Notes = append(a.result.Notes, "It is a new stack: "+a.stack.Move.Cause+". The old one is left as it is.")
		a.update, err = a.compare(in)
	case in.Head.Root == nil && in.Base.Root != nil:
		a.stackRemoved()
	}
	return err
}

func (s *session) compare(in resolve.Input) (*judge.Update, error) {
	sets := value.NewAlgebra()
	base, head, err := resolve.Resolve(sets, in)
	if err != nil {
		return nil, err
	}
	u := judge.NewUpdate(sets, s.catalog, &s.symbols, base, head, nil)
	if err := sets.Err(); err != nil {
		return nil, err
	}
	return u, nil
}

func (a *audit) stackRemoved() {
	a.policies.Governing, a.policies.Stored, a.policies.File = nil, nil, ""
	a.result.Notes = append(a.result.Notes, "The stack is no longer in the repository. This is what happens if it is deleted, to which no stack policy applies.")
}

func (a *audit) loadPolicies() (err error) {
	base, head := readPolicy(a.stack.Base.Policy), readPolicy(a.stack.Head.Policy)
	if a.policies.Base, a.policies.Head, err = settle(a, base, head, "stack policy"); err != nil {
		return err
	}
	a.policies.BaseFile = a.stack.Base.Policy.name()
	a.policies.Governing, a.policies.Stored, a.policies.File = a.policies.Base, base.value, a.stack.Base.Policy.name()
	if base.value == nil || a.stack.PolicyFromHead && a.policies.Head != nil {
		a.policies.Governing, a.policies.File = a.policies.Head, a.stack.Head.Policy.name()
	}
	if a.stack.PolicyFromHead {
		a.policies.Stored = a.policies.Governing
	}
	a.useDeployedPolicy()
	override := readPolicy(a.stack.OverridePolicy)
	if a.policies.Overridden = override.value != nil; a.policies.Overridden {
		a.policies.Governing, a.policies.File = override.value, a.stack.OverridePolicy.name()
		a.result.Notes = append(a.result.Notes, "An override policy stands in for the stack policy. Whoever calls update-stack with it needs cloudformation:SetStackPolicy.")
	}
	if a.policies.Governing == nil {
		a.policies.File = ""
	}
	return override.err
}

func (a *audit) loadRole() error {
	side := func(files []File) (result loaded[access.Role]) {
		var sources []access.RoleFile
		for _, f := range files {
			sources = append(sources, access.RoleFile{File: f.internal(), ID: f.Part, Account: a.stack.Account, Region: a.stack.Region})
		}
		if len(sources) > 0 {
			result.value, result.err = access.ReadRole(sources, a.catalog, &a.symbols)
		}
		return result
	}
	old, now, err := settle(a, side(a.stack.Base.DeployRole), side(a.stack.Head.DeployRole), "deploy role")
	a.role = cmp.Or(old, now)
	return err
}

func (a *audit) affordPolicies() error {
	bytes := 0
	for _, r := range a.update.Base.Resources {
		bytes += len(r.ID) + len(r.Type)
	}
	n := len(a.update.Base.Resources)
	return cmp.Or(a.policies.Governing.Afford(n, bytes), a.policies.Base.Afford(n, bytes), a.policies.Head.Afford(n, bytes))
}
