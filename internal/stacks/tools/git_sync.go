package tools

import (
	"bytes"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/parameters"
)

// GitSync reads CloudFormation's Git sync deployment files. Each is one stack, whose name and region only AWS has.
var GitSync = &Tool{Name: "Git sync", Retires: true, read: readGitSync, Declares: func(_ string, text []byte) bool {
	return has(text, "template-file-path") && (bytes.HasPrefix(text, []byte("template-file-path")) || has(text, "\ntemplate-file-path") || has(text, `"template-file-path"`))
}}

func readGitSync(r *reader, name string) ([]*Stack, error) {
	root, err := r.parse(name)
	location := root.Get("template-file-path")
	if err != nil || location == nil {
		return nil, err
	}
	s := &Stack{Pos: location.Pos, Values: &parameters.File{}}
	if s.Template, err = inside(".", strings.TrimPrefix(location.Text, "/"), location.Pos); err != nil {
		return nil, err
	}
	return []*Stack{s}, s.Values.Add(root.Get("parameters"))
}
