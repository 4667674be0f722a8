package tools

import (
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/dialect"
	"github.com/cfn-gate/cfn-gate/internal/read/parameters"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// GitSync reads CloudFormation's Git sync deployment files. Each is one stack, whose name and region only AWS has.
var GitSync = &Tool{
	Name: "Git sync", DeletesUndeclared: true,
	dialect: dialect.CloudFormation, picks: mayBeDeploymentFile, read: readDeploymentFile,
}

const templateFilePath = "template-file-path"

func mayBeDeploymentFile(_ string, text []byte) bool { return has(text, templateFilePath) }

func readDeploymentFile(r *reader) ([]*Stack, error) {
	root, err := r.parse(r.first)
	if err != nil && hasTopKey(r.first, r.text(), templateFilePath) {
		return nil, err
	}
	location := root.Get(templateFilePath)
	if !location.Is(template.Scalar) {
		return nil, errUnrelated
	}
	s := &Stack{Pos: location.Pos, Values: &parameters.File{}}
	s.locate(".", strings.TrimPrefix(location.Text, "/"))
	return []*Stack{s}, s.Values.Add(root.Get("parameters"))
}
