package tools

import (
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/dialect"
	"github.com/cfn-gate/cfn-gate/internal/read/parameters"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// CodePipeline reads the CloudFormation actions of the pipelines that a template defines, with their template
// configurations.
var CodePipeline = &Tool{
	Name:    "CodePipeline",
	dialect: dialect.CloudFormation, picks: mayDefinePipeline, read: readPipelines,
}

const pipelineType = "AWS::CodePipeline::Pipeline"

func mayDefinePipeline(_ string, text []byte) bool {
	return has(text, "TemplatePath") && has(text, pipelineType)
}

func readPipelines(r *reader) ([]*Stack, error) {
	root, err := r.parse(r.first)
	if err != nil {
		return nil, errUnrelated // Its faults are reported when it is checked as a template.
	}
	var stacks []*Stack
	for _, resource := range root.Get("Resources").Entries() {
		if resource.Value.Get("Type").Str() != pipelineType {
			continue
		}
		p := &pipeline{reader: r, id: resource.Key, parameters: root.Get("Parameters"), sources: map[string]bool{}}
		p.findActions("", resource.Value.Get("Properties", "Stages"))
		for _, action := range p.actions {
			s, err := p.stack(action)
			if err != nil {
				return nil, err
			}
			if s != nil {
				stacks = append(stacks, s)
			}
		}
	}
	if stacks == nil {
		return nil, errUnrelated
	}
	return stacks, nil
}

type pipeline struct {
	*reader
	id string
	// parameters are those of the pipeline's own template.
	parameters *template.Node
	// sources holds the names of the artifacts that are a repository.
	sources map[string]bool
	actions []pipelineAction
}

// pipelineAction is an action whose provider is CloudFormation.
type pipelineAction struct {
	*template.Node
	stage string
}

// findActions searches at any depth, since Fn::If may wrap a stage or an action.
func (p *pipeline) findActions(stage string, within *template.Node) {
	within.Walk(func(n *template.Node) bool {
		kind := n.Get("ActionTypeId")
		switch {
		case n.Get("Actions") != nil:
			p.findActions(n.Get("Name").Str(), n.Get("Actions"))
			return false
		case kind.Get("Category").Str() == "Source":
			for _, artifact := range n.Get("OutputArtifacts").Each() {
				p.sources[artifact.Get("Name").Str()] = true
			}
		case kind.Get("Provider").Str() == "CloudFormation":
			p.actions = append(p.actions, pipelineAction{n, stage})
		}
		return true
	})
}

// stack gives nil for an action that takes no template from the repository.
func (p *pipeline) stack(action pipelineAction) (*Stack, error) {
	settings := action.Get("Configuration")
	mode := settings.Get("ActionMode").Str()
	templateFile := p.sourceFile(settings.Get("TemplatePath"))
	if templateFile == "" || mode == "CHANGE_SET_EXECUTE" || mode == "DELETE_ONLY" {
		return nil, nil
	}
	s := &Stack{
		Pos: action.Pos, Part: p.id + "/" + action.Get("Name").Flat(), Template: templateFile,
		Values:       &parameters.File{},
		environments: []string{action.stage, action.Get("Name").Str()},
	}
	if name := settings.Get("StackName"); name != nil {
		s.setName(template.NewText(name.Pos, settingText(name, placeholder)))
	}
	s.setRegion(action.Get("Region"))
	if err := p.addConfiguration(s, settings.Get("TemplateConfiguration")); err != nil {
		return nil, err
	}
	addParameterOverrides(s, settings.Get("ParameterOverrides"))
	markVague(s.Values, hasPlaceholder)
	return s, nil
}

func (p *pipeline) addConfiguration(s *Stack, location *template.Node) error {
	if location == nil {
		return nil
	}
	file := p.sourceFile(location)
	if file == "" {
		s.Values.AddUnread(location)
		return nil
	}
	root, err := p.parse(file)
	if err != nil {
		return err
	}
	s.Part += " " + file
	s.Files = []string{file}
	s.valuesFile = file
	s.Policy = root.Get("StackPolicy")
	return s.Values.Add(root.Get("Parameters"))
}

// addParameterOverrides reads JSON in a text, whose values win over the configuration's.
func addParameterOverrides(s *Stack, overrides *template.Node) {
	if overrides == nil {
		return
	}
	root, err := template.ParseEmbeddedLastWins(template.NewText(overrides.Pos, settingText(overrides, placeholder)))
	if err != nil || !root.Is(template.Map) {
		s.Values = &parameters.File{Omitted: parameters.NotKnown}
		s.hide("ParameterOverrides", overrides)
		return
	}
	for _, field := range root.Fields {
		s.Values.Set(parameters.ValueOf(field.Key, field.Value))
	}
}

// sourceFile gives the file of the repository that ARTIFACT::PATH names, or "". A pipeline may have other sources, so
// the file must exist.
func (p *pipeline) sourceFile(location *template.Node) string {
	artifact, relative, _ := strings.Cut(settingText(location, p.defaultOf), "::")
	name, isInside := inside(".", relative)
	if p.sources[artifact] && isInside && p.exists(name) {
		return name
	}
	return ""
}

func placeholder(name string) string { return "${" + name + "}" }

func (p *pipeline) defaultOf(parameter string) string {
	if given := p.parameters.Get(parameter, "Default"); given.Is(template.Scalar) {
		return given.Text
	}
	return placeholder(parameter)
}

// settingText gives a setting as text, with what fill makes of each name that it refers to.
func settingText(n *template.Node, fill func(name string) string) string {
	function, argument := n.Call()
	switch {
	case function == "":
		return n.Str()
	case function == "Ref":
		return fill(argument.Text)
	case function != "Fn::Sub" || !argument.Is(template.Scalar):
		return placeholder(n.Flat())
	}
	var text strings.Builder
	for piece, isName := range template.SubPieces(argument.Text) {
		if isName {
			piece = fill(piece)
		}
		text.WriteString(piece)
	}
	return text.String()
}
