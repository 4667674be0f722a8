package tools

import (
	"path"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/parameters"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// SAM reads samconfig files. Each environment that names a stack or gives values is one.
var SAM = &Tool{Name: "SAM", read: readSAM, Declares: func(name string, text []byte) bool {
	if strings.HasSuffix(name, ".toml") {
		return has(text, ".parameters]") || strings.Contains(path.Base(name), "samconfig")
	}
	return isYAML(name) && (strings.Contains(path.Base(name), "samconfig") || has(text, "parameter_overrides:") && has(text, "deploy:"))
}}

func readSAM(r *reader, name string) ([]*Stack, error) {
	dir := path.Dir(name)
	if usual := []string{"samconfig.toml", "samconfig.yaml", "samconfig.yml"}; slices.ContainsFunc(usual[:max(slices.Index(usual, path.Base(name)), 0)],
		func(earlier string) bool { return r.exists(path.Join(dir, earlier)) }) {
		return nil, nil
	}
	root, err := r.parse(name)
	if err != nil {
		return nil, err
	}
	var stacks []*Stack
	for _, env := range root.Entries() {
		setting := func(command string, keys ...string) *template.Node {
			for _, table := range []string{command, "global"} {
				for _, key := range keys {
					if n := env.Value.Get(table, "parameters", key); n != nil {
						return n
					}
				}
			}
			return nil
		}
		stackName, overrides := setting("deploy", "stack_name"), setting("deploy", "parameter_overrides")
		if stackName == nil && overrides == nil {
			continue
		}
		s := &Stack{Pos: env.Value.Pos, Part: env.Key, Values: &parameters.File{}}
		s.setName(stackName)
		s.setRegion(setting("deploy", "region"))
		home := samHome(r, dir, setting("deploy", "template_file", "template").Str(), setting("build", "template_file", "template").Str(), s)
		from := r.file(path.Join(home, path.Base(name))) // paths are relative to where sam runs
		if err := s.Values.AddOverrides(from, overrides); err != nil {
			return nil, err
		}
		markVague(s.Values)
		stacks = append(stacks, s)
	}
	return stacks, nil
}

// samHome finds the template that people write, and gives the folder that sam runs in. That is the configuration's, or one above it.
func samHome(r *reader, dir, deployed, built string, s *Stack) string {
	var names []string
	for _, name := range []string{deployed, built} {
		if name != "" && !strings.Contains(name, ".aws-sam") {
			names = append(names, name)
		}
	}
	if built == "" || len(names) == 0 { // what is deployed may be the packaged form of the usual template
		names = append(names, "template.yaml", "template.yml", "template.json")
	}
	homes := []string{dir}
	if dir != "." {
		homes = append(homes, path.Dir(dir))
	}
	for _, home := range homes {
		for i, name := range names {
			found, err := inside(home, name, s.Pos)
			if err == nil && r.exists(found) && (i == 0 || names[0] != deployed || name == built || strings.Contains(deployed, "packaged")) {
				s.Template = found
				return home
			}
		}
	}
	s.locate(dir, names[0])
	return dir
}
