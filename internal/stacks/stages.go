package stacks

import (
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/stacks/tools"
)

// This file deals with the stages of a Serverless service. Each named stage is a stack, and one more stack stands for
// any stage at all. To stop naming a stage does not delete it.

// keepStages settles the stages that only the base names, of services that the head still has. Production is
// compared with what the head gives that stage. The others are left to the check of the unknown stage.
func (p *pairer) keepStages() {
	services := map[string]*Declaration{}
	for _, u := range p.updates {
		if u.Base.ByTool.AnyStage && u.Head.ByTool.AnyStage {
			services[u.Base.Template] = u.Head
		}
	}
	settled := map[*Declaration]bool{}
	for _, old := range p.oldOnes {
		service := services[old.Template]
		if service == nil || old.ByTool.Stage == "" {
			continue
		}
		settled[old] = true
		if !old.ByTool.IsProduction() {
			continue
		}
		if stack := service.ByTool.InStage(old.ByTool.Stage); stack != nil {
			p.add(old, p.head.toolDeclaration(stack), false, settled)
		}
	}
	p.remove(settled)
}

// demoteUnknownStages makes the unknown stage a second look, if the service has a stage for production.
// Only the base can say so, unless the service is new.
func (s *Search) demoteUnknownStages() {
	for _, u := range s.Declared {
		if !u.Own().ByTool.AnyStage {
			continue
		}
		isProduction := func(other *Update) bool {
			stack := other.Base.ByTool
			if u.Added {
				stack = other.Head.ByTool
			}
			return stack.Stage != "" && stack.IsProduction()
		}
		if slices.ContainsFunc(s.byTemplate[u.Own().Template], isProduction) {
			u.Purpose = OtherValues
		}
	}
}

// addSourcesOfPackages checks the repository's services beside a folder of packaged output. A package has only one
// stage, so it must not take the place of its source.
func (s *Search) addSourcesOfPackages() error {
	isPackage := func(u *Update) bool { return u.Own().ByTool.Tool == tools.ServerlessPackage }
	if s.head.Generated == nil || !slices.ContainsFunc(s.Declared, isPackage) {
		return nil
	}
	change := s.change
	change.Base = Side{Repository: change.Base.Repository, Config: change.Base.Config}
	change.Head = Side{Repository: change.Head.Repository, Config: change.Head.Config}
	sources, err := Find(change)
	if err != nil {
		return err
	}
	isService := func(u *Update) bool { return u != nil && u.Own().ByTool.Tool == tools.Serverless }
	for _, u := range sources.Updates {
		if isService(u) {
			s.Updates = append(s.Updates, u)
		}
	}
	for _, gap := range sources.Gaps {
		if isService(gap.Update) {
			s.Gaps = append(s.Gaps, gap)
		}
	}
	s.nameUpdates(s.Updates)
	return nil
}
