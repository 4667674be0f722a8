package action

import (
	"cmp"
	"errors"
	"fmt"
	"path"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/host/aws"
	"github.com/cfn-gate/cfn-gate/internal/judge/plan"
	"github.com/cfn-gate/cfn-gate/internal/read/changeset"
	"github.com/cfn-gate/cfn-gate/internal/read/template"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/stacks/config"
	"github.com/cfn-gate/cfn-gate/internal/stacks/source"
)

// readInputs checks the action's inputs. It keeps those about reporting and AWS in the step, and gives the rest.
func (s *step) readInputs() (in plan.Input, err error) {
	s.comment, err = readCommentMode(s.Input("comment"))
	if err != nil {
		return in, err
	}
	s.view.FailOn, err = judge.ParseFailOn(cmp.Or(s.Input("fail-on"), "error"))
	if err != nil {
		return in, fmt.Errorf("the input fail-on %w", err)
	}
	in.Stack = s.Input("stack")
	in.Defaults.Region = s.Input("region")
	in.Defaults.Account = s.Input("account")
	if problem := config.CheckPlace(in.Defaults.Region, in.Defaults.Account); problem != "" {
		return in, errors.New("in the inputs, " + problem)
	}
	if err := s.readFileInputs(&in); err != nil {
		return in, err
	}
	in.Templates, err = s.readTemplatePatterns()
	if err != nil {
		return in, err
	}
	if err := s.readDeployedInput(); err != nil {
		return in, err
	}
	in.ChangeSet, err = s.readChangeSet()
	if err != nil {
		return in, err
	}
	if err := s.readFolderInputs(&in); err != nil {
		return in, err
	}
	err = s.readBuildInputs(&in)
	return in, err
}

// readFileInputs reads the inputs that each name one file of the repository.
func (s *step) readFileInputs(in *plan.Input) error {
	inputs := []struct {
		name string
		into *string
	}{
		{"stack-policy", &in.Defaults.Policy},
		{"override-policy", &in.Defaults.OverridePolicy},
		{"parameters", &in.Defaults.Parameters},
		{"deploy-role", &in.Defaults.DeployRole},
		{"config", &in.Config},
	}
	for _, input := range inputs {
		name, err := s.pathInside(s.root(), input.name, s.Input(input.name))
		if err != nil {
			return err
		}
		*input.into = name
	}
	return nil
}

func (s *step) readTemplatePatterns() ([]string, error) {
	var patterns []string
	for _, written := range splitPatterns(s.Input("templates")) {
		isRoot := path.Clean(relativeTo(s.root(), s.onHost(written))) == "."
		if isRoot {
			written = "**"
		}
		pattern, err := s.pathInside(s.root(), "templates", written)
		if err != nil {
			return nil, err
		}
		patterns = append(patterns, pattern)
	}
	return patterns, nil
}

// splitPatterns splits at line ends, and at commas outside braces: "a.yaml, b.{yml,json}" is two patterns.
func splitPatterns(text string) []string {
	depth := 0
	isSeparator := func(r rune) bool {
		switch r {
		case '{':
			depth++
		case '}':
			depth--
		case ',':
			return depth == 0
		}
		return r == '\n'
	}
	var patterns []string
	for _, field := range strings.FieldsFunc(text, isSeparator) {
		pattern := strings.TrimSpace(field)
		if pattern != "" {
			patterns = append(patterns, pattern)
		}
	}
	return patterns
}

func (s *step) readFolderInputs(in *plan.Input) error {
	baseDir := s.onHost(s.Input("base-dir"))
	headDir := s.onHost(s.Input("head-dir"))
	if (baseDir == "") != (headDir == "") {
		return errors.New("the inputs base-dir and head-dir go together")
	}
	if err := in.Base.UseFolder(s.workspace, baseDir); err != nil {
		return err
	}
	if err := in.Head.UseFolder(s.workspace, headDir); err != nil {
		return err
	}
	if headDir != "" && in.Base.Folder == in.Head.Folder {
		return errors.New("the inputs base-dir and head-dir name the same folder, so every change would pass")
	}
	return nil
}

// readDeployedInput gives the step a client for AWS, if the input deployed asks for one.
func (s *step) readDeployedInput() error {
	text := strings.ToLower(s.Input("deployed"))
	if text == "" || text == "false" {
		return nil
	}
	if text != "true" {
		return fmt.Errorf("the input deployed must be true or false, and is %s", text)
	}
	if s.Input("change-set") != "" {
		return errors.New("the inputs deployed and change-set do not go together, " +
			"since a change set is made from what is deployed")
	}
	s.cloud = aws.NewClient()
	return nil
}

// readChangeSet merges the files that the input change-set names, one a line. It gives nil if there are none.
func (s *step) readChangeSet() (*changeset.ChangeSet, error) {
	names := s.Input("change-set")
	if names == "" {
		return nil, nil
	}
	var descriptions []*changeset.ChangeSet
	for line := range strings.Lines(names) {
		name := strings.TrimSpace(line)
		if name == "" {
			continue
		}
		description, err := s.readDescription(s.onHost(name))
		if err != nil {
			return nil, err
		}
		descriptions = append(descriptions, description)
	}
	return changeset.Merge(descriptions)
}

// readDescription reads one of the files of the input change-set.
func (s *step) readDescription(name string) (*changeset.ChangeSet, error) {
	// An earlier step writes it, to the workspace or to the runner's temporary folder.
	folder := s.workspace
	temp := s.Getenv("RUNNER_TEMP")
	if temp != "" && !isBelow(s.workspace, name) && isBelow(temp, name) {
		folder = temp
	}
	name, err := s.pathInside(folder, "change-set", name)
	if err != nil {
		return nil, err
	}
	data, err := template.File{FS: source.Confined(folder), Path: name, Name: name}.Load()
	if err != nil {
		return nil, err
	}
	return changeset.Read(name, data)
}
