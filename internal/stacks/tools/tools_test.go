package tools_test

import (
	"io/fs"
	"maps"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/stacks/tools"
)

type revision struct{ fstest.MapFS }

func (r revision) ID(name string) string {
	if r.MapFS[name] == nil {
		return ""
	}
	return "=" + string(r.MapFS[name].Data)
}

func (r revision) Under(dir string) []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(r.MapFS)), func(name string) bool { return dir != "." && !strings.HasPrefix(name, dir+"/") })
}

var samples = []struct {
	tool       *tools.Tool
	name, text string
}{
	{tools.SAM, "samconfig.toml", "[prod.deploy.parameters]\nstack_name = 'a'\nparameter_overrides = ['A=\"b c\"', 'file://part.yml']\n"},
	{tools.SAM, "samconfig.yaml", "prod: {global: {parameters: {stack_name: a, parameter_overrides: {A: b}}}}"},
	{tools.CDK, "manifest.json", `{"artifacts": {"A": {"type": "aws:cloudformation:stack", "properties": {"templateFile": "template.yaml"}}}}`},
	{tools.ServerlessPackage, "serverless-state.json", `{"service": {"service": "a", "provider": {"stackParameters": [{"ParameterKey": "A", "ParameterValue": "b"}]}}}`},
	{tools.Serverless, "serverless.yml", "service: a\nprovider: {name: aws}\ncustom: {x: {dev: '${file(part.yml):A}'}}\nresources: {Resources: {B: {Type: T, Properties: {N: '${self:custom.x.${sls:stage}, \"y\"}'}}}}"},
	{tools.Sceptre, "config/prod/a.yaml", "template: {path: template.yaml}\nparameters:\n  A: {{ project_code }}\n  B: !stack_output b.yaml::C"},
	{tools.GitSync, "prod.yaml", "template-file-path: template.yaml\nparameters: {A: b}"},
	{tools.CodePipeline, "p.yaml", "Resources: {P: {Properties: {Stages: [{ActionTypeId: {Category: Source}, OutputArtifacts: [{Name: S}]}," +
		" {ActionTypeId: {Provider: CloudFormation}, Configuration: {TemplatePath: 'S::template.yaml', ParameterOverrides: '{\"A\": \"b\"}'}}]}}}"},
	{tools.DeployAction, ".github/workflows/a.yml", "jobs: {a: {strategy: {matrix: {s: [a], include: [{t: b}]}}, steps: [{uses: aws-actions/aws-cloudformation-github-deploy@v1," +
		" with: {template: template.yaml, parameter-overrides: 'A=${{ matrix.s }},B=\"c,d\"'}}]}}"},
}

func read(sample int, text string) *tools.Reading {
	s := samples[sample]
	files := revision{fstest.MapFS{
		s.name: {Data: []byte(text)}, "template.yaml": {Data: []byte("Resources: {}")}, "part.yml": {Data: []byte("A: b")}, "config/config.yaml": {Data: []byte("project_code: shop")},
	}}
	return s.tool.Read(files, "", s.name, []byte(text))
}

func TestEachSampleDeclaresOneStack(t *testing.T) {
	for i, s := range samples {
		if r := read(i, s.text); len(r.Stacks) != 1 || r.Stacks[0].Pos.File != s.name {
			t.Errorf("%s: %d stacks, %v", s.name, len(r.Stacks), r.Err)
		}
	}
}

func TestWhatCountsAsProduction(t *testing.T) {
	for name, want := range map[string]bool{
		"shop-prod": true, "ShopProduction": true, "prd_1": true, "live": true,
		"product-api": false, "nonprod": false, "non-prod": false, "PreProd": false, "delivery": false,
	} {
		if got := (&tools.Stack{Name: name}).IsProduction(); got != want {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

func FuzzRead(f *testing.F) {
	for i, s := range samples {
		f.Add(uint8(i), s.text)
	}
	f.Fuzz(func(t *testing.T, sample uint8, text string) {
		r := read(int(sample)%len(samples), text)
		if r.Err != nil && template.AsError(r.Err).Pos.File == "" {
			t.Errorf("the error names no file: %v", r.Err)
		}
		for _, s := range r.Stacks {
			if s.IsProduction(); s.Template != "" && !fs.ValidPath(s.Template) {
				t.Errorf("the template %q leaves the repository", s.Template)
			}
		}
	})
}
