package tools

import (
	"path"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/dialect"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// ServerlessPackage reads what `serverless package` writes.
var ServerlessPackage = &Tool{
	Name: "Serverless package", Generated: true, DeletesUndeclared: true,
	dialect: dialect.Serverless, picks: mayBePackageState, read: readPackage,
}

const (
	packagedTemplate = "cloudformation-template-update-stack.json"
	// firstTemplate makes only the deployment bucket, before the packaged one is deployed over it.
	firstTemplate = "cloudformation-template-create-stack.json"
)

func mayBePackageState(name string, _ []byte) bool { return path.Base(name) == "serverless-state.json" }

func readPackage(r *reader) ([]*Stack, error) {
	state, err := r.parse(r.first)
	if err != nil {
		return nil, err
	}
	service := state.Get("service")
	cloud := service.Get("provider", "name").Str()
	if service.Get("service") == nil || cloud != "" && cloud != "aws" {
		return nil, errUnrelated
	}
	dir := path.Dir(r.first)
	if first := path.Join(dir, firstTemplate); r.exists(first) {
		r.reading.Parts = []string{first}
	}
	s := &Stack{Pos: r.at(r.first), Template: path.Join(dir, packagedTemplate)}
	return []*Stack{s}, s.readProvider(service, packagedStage(state))
}

// packagedStage prefers the stage in PREFIX/SERVICE/STAGE/TIME, since provider.stage ignores the option --stage.
func packagedStage(state *template.Node) string {
	const leastSteps = 4
	steps := strings.Split(state.Get("package", "artifactDirectoryName").Str(), "/")
	if len(steps) >= leastSteps {
		return steps[len(steps)-2]
	}
	return state.Get("service", "provider", "stage").Str()
}
