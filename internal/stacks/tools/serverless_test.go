package tools_test

import "testing"

const service = "service: shop\nprovider: {name: aws, stage: prod}\n"

var serverlessCases = []readCase{
	{"any name, with a format version", "db.yml", service + "resources: {AWSTemplateFormatVersion: '2010-09-09'}",
		nil, "shop-prod db.yml us-east-1; shop-${sls:stage} db.yml us-east-1"},
	{"in JSON", "db.json", `{"service": "a", "provider": {"name": "aws"}, "functions": {}}`, nil,
		"a-${sls:stage} db.json us-east-1"},
	{"a bare yes is text", "serverless.yml",
		"service: a\nprovider: {name: aws, stackParameters: [{ParameterKey: A, ParameterValue: yes}]}",
		nil, "a-${sls:stage} serverless.yml us-east-1 A=yes"},
	{"fragments are parts", "serverless.yml",
		service +
			"resources: ['${file(a.yml)}', {Resources: '${file(b.yml)}'}, {Resources: '${file(c.yml):Resources}'}]",
		files{"a.yml": aTemplate, "b.yml": "B: {Type: AWS::SNS::Topic}", "c.yml": "Resources: {C: {Type: T}}"},
		"shop-prod serverless.yml us-east-1 +a.yml +b.yml +c.yml; " +
			"shop-${sls:stage} serverless.yml us-east-1 +a.yml +b.yml +c.yml; parts a.yml b.yml c.yml"},
	{"a template that lends a value or a resource is none", "serverless.yml",
		service + "custom: ${file(a.yml)}\nresources: {Resources: {B: '${file(b.yml):Resources.B}'}}",
		files{"a.yml": aTemplate, "b.yml": "Resources: {B: {Type: T}, C: {Type: T}}"},
		"shop-prod serverless.yml us-east-1 +b.yml +a.yml; shop-${sls:stage} serverless.yml us-east-1 +b.yml +a.yml"},
	{"files outside", "serverless.yml",
		"service: a\nprovider:\n  name: aws\n  stackParameters: ${file(../p.yml)}\nresources:\n" +
			"  Resources: ${file(../r.yml)}",
		nil, "a-${sls:stage} serverless.yml us-east-1 *=?"},
	{"a repeated key", "serverless.yml", service + "service: store", nil, "refused"},
	{"a circle", "serverless.yml", service + "custom: {a: '${self:custom.a}'}", nil, "refused"},
	{"broken", "db.yml", service + "resources: [", nil, "refused"},
	{"a scaffold", "serverless.yml", service + "<% if (x) { %>\na: b\n<% } %>", nil, "beyond"},
	{"another cloud", "serverless.yml", "service: a\nprovider: {name: azure}", nil, "unrelated"},
	{"an application's settings", "settings.yml", "service: mail\nprovider: aws", nil, "unrelated"},
	{"Kubernetes", "serverless.yaml", "kind: A\nspec: {service: a, provider: b}\n---\nkind: B", nil, "unrelated"},
	{"Helm", "serverless.yaml", "{{- if .Values.provider }}\nname: {{ .Values.service }}\n{{- end }}", nil,
		"unrelated"},
	{"a package's stage is in its artifacts' folder", "out/serverless-state.json",
		`{"service": {"service": "a", "provider": {"stage": "dev"}}, ` +
			`"package": {"artifactDirectoryName": "sls/a/prod/17"}}`,
		files{"out/cloudformation-template-create-stack.json": ""},
		"a-prod out/cloudformation-template-update-stack.json; parts out/cloudformation-template-create-stack.json"},
	{"another program's state", "serverless-state.json", `{"state": 1}`, nil, "unrelated"},
}

func TestServerless(t *testing.T) { checkCases(t, serverlessCases) }
