package tools_test

import "testing"

func pipeline(stage, configuration string) string {
	return `Parameters: {File: {Default: t.yaml}}
Resources:
  P:
    Type: AWS::CodePipeline::Pipeline
    Properties:
      Stages:
        - Actions: [{ActionTypeId: {Category: Source}, OutputArtifacts: [{Name: Code}]}]
        - Name: ` + stage + `
          Actions:
            - ActionTypeId: {Provider: CloudFormation}
              Configuration: {StackName: shop, TemplatePath: !Sub "Code::${File}", ` + configuration + "}"
}

var pipelineFiles = files{"t.yaml": "", "c.json": `{"Parameters": {"A": "a", "B": "b"}}`, "broken.json": "{"}

var pipelineCases = []readCase{
	{"overrides win", "p.yaml", pipeline("Go", `TemplateConfiguration: "Code::c.json", `+
		`ParameterOverrides: '{"B": "x", "C": {"Fn::GetParam": []}}'`), pipelineFiles,
		"shop t.yaml A=a B=x C=? +c.json"},
	{"a built configuration", "p.yaml", pipeline("Go", `TemplateConfiguration: "Build::c.json"`),
		pipelineFiles, "shop t.yaml *=?"},
	{"a broken one", "p.yaml", pipeline("Go", `TemplateConfiguration: "Code::broken.json"`), pipelineFiles, "refused"},
	{"no template is taken", "p.yaml", pipeline("Go", "ActionMode: DELETE_ONLY"), pipelineFiles, "unrelated"},
	{"another repository's template", "p.yaml", pipeline("Go", ""), nil, "unrelated"},
}

func TestCodePipeline(t *testing.T) { checkCases(t, pipelineCases) }
