package tools

import (
	"cmp"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/parameters"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// CodePipeline reads the CloudFormation actions of pipelines that the repository defines, with their template configurations.
var CodePipeline = &Tool{Name: "CodePipeline", read: readPipelines, Declares: func(_ string, text []byte) bool {
	return has(text, "TemplatePath") && has(text, "AWS::CodePipeline::Pipeline")
}}

func readPipelines(r *reader, name string) ([]*Stack, error) {
	root, _ := r.parse(name) // its faults are reported when it is checked as a template
	var stacks []*Stack
	for _, pipeline := range root.Get("Resources").Entries() {
		var actions []*template.Node
		sources := map[string]bool{}
		pipeline.Value.Get("Properties", "Stages").Walk(func(n *template.Node) bool {
			switch kind := n.Get("ActionTypeId"); {
			case kind.Get("Category").Str() == "Source":
				for _, artifact := range n.Get("OutputArtifacts").Each() {
					sources[artifact.Get("Name").Str()] = true
				}
			case kind.Get("Provider").Str() == "CloudFormation":
				actions = append(actions, n)
			}
			return true
		})
		p := pipelineReader{r, root.Get("Parameters"), sources}
		for _, action := range actions {
			s, err := p.stack(pipeline.Key, action)
			if err != nil {
				return nil, err
			} else if s != nil {
				stacks = append(stacks, s)
			}
		}
	}
	return stacks, nil
}

type pipelineReader struct {
	*reader
	// declared are the parameters of the pipeline's own template, and sources the artifacts that hold a repository.
	declared *template.Node
	sources  map[string]bool
}

// text gives a setting, with ${Name} for each parameter of the pipeline. With defaults, those that have one take it.
func (p pipelineReader) text(n *template.Node, defaults bool) string {
	fill := func(name string) string {
		if given := p.declared.Get(name, "Default"); defaults && given.Is(template.Scalar) {
			return given.Text
		}
		return "${" + name + "}"
	}
	switch name, arg := n.Call(); {
	case name == "Ref":
		return fill(arg.Text)
	case name == "Fn::Sub" && arg.Is(template.Scalar):
		var b strings.Builder
		for piece, isName := range template.SubPieces(arg.Text) {
			if isName {
				piece = fill(piece)
			}
			b.WriteString(piece)
		}
		return b.String()
	case name != "":
		return "${" + n.Flat() + "}"
	}
	return n.Str()
}

// source gives the file of the repository that ARTIFACT::PATH names, or "". A pipeline may have other sources, so it must exist.
func (p pipelineReader) source(n *template.Node) string {
	artifact, relative, _ := strings.Cut(p.text(n, true), "::")
	if name := path.Clean(relative); p.sources[artifact] && fs.ValidPath(name) && p.exists(name) {
		return name
	}
	return ""
}

func (p pipelineReader) stack(pipeline string, action *template.Node) (*Stack, error) {
	settings := action.Get("Configuration")
	s := &Stack{Pos: action.Pos, Template: p.source(settings.Get("TemplatePath")), Values: &parameters.File{}}
	if s.Template == "" || slices.Contains([]string{"CHANGE_SET_EXECUTE", "DELETE_ONLY"}, settings.Get("ActionMode").Str()) {
		return nil, nil
	}
	if n := settings.Get("StackName"); n != nil {
		s.setName(template.NewText(n.Pos, p.text(n, false)))
	}
	s.setRegion(action.Get("Region"))
	s.Part = pipeline + "/" + action.Get("Name").Flat()
	if given := settings.Get("TemplateConfiguration"); p.source(given) != "" {
		s.Part += " " + p.source(given)
		root, err := p.parse(p.source(given))
		if err = cmp.Or(err, s.Values.Add(root.Get("Parameters"))); err != nil {
			return nil, err
		}
		s.Policy = root.Get("StackPolicy")
	} else if given != nil {
		s.Values.Omitted = parameters.NotKnown
	}
	if overrides := settings.Get("ParameterOverrides"); overrides != nil {
		root, err := template.ParseEmbedded(template.NewText(overrides.Pos, p.text(overrides, false)))
		if err != nil || !root.Is(template.Map) || s.Values.Add(root) != nil {
			s.Values, s.Hidden = &parameters.File{Omitted: parameters.NotKnown}, template.NewMap(action.Pos, template.Field{Key: "ParameterOverrides", Value: overrides})
		}
	}
	markVague(s.Values)
	return s, nil
}
