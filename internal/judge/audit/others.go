package audit

import (
	"errors"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// visit serves the rules that read other stacks.
func (s *session) visit(texts []string, baseOnly bool, visit func(*judge.Update)) error {
	var stacks []Stack
	if texts == nil && len(s.Changed) > 1 {
		stacks = s.Changed
	}
	for _, text := range texts {
		more, err := s.Others(text)
		if err != nil {
			return err
		}
		stacks = append(stacks, more...)
	}
	seen := map[string]bool{}
	for _, stack := range stacks {
		place := stack.place()
		if seen[place.Name] {
			continue
		}
		if seen[place.Name] = true; baseOnly {
			stack.Head = Revision{}
		}
		if u, err := s.peek(stack); err != nil {
			return err
		} else if u != nil {
			u.Place = place
			visit(u)
		}
	}
	return nil
}

// peek compares a stack that is not being checked. Its faults are not this
// change's, unless they mean that it could not be fetched.
func (s *session) peek(stack Stack) (*judge.Update, error) {
	base, head := readTemplates(stack)
	in := stack.input()
	in.Base.Root, in.Base.Parameters = base.value, readParameters(stack.Base).value
	in.Head.Root, in.Head.Parameters = head.value, readParameters(stack.Head).value
	u, err := s.compare(in)
	if fault := errors.Join(base.err, head.err, err); errors.Is(fault, template.ErrUnavailable) {
		return nil, fault
	}
	return u, nil
}
