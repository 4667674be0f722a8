package tools

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/limit"
	"github.com/cfn-gate/cfn-gate/internal/read/parameters"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

const packagedTemplate = "cloudformation-template-update-stack.json"

// ServerlessPackage reads what `serverless package` writes.
var ServerlessPackage = &Tool{Name: "Serverless package", Generated: true, Retires: true, read: readPackage, Declares: func(name string, _ []byte) bool {
	return path.Base(name) == "serverless-state.json"
}}

// Serverless reads serverless.yml, and makes a template of the resources that are written out in it.
var Serverless = &Tool{Name: "Serverless", Retires: true, read: readService, Declares: func(name string, text []byte) bool {
	base := path.Base(name)
	return strings.HasPrefix(base, "serverless") && base != "serverless-state.json" && has(text, "service") && has(text, "provider") && !has(text, "AWSTemplateFormatVersion")
}}

func readPackage(r *reader, name string) ([]*Stack, error) {
	root, err := r.parse(name)
	if err != nil {
		return nil, err
	}
	dir := path.Dir(name)
	r.Parts = append(r.Parts, path.Join(dir, "cloudformation-template-create-stack.json")) // only the first bucket
	s := &Stack{Pos: r.at(name), Template: path.Join(dir, packagedTemplate)}
	return []*Stack{s}, s.readProvider(root.Get("service"))
}

// readProvider takes a stack's settings from a service whose variables are filled in.
func (s *Stack) readProvider(service *template.Node) error {
	provider, name := service.Get("provider"), cmp.Or(service.Get("service", "name"), service.Get("service"))
	if name == nil {
		return template.Errorf(s.Pos, "the service has no name")
	}
	s.Part = cmp.Or(spelt(provider.Get("stage")), "dev")
	s.setName(template.NewText(name.Pos, spelt(name)+"-"+s.Part))
	if given := provider.Get("stackName"); given != nil {
		s.setName(template.NewText(given.Pos, spelt(given)))
	}
	s.setRegion(provider.Get("region"))
	if s.Policy, s.Values = provider.Get("stackPolicy"), (&parameters.File{}); !provider.Get("stackParameters").Is(template.List) {
		return nil
	}
	return s.Values.Add(provider.Get("stackParameters"))
}

func readService(r *reader, name string) ([]*Stack, error) {
	root, err := r.parse(name)
	if provider := root.Get("provider"); err != nil || root.Get("service") == nil || cmp.Or(provider.Get("name"), provider).Str() != "aws" && !isVague(provider.Str()) {
		return nil, err
	}
	v := &variables{reader: r, dir: path.Dir(name), root: root, room: limit.Nodes, documents: map[string]*template.Node{}, usual: map[string]string{}}
	service := v.fill(root)
	if v.err != nil {
		return nil, v.err
	}
	s := &Stack{Pos: r.at(name), Template: name, UsualStage: v.usual["stage"], UsualRegion: v.usual["region"]}
	if err := s.readProvider(service); err != nil {
		return nil, err
	}
	// All else in the file shapes the resources that the framework generates.
	s.Hidden = service.With("resources", nil).With("service", nil).With("frameworkVersion", nil).With("package", nil)
	if service.Get("plugins") == nil {
		s.Hidden = s.Hidden.With("custom", nil)
	}
	provider := service.Get("provider").With("stackParameters", nil)
	if strings.Contains(s.Policy.Flat(), "Ref: ") {
		s.Policy = nil
	} else {
		provider = provider.With("stackPolicy", nil)
	}
	s.Hidden = s.Hidden.With("provider", provider)
	s.Body = template.NewMap(root.Pos, template.Field{Key: "Resources", Value: template.NewMap(root.Pos)})
	for i, fragment := range service.Get("resources").Each() {
		if call, _ := fragment.Call(); call != "" || !fragment.Is(template.Map) {
			s.Hidden = s.Hidden.With(fmt.Sprint("item ", i+1, " of resources"), fragment)
		} else if fragment.Get("Resources") != nil {
			s.Body = merged(s.Body, fragment)
		} else {
			s.Body = merged(s.Body, fragment.With("Resources", nil))
		}
	}
	s.separateOverrides(service.Get("functions"))
	s.Body = merged(s.Body, v.declarations)
	return []*Stack{s}, template.CheckSections(s.Body)
}

// separateOverrides moves to Hidden the entries that only amend a resource which the framework generates.
func (s *Stack) separateOverrides(functions *template.Node) {
	generated := map[string]bool{"iamrolelambdaexecution": true, "apigatewayrestapi": true, "httpapi": true, "serverlessdeploymentbucket": true}
	for _, f := range functions.Entries() {
		id := strings.ToLower(strings.NewReplacer("-", "dash", "_", "underscore").Replace(f.Key))
		generated[id+"loggroup"], generated[id+"lambdafunction"] = true, true
	}
	s.Hidden = s.Hidden.With("extensions", s.Body.Get("extensions"))
	resources := s.Body.Get("Resources")
	own := slices.DeleteFunc(slices.Clone(resources.Entries()), func(f template.Field) bool {
		amends := f.Value.Get("Type").Str() == "" || generated[strings.ToLower(f.Key)]
		if amends {
			s.Hidden.Fields = append(s.Hidden.Fields, f)
		}
		return amends
	})
	s.Body = s.Body.With("extensions", nil).With("Resources", template.NewMap(resources.Pos, own...))
}
