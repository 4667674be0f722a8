package audit

import (
	"cmp"
	"errors"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/access"
	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/parameters"
	"github.com/cfn-gate/cfn-gate/internal/read/stackpolicy"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// loaded is what came of reading a file.
type loaded[T any] struct {
	value *T
	err   error
}

func read[T any](f File, parse func(name string, data []byte) (*T, error)) (result loaded[T]) {
	if !f.given() {
		return result
	}
	result.err = guarded(f.name(), func() error {
		data, err := f.internal().Load()
		if err == nil {
			result.value, err = parse(f.name(), data)
		}
		return err
	})
	if result.err != nil {
		result.value = nil
	}
	return result
}

func readParameters(f File) loaded[parameters.File] {
	return read(f, func(name string, data []byte) (*parameters.File, error) { return parameters.Read(name, data, f.Part) })
}

func readTemplates(s Stack) (base, head loaded[template.Node]) {
	done := make(chan struct{})
	go func() {
		defer close(done)
		base = read(s.Base.Template, template.Read)
	}()
	head = read(s.Head.Template, template.Read)
	<-done
	return base, head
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
	in := resolve.Input{Region: a.stack.Region, Account: a.stack.Account}
	in.Base.File, in.Head.File = a.stack.Base.Template.internal(), a.stack.Head.Template.internal()
	base, head := readTemplates(a.stack)
	in.Base.Root, in.Head.Root = base.value, head.value
	if err := cmp.Or(head.err, base.err); err != nil && (base.err == nil || !a.excuses(base.err)) && !a.brokenBefore(in) {
		return false, err
	}
	in.Base.Parameters, in.Head.Parameters, err = settle(a, readParameters(a.stack.Base.Parameters), readParameters(a.stack.Head.Parameters), "parameter file")
	if err = cmp.Or(err, a.loadPolicies(), a.loadRole()); err != nil {
		return false, err
	}
	if base.err == nil && head.err == nil {
		if err := a.checkParameters(in); err != nil {
			return false, err
		}
		if a.update, err = a.compare(in); err == nil {
			if in.Head.Root == nil && in.Base.Root != nil {
				a.stackRemoved()
			}
			return true, nil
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
	_, _, err := resolve.Resolve(value.NewAlgebra(), resolve.Input{Head: in.Base, Region: in.Region, Account: in.Account})
	return err != nil && a.excuses(err)
}

func (s *session) compare(in resolve.Input) (*judge.Update, error) {
	sets := value.NewAlgebra()
	base, head, err := resolve.Resolve(sets, in)
	if err != nil {
		return nil, err
	}
	u := judge.NewUpdate(sets, s.catalog, &s.symbols, base, head)
	if err := sets.Err(); err != nil {
		return nil, err
	}
	return u, nil
}

// peek compares a stack that is not being checked. Its faults are not this
// change's, unless they mean that it could not be fetched.
func (s *session) peek(stack Stack) (*judge.Update, error) {
	base, head := readTemplates(stack)
	in := resolve.Input{
		Base:   resolve.Side{File: stack.Base.Template.internal(), Root: base.value, Parameters: readParameters(stack.Base.Parameters).value},
		Head:   resolve.Side{File: stack.Head.Template.internal(), Root: head.value, Parameters: readParameters(stack.Head.Parameters).value},
		Region: stack.Region, Account: stack.Account,
	}
	u, err := s.compare(in)
	if fault := errors.Join(base.err, head.err, err); errors.Is(fault, template.ErrUnavailable) {
		return nil, fault
	} else if u != nil {
		u.Place = stack.place()
	}
	return u, nil
}

// visit serves the rules that read other stacks.
func (s *session) visit(texts []string, baseOnly bool, visit func(*judge.Update)) error {
	seen := map[string]bool{}
	for _, text := range texts {
		stacks, err := s.Others(text)
		if err != nil {
			return err
		}
		for _, stack := range stacks {
			if baseOnly {
				stack.Head = Revision{}
			}
			if seen[stack.name()] {
				continue
			}
			seen[stack.name()] = true
			if u, err := s.peek(stack); err != nil {
				return err
			} else if u != nil {
				visit(u)
			}
		}
	}
	return nil
}

func (a *audit) stackRemoved() {
	a.policies.Governing, a.policies.Stored, a.policies.File = nil, nil, ""
	a.result.Notes = append(a.result.Notes, "The template is removed. This is what happens if the stack is deleted, to which no stack policy applies.")
}

func (a *audit) loadPolicies() (err error) {
	base, head := read(a.stack.Base.Policy, stackpolicy.Read), read(a.stack.Head.Policy, stackpolicy.Read)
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
	override := read(a.stack.OverridePolicy, stackpolicy.Read)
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
			sources = append(sources, access.RoleFile{File: f.internal(), ID: f.Part})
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
