package tools

import (
	"cmp"
	"maps"
	"path"
	"slices"
	"strings"
	"sync"

	"github.com/cfn-gate/cfn-gate/internal/predict/transform/serverless"
	"github.com/cfn-gate/cfn-gate/internal/read/dialect"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// Serverless reads a service, which --config lets have any name. It gives a stack for each stage that the repository
// names, and one for the unknown stage.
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

// serviceReader holds what the stages of one service share.
type serviceReader struct {
	*reader
	dir       string
	root      *template.Node
	documents map[string]*template.Node
	indexes   map[*template.Node]map[string]*template.Node
	// fixedStage is provider.stage if that is a literal. stageAlias is the name of its unknown if it is one.
	fixedStage, stageAlias string
	commands               []deployCommand
	dotenvStages           func() []string
	// work counts the nodes of all stages.
	work int
}

func readService(r *reader) ([]*Stack, error) {
	root, err := r.parse(r.first)
	if err != nil && looksLikeService(r.first, r.text()) {
		return nil, err
	}
	if !isService(r.first, root) {
		return nil, errUnrelated
	}
	service := &serviceReader{
		reader:    r,
		dir:       path.Dir(r.first),
		root:      root,
		documents: map[string]*template.Node{},
		indexes:   map[*template.Node]map[string]*template.Node{},
	}
	service.dotenvStages = sync.OnceValue(service.listDotenvStages)
	stages, err := service.findStages()
	if err != nil {
		return nil, err
	}
	return service.stacks(stages)
}

// stacks gives those of some named stages, and then that of the unknown stage.
func (s *serviceReader) stacks(named []string) ([]*Stack, error) {
	var stacks []*Stack
	for _, stage := range slices.Concat(named, []string{""}) {
		stack, err := s.stack(stage)
		if err != nil {
			return nil, err
		}
		stacks = append(stacks, stack)
		s.reading.Parts = append(s.reading.Parts, takenIn(stack.Body, s.documents)...)
	}
	s.reading.Parts = distinct(s.reading.Parts)
	// A file that only some stages read is still accounted for by all.
	files := distinct(s.used)
	for _, stack := range stacks {
		stack.Files = files
	}
	open := stacks[len(named)]
	open.inStage = s.stack
	if usual := cmp.Or(open.DefaultStage, defaultStage); !slices.Contains(named, usual) {
		open.DefaultName = strings.ReplaceAll(open.Name, unknownStage, usual)
	}
	return stacks, nil
}

// index spares a search through a large map for each variable that reads it.
func (s *serviceReader) index(n *template.Node) map[string]*template.Node {
	if s.indexes[n] == nil {
		s.indexes[n] = n.Index()
	}
	return s.indexes[n]
}

// takenIn lists the documents whose resources are all in a template. A template of which the service only
// reads a value, or borrows one resource, is still a stack in itself.
func takenIn(body *template.Node, documents map[string]*template.Node) []string {
	taken := map[template.Pos]bool{}
	body.With(serverless.Section, nil).Walk(func(n *template.Node) bool {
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
