package action

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/host/aws"
	"github.com/cfn-gate/cfn-gate/internal/judge/plan"
	"github.com/cfn-gate/cfn-gate/internal/read/changeset"
	"github.com/cfn-gate/cfn-gate/internal/read/template"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/stacks/config"
	"github.com/cfn-gate/cfn-gate/internal/stacks/source"
)

func (s *step) readInputs() (in plan.Input, err error) {
	s.view.FailOn = judge.Error
	if s.comment, err = readCommentMode(s.Input("comment")); err != nil {
		return in, err
	}
	if s.view.FailOn, err = judge.ParseFailOn(cmp.Or(s.Input("fail-on"), "error")); err != nil {
		return in, fmt.Errorf("the input fail-on %w", err)
	}
	in.Stack, in.Defaults.Region, in.Defaults.Account = s.Input("stack"), s.Input("region"), s.Input("account")
	if problem := config.CheckPlace(in.Defaults.Region, in.Defaults.Account); problem != "" {
		return in, errors.New("in the inputs, " + problem)
	}
	for _, input := range []struct {
		name string
		into *string
	}{
		{"stack-policy", &in.Defaults.Policy}, {"override-policy", &in.Defaults.OverridePolicy}, {"parameters", &in.Defaults.Parameters},
		{"deploy-role", &in.Defaults.DeployRole}, {"config", &in.Config},
	} {
		if *input.into, err = s.path(input.name, s.Input(input.name), s.root()); err != nil {
			return in, err
		}
	}
	for _, pattern := range splitPatterns(s.Input("templates")) {
		if path.Clean(relativeTo(s.root(), s.onHost(pattern))) == "." {
			pattern = "**"
		}
		if pattern, err = s.path("templates", pattern, s.root()); err != nil {
			return in, err
		}
		in.Templates = append(in.Templates, pattern)
	}
	if in.ChangeSet, err = s.readAWSInputs(); err != nil {
		return in, err
	}
	baseDir, headDir := s.onHost(s.Input("base-dir")), s.onHost(s.Input("head-dir"))
	if (baseDir == "") != (headDir == "") {
		return in, errors.New("the inputs base-dir and head-dir go together")
	}
	if err = cmp.Or(in.Base.UseFolder(s.workspace, baseDir), in.Head.UseFolder(s.workspace, headDir)); err == nil && headDir != "" && in.Base.Folder == in.Head.Folder {
		err = errors.New("the inputs base-dir and head-dir name the same folder, so every change would pass")
	}
	return in, err
}

func (s *step) readAWSInputs() (*changeset.ChangeSet, error) {
	asked, names := strings.ToLower(cmp.Or(s.Input("deployed"), "false")), strings.TrimSpace(s.Input("change-set"))
	switch {
	case asked != "true" && asked != "false":
		return nil, fmt.Errorf("the input deployed must be true or false, and is %s", asked)
	case asked == "true" && names != "":
		return nil, errors.New("the inputs deployed and change-set do not go together, since a change set is made from what is deployed")
	case asked == "true":
		s.cloud = aws.NewClient()
	}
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
	if temp := s.Getenv("RUNNER_TEMP"); temp != "" && relativeTo(folder, name) == name && relativeTo(temp, name) != name {
		folder = temp
	}
	name, err := s.path("change-set", name, folder)
	if err != nil {
		return nil, err
	}
	data, err := template.File{FS: source.Confined(folder), Path: name, Name: name}.Load()
	if err != nil {
		return nil, err
	}
	return changeset.Read(name, data)
}

// containerWorkspace is where the runner mounts the workspace for a Docker action.
const containerWorkspace = "/github/workspace"

// onHost turns a path that a workflow wrote for a Docker action's mounts into the runner's own.
func (s *step) onHost(text string) string {
	temp := s.Getenv("RUNNER_TEMP")
	if s.workspace == containerWorkspace || temp == "" {
		return text
	}
	for mount, folder := range map[string]string{
		containerWorkspace: s.workspace, "/github/runner_temp": temp,
		"/github/home": filepath.Join(temp, "_github_home"), "/github/workflow": filepath.Join(temp, "_github_workflow"),
	} {
		if strings.HasPrefix(text+"/", mount+"/") {
			return folder + text[len(mount):]
		}
	}
	return text
}

// relativeTo takes a folder off an absolute path. Either may lead there through a link, as git resolves those and the runner does not.
func relativeTo(folder, text string) string {
	want, err := os.Stat(folder)
	if err != nil || !filepath.IsAbs(text) {
		return text
	}
	for dir, rest := filepath.Clean(text), "."; dir != filepath.Dir(dir); dir, rest = filepath.Dir(dir), path.Join(filepath.Base(dir), rest) {
		if info, err := os.Stat(dir); err == nil && os.SameFile(want, info) {
			return rest
		}
	}
	return text
}

// path gives an input as a path inside a folder.
func (s *step) path(input, text, folder string) (string, error) {
	if text == "" {
		return "", nil
	}
	name := relativeTo(folder, s.onHost(text))
	clean, ok := config.CleanPath(name)
	if !ok || filepath.IsAbs(name) {
		return "", fmt.Errorf("the input %s must be a path inside the repository, relative to its root, and is %s", input, text)
	}
	return clean, nil
}

// splitPatterns splits at line ends, and at commas outside braces.
func splitPatterns(text string) []string {
	depth := 0
	patterns := strings.FieldsFunc(text, func(r rune) bool {
		depth += map[rune]int{'{': 1, '}': -1}[r]
		return r == '\n' || r == ',' && depth == 0
	})
	for i := range patterns {
		patterns[i] = strings.TrimSpace(patterns[i])
	}
	return slices.DeleteFunc(patterns, func(pattern string) bool { return pattern == "" })
}
