package audit

import "github.com/cfn-gate/cfn-gate/internal/predict/resolve"

// A template that another may nest is checked alone unless that other's check did take it in, so that no doubt about a parent hides a child.

// sided is a file at the base or at the head.
type sided struct {
	head bool
	path string
}

func (a *audit) noteCovered() {
	if a.stack.isSecondLook() {
		return
	}
	for head, side := range map[bool]*resolve.Stack{false: a.update.Base, true: a.update.Head} {
		for _, t := range side.Templates {
			if a.update.HalfSeen(t) {
				continue
			}
			if t.Owner != nil {
				a.covered.Store(sided{head, t.File.Target()}, true)
			}
			for _, included := range t.Includes {
				a.covered.Store(sided{head, included.Target()}, true)
			}
		}
	}
}

func (s *session) isCovered(stack Stack) bool {
	has := func(head bool, f File) bool {
		_, ok := s.covered.Load(sided{head, f.internal().Target()})
		return ok || !f.given()
	}
	return has(false, stack.Base.Template) && has(true, stack.Head.Template)
}
