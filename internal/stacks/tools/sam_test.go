package tools_test

import "testing"

const (
	samTable  = "version = 0.1\n[prod.deploy.parameters]\nstack_name = 'shop'\n"
	aTemplate = "Resources: {A: {Type: AWS::SNS::Topic}}"
)

var samCases = []readCase{
	{"deploy replaces global key by key", "samconfig.toml",
		samTable +
			"parameter_overrides = 'A=x'\n[prod.global.parameters]\nregion = 'eu-west-1'\nparameter_overrides = 'B=y'",
		files{"template.yml": ""}, "shop template.yml eu-west-1 A=x"},
	{"an array of tables", "samconfig.toml",
		samTable + "[[prod.deploy.parameters.parameter_overrides]]\nA = 1\n" +
			"[[prod.deploy.parameters.parameter_overrides]]\nA = true", nil, "shop template.yaml A=True"},
	{"each environment has its own files", "samconfig.yaml",
		"a: {deploy: {parameters: {stack_name: a, parameter_overrides: 'file://a.yml'}}}\n" +
			"b: {deploy: {parameters: {stack_name: b, parameter_overrides: 'file://b.yml'}}}",
		files{"a.yml": "A: on"}, "a template.yaml A=on +a.yml; b template.yaml *=?"},
	{"a script's variables", "samconfig.toml", samTable + "parameter_overrides = 'A=$STAGE B=${B} $MORE'",
		nil, "shop template.yaml A=? B=? *=?"},
	{"any name, a folder below", "deploy/live.toml", samTable, files{"template.yaml": ""}, "shop template.yaml"},
	{"the source of a build", "samconfig.toml",
		samTable + "template = '.aws-sam/build/template.yaml'\n[prod.build.parameters]\ntemplate_file = 'app.yaml'",
		files{"app.yaml": "", "template.yaml": ""}, "shop app.yaml"},
	{"a template outside", "samconfig.toml", samTable + "template = '../a.yaml'", nil, "shop remote:../a.yaml"},
	{"only build settings", "samconfig.toml", "[default.build.parameters]\ncached = true", nil, ""},
	{"TOML comes first", "samconfig.yaml", "a: {deploy: {parameters: {stack_name: a}}}",
		files{"samconfig.toml": ""}, ""},
	{"broken", "samconfig.toml", samTable + "region 'x'", nil, "refused"},
	{"broken, with another name", "prod.toml", samTable + "region 'x'", nil, "refused"},
	{"a scaffold", "samconfig.toml", samTable + "region = {{ region }}", nil, "beyond"},
	{"words in a comment", "a.yaml", "# deploy: parameters: stack_name: x\na: b\n---\nc: d", nil, "unrelated"},
}

func TestSAM(t *testing.T) { checkCases(t, samCases) }
