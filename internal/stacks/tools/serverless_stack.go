package tools

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/transform/serverless"
	"github.com/cfn-gate/cfn-gate/internal/read/limit"
	"github.com/cfn-gate/cfn-gate/internal/read/parameters"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// This file makes the stack of one stage of a service.

// unknownStage is how the unknown stage is written in a stack's name.
const unknownStage = "${" + stageVariable + "}"

// stack fills in the service for a stage, or for the unknown stage if that is "".
func (s *serviceReader) stack(stage string) (*Stack, error) {
	v := newVariables(s, stage)
	service := v.fillService()
	s.work += v.size + s.root.Size()
	if s.work > limit.StageNodes {
		const tooMany = "the stages have more than the limit of %d keys and items"
		v.fail(template.Errorf(s.root.Pos, tooMany, limit.StageNodes))
	}
	if v.err != nil {
		return nil, v.err
	}
	stack := &Stack{
		Pos:           s.at(s.first),
		Template:      s.first,
		Stage:         stage,
		AnyStage:      stage == "",
		DefaultStage:  v.usualStage(),
		DefaultRegion: v.defaultOf("region"),
	}
	if err := stack.readProvider(service, spelt(v.stage)); err != nil {
		return nil, err
	}
	if s.root.Get("provider", "region") == nil && stack.Region == "" {
		stack.DefaultRegion = defaultRegion
	}
	for _, name := range slices.Sorted(maps.Keys(v.sources)) {
		stack.Values.Set(v.sources[name])
	}
	stack.hideUnknownPolicy()
	stack.readResources(service)
	stack.Body = merged(stack.Body, v.declarations()).With(serverless.Section, service.With("resources", nil))
	return stack, template.CheckSections(stack.Body)
}

// fillService gives the service with its variables filled in, and with the stage and the region that it is deployed to.
func (v *variables) fillService() *template.Node {
	v.region = v.fill(v.setting("provider.region"))
	if v.region == nil && !v.hasRegionOption(v.stage.Text) {
		v.region = template.NewText(v.root.Get("provider").Pos, defaultRegion)
	}
	// Only variables read the parameters, most of which are for other stages.
	service := v.fill(v.root.With("params", nil).With("stages", nil).With("custom", nil))
	if stages := v.root.Get("stages"); stages != nil { // The key itself tells version 4.
		service = service.With("stages", template.NewMap(stages.Pos))
	}
	// What only custom itself reads may be there for a plugin, so custom is filled in last.
	service = service.With(serverless.CustomRead, sortedMap(v.customRead))
	service = service.With("custom", v.fill(v.root.Get("custom")))
	provider := service.Get("provider")
	if provider.Is(template.Scalar) {
		provider = template.NewMap(provider.Pos, template.Field{Key: "name", Value: provider})
	}
	provider = provider.With("stage", v.stage).With("region", v.region)
	return service.With("provider", provider).With("service", v.fill(v.serviceName()))
}

// usualStage gives the stage that is deployed if no option names one, or "" if the files do not tell.
func (v *variables) usualStage() string {
	if v.setting("provider.stage") == nil {
		return cmp.Or(v.defaultOf("stage"), defaultStage)
	}
	return cmp.Or(v.fixedStage, v.defaultOf("stage"))
}

// readProvider takes a stack's settings from a service whose variables are filled in.
func (s *Stack) readProvider(service *template.Node, stage string) error {
	name := cmp.Or(service.Get("service", "name"), service.Get("service"))
	if name == nil {
		return template.Errorf(s.Pos, "the service has no name")
	}
	provider := service.Get("provider")
	s.Part = cmp.Or(stage, defaultStage)
	s.environments = []string{stage}
	s.setName(template.NewText(name.Pos, spelt(name)+"-"+s.Part))
	if given := provider.Get("stackName"); given != nil {
		s.setName(template.NewText(given.Pos, spelt(given)))
	}
	s.setRegion(provider.Get("region"))
	s.Policy = provider.Get("stackPolicy")
	s.Values = &parameters.File{}
	for _, item := range provider.Get("stackParameters").Each() {
		if !item.Get("ParameterKey").Is(template.Scalar) {
			s.Values.AddUnread(item)
		} else if err := s.Values.Add(template.NewList(item.Pos, item)); err != nil {
			return err
		}
	}
	return nil
}

// hideUnknownPolicy gives up a stack policy that has an unknown in it.
func (s *Stack) hideUnknownPolicy() {
	hasUnknown := false
	s.Policy.Walk(func(n *template.Node) bool {
		hasUnknown = hasUnknown || isCall(n)
		return !hasUnknown
	})
	if hasUnknown {
		s.hide("provider.stackPolicy", s.Policy)
		s.Policy = nil
	}
}

// readResources merges the fragments of the resources section into a template.
func (s *Stack) readResources(service *template.Node) {
	s.Body = template.NewMap(service.Pos, template.Field{Key: "Resources", Value: template.NewMap(service.Pos)})
	for i, fragment := range service.Get("resources").Each() {
		if !isPlainMap(fragment) {
			s.hide(fmt.Sprintf("item %d of resources", i+1), fragment)
			continue
		}
		for _, section := range []string{"Resources", "Outputs", "Conditions", "extensions"} {
			if entries := fragment.Get(section); !isPlainMap(entries) {
				s.hide(fmt.Sprintf("the %s of item %d of resources", section, i+1), entries)
				fragment = fragment.With(section, nil)
			}
		}
		s.Body = merged(s.Body, fragment)
	}
}

// isPlainMap reports whether a node is a map, and not a call that stands for an unknown.
func isPlainMap(n *template.Node) bool {
	return n.Is(template.Map) && !isCall(n)
}

// InStage gives the stack that the service of an AnyStage stack has in one stage. It gives nil if that cannot be read.
// It is not safe for concurrent use.
func (s *Stack) InStage(stage string) *Stack {
	stack, err := s.inStage(stage)
	if err != nil {
		return nil
	}
	stack.Files = s.Files
	stack.complete(s.Tool, s.Template)
	return stack
}

// HasOnlyUnknownStage reports whether the stage is all that is unknown in the stack's name.
func (s *Stack) HasOnlyUnknownStage() bool {
	return s.AnyStage && !hasPlaceholder(strings.ReplaceAll(s.Name, unknownStage, ""))
}
