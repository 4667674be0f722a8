package tools

import (
	"cmp"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/dialect"
	"github.com/cfn-gate/cfn-gate/internal/read/limit"
	"github.com/cfn-gate/cfn-gate/internal/read/parameters"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// Serverless reads a service, which --config lets have any name, and makes a template of the resources that are
// written out in it.
var Serverless = &Tool{
	Name: "Serverless", DeletesUndeclared: true,
	dialect: dialect.Serverless, picks: mayBeService, read: readService,
}

// serviceSections tell a service of any name from an application's settings that also have a service and a provider.
var serviceSections = []string{"resources", "functions", "frameworkVersion", "plugins", "layers"}

func mayBeService(name string, text []byte) bool {
	switch {
	case !isYAML(name) && !isJSON(name):
		return false
	case isCalledServerless(name):
		return true
	case isJSON(name):
		return has(text, `provider"`) && has(text, `"service"`)
	}
	return has(text, "provider") && hasTopKey(name, text, "provider") && hasTopKey(name, text, "service")
}

func isCalledServerless(name string) bool { return strings.Contains(path.Base(name), "serverless") }

// isService reports whether a document is a service on AWS.
func isService(name string, root *template.Node) bool {
	provider := root.Get("provider")
	if root.Get("service") == nil || provider == nil {
		return false
	}
	cloud := cmp.Or(provider.Get("name"), provider).Str()
	if cloud != "aws" && !hasPlaceholder(cloud) {
		return false
	}
	hasSection := func(key string) bool { return root.Get(key) != nil }
	return isCalledServerless(name) || slices.ContainsFunc(serviceSections, hasSection)
}

// looksLikeService judges a file that does not parse.
func looksLikeService(name string, text []byte) bool {
	hasKey := func(key string) bool { return hasTopKey(name, text, key) }
	if hasKey("apiVersion") && hasKey("kind") {
		return false
	}
	if isCalledServerless(name) {
		return hasKey("service") || hasKey("provider")
	}
	return slices.ContainsFunc(serviceSections, hasKey)
}

func readService(r *reader) ([]*Stack, error) {
	root, err := r.parse(r.first)
	if err != nil && looksLikeService(r.first, r.text()) {
		return nil, err
	}
	if !isService(r.first, root) {
		return nil, errUnrelated
	}
	v := &variables{
		reader: r, dir: path.Dir(r.first), root: root, room: limit.Nodes,
		documents: map[string]*template.Node{}, usual: map[string]string{},
	}
	service := v.fill(root)
	if v.err != nil {
		return nil, v.err
	}
	s := &Stack{
		Pos: r.at(r.first), Template: r.first, Files: r.usedSince(0),
		DefaultStage: v.usual["stage"], DefaultRegion: v.usual["region"],
	}
	if err := s.readProvider(service, spelt(service.Get("provider", "stage"))); err != nil {
		return nil, err
	}
	s.hideFrameworkSettings(service)
	s.readResources(service)
	s.separateOverrides(service.Get("functions"))
	s.Body = merged(s.Body, v.declarations)
	if err := template.CheckSections(s.Body); err != nil {
		return nil, err
	}
	r.reading.Parts = takenIn(service.Get("resources"), v.documents)
	return []*Stack{s}, nil
}

// readProvider takes a stack's settings from a service whose variables are filled in.
func (s *Stack) readProvider(service *template.Node, stage string) error {
	const defaultStage = "dev"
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

// hideFrameworkSettings notes all that shapes the resources which the framework generates.
func (s *Stack) hideFrameworkSettings(service *template.Node) {
	s.Hidden = service
	for _, key := range []string{"resources", "service", "frameworkVersion", "package"} {
		s.Hidden = s.Hidden.With(key, nil)
	}
	if service.Get("plugins") == nil {
		s.Hidden = s.Hidden.With("custom", nil) // Only variables read it.
	}
	provider := service.Get("provider").With("stackParameters", nil)
	hasUnknowns := strings.Contains(s.Policy.Flat(), "Ref: ")
	if hasUnknowns {
		s.Policy = nil
	} else {
		provider = provider.With("stackPolicy", nil)
	}
	s.hide("provider", provider)
}

// readResources merges the fragments of the resources section into a template.
func (s *Stack) readResources(service *template.Node) {
	s.Body = template.NewMap(service.Pos, template.Field{Key: "Resources", Value: template.NewMap(service.Pos)})
	for i, fragment := range service.Get("resources").Each() {
		if !isPlainMap(fragment) {
			s.hide(fmt.Sprintf("item %d of resources", i+1), fragment)
			continue
		}
		if resources := fragment.Get("Resources"); !isPlainMap(resources) {
			s.hide(fmt.Sprintf("the Resources of item %d of resources", i+1), resources)
			fragment = fragment.With("Resources", nil)
		}
		s.Body = merged(s.Body, fragment)
	}
}

// isPlainMap reports whether a node is a map, and not a call that stands for an unknown.
func isPlainMap(n *template.Node) bool {
	function, _ := n.Call()
	return n.Is(template.Map) && function == ""
}

// separateOverrides moves to Hidden the entries that only amend a resource which the framework generates.
func (s *Stack) separateOverrides(functions *template.Node) {
	generated := generatedIDs(functions)
	s.hide("extensions", s.Body.Get("extensions"))
	resources := s.Body.Get("Resources")
	own := template.NewMap(resources.Pos)
	for _, f := range resources.Entries() {
		amends := f.Value.Get("Type").Str() == "" || generated[strings.ToLower(f.Key)]
		if amends {
			s.Hidden.Fields = append(s.Hidden.Fields, f)
		} else {
			own.Fields = append(own.Fields, f)
		}
	}
	s.Body = s.Body.With("extensions", nil).With("Resources", own)
}

// generatedIDs holds the logical IDs, in small letters, of the resources that the framework makes.
func generatedIDs(functions *template.Node) map[string]bool {
	ids := map[string]bool{
		"iamrolelambdaexecution": true, "apigatewayrestapi": true, "httpapi": true, "serverlessdeploymentbucket": true,
	}
	normaliser := strings.NewReplacer("-", "dash", "_", "underscore")
	for _, f := range functions.Entries() {
		id := strings.ToLower(normaliser.Replace(f.Key))
		ids[id+"loggroup"] = true
		ids[id+"lambdafunction"] = true
	}
	return ids
}

// takenIn lists the documents whose resources are all in a resources section. A template of which the service only
// reads a value, or borrows one resource, is still a stack in itself.
func takenIn(section *template.Node, documents map[string]*template.Node) []string {
	taken := map[template.Pos]bool{}
	section.Walk(func(n *template.Node) bool {
		if n.Kind == template.Map {
			taken[n.Pos] = true
		}
		return true
	})
	var names []string
	for _, name := range slices.Sorted(maps.Keys(documents)) {
		resources := cmp.Or(documents[name].Get("Resources"), documents[name])
		isTaken := func(f template.Field) bool { return taken[f.Value.Pos] }
		isLeft := func(f template.Field) bool { return f.Value.Kind == template.Map && !isTaken(f) }
		isUsed := resources != nil && taken[resources.Pos] || slices.ContainsFunc(resources.Entries(), isTaken)
		if isUsed && !slices.ContainsFunc(resources.Entries(), isLeft) {
			names = append(names, name)
		}
	}
	return names
}
