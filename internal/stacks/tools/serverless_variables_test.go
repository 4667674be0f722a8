package tools_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/cfn-gate/cfn-gate/internal/predict/transform/serverless"
	"github.com/cfn-gate/cfn-gate/internal/stacks/tools"
)

// stageOf reads a service, and gives the stack of a stage, or of the unknown stage for "".
func stageOf(t *testing.T, all files, stage string) *tools.Stack {
	t.Helper()
	reading := all.read("serverless.yml")
	if reading.Err != nil {
		t.Fatal(reading.Err)
	}
	for _, s := range reading.Stacks {
		if s.Stage == stage {
			return s
		}
	}
	t.Fatalf("there is no stage %q in %s", stage, describe(reading))
	return nil
}

func TestServerlessVariables(t *testing.T) {
	const params = "params: {default: {a: usual, b: both}, prod: {a: own}}"
	dotenv := files{".env": "A=plain\nB=plain", ".env.prod": "# note\nexport A = 'own # value' # note\nC=${HOME}/c"}
	for _, c := range []struct {
		why, variable, rest string
		others              files
		want                string
	}{
		{"the stage", "${sls:stage}-${opt:stage, 'dev'}-${self:provider.stage}", "", nil, "prod-prod-prod"},
		{"the default region", "${aws:region} ${self:provider.region}", "", nil, "us-east-1 us-east-1"},
		{"both names of the service", "${self:service.name} ${self:service}", "", nil, "shop shop"},
		{"a stage's parameter first", "${param:a} ${param:b} ${param:c, 'last'}", params, nil, "own both last"},
		{"version 4's parameters", "${param:a}", "stages: {prod: {params: {a: own}}}", nil, "own"},
		{"the Dashboard comes before a fallback", "${param:a, 'x'}", "org: o\napp: a", nil, "{Ref: param:a, 'x'}"},
		{"a whole value keeps its type", "${self:custom.a}", "custom: {a: [x, '${sls:stage}']}", nil, "[x, prod]"},
		{"an item of a list", "${self:custom.1}", "custom: [x, y]", nil, "y"},
		{"a null takes the fallback", "${self:custom.a, self:custom.b, 3}", "custom: {a: null}", nil, "3"},
		{"a sibling through a file", "${self:custom.a}", "custom: ${file(c.yml):custom}",
			files{"c.yml": "custom: {a: '${self:custom.b}', b: x}"}, "x"},
		{"a file for each stage", "${file(./${sls:stage}.json):a}", "", files{"prod.json": `{"a": "x"}`}, "x"},
		{"a program is unknown", "${file(c.js):a}", "", files{"c.js": "x"}, "{Ref: file(c.js):a}"},
		{"a part of an unknown", "${self:custom.a.b}", "custom: {a: '${ssm:/x}'}", nil, "{Ref: ssm:/x.b}"},
		{"Fn::Sub is left alone", "${Name}-${AWS::Region}", "", nil, "${Name}-${AWS::Region}"},
		{"a secret's fallback is not shown", "${env:PASSWORD, 'hunter2'}", "", nil, "{Ref: env:PASSWORD}"},
		{"a boolean", "${strToBool(${self:custom})}", "custom: '0'", nil, "false"},
		{".env is not read unless asked for", "${env:A}", "", dotenv, "{Ref: env:A}"},
		{"the stage's .env", "${env:A}", "useDotenv: true", dotenv, "own # value"},
		{"which hides the plain one", "${env:B}", "useDotenv: true", dotenv, "{Ref: env:B}"},
		{"but not in version 4", "${env:B}", "frameworkVersion: '4'", dotenv, "plain"},
		{"a value that reads the environment", "${env:C}", "useDotenv: true", dotenv, "{Ref: env:C}"},
	} {
		text := fmt.Sprintf("%sresult: %q\n%s", service, c.variable, c.rest)
		s := stageOf(t, c.others.with("serverless.yml", text), "prod")
		if got := s.Body.Get(serverless.Section, "result").Flat(); got != c.want {
			t.Errorf("%s: got %s, want %s", c.why, got, c.want)
		}
	}
}

func TestTheUnknownStageChoosesAmongValues(t *testing.T) {
	text := service + "params: {default: {a: usual}, prod: {a: own}, dev: {b: other}}\nresult: ${param:a}"
	body := stageOf(t, files{"serverless.yml": text}, "").Body
	got := body.Get(serverless.Section, "result").Flat() + " " + body.Get("Mappings").Flat()
	want := "{Fn::FindInMap: [param:a, {Ref: sls:stage}, value, {DefaultValue: usual}]} " +
		"{param:a: {default: {value: usual}, prod: {value: own}, dev: {value: usual}}}"
	if got != want {
		t.Errorf("got %s\nwant %s", got, want)
	}
}

func TestVariablesHaveTheirOwnLimits(t *testing.T) {
	lines := func(count int, format string) string {
		var b strings.Builder
		for i := range count {
			fmt.Fprintf(&b, "  k%d: %s\n", i, strings.ReplaceAll(format, "NEXT", fmt.Sprint("k", i+1)))
		}
		return service + "custom:\n" + b.String()
	}
	for _, c := range []struct{ why, text, want string }{
		{"many distinct variables", lines(5000, "${env:NEXT}"), ""},
		{"a long chain", lines(100, "${self:custom.NEXT}"), ""},
		{"an endless chain", lines(5000, "${self:custom.NEXT}"), "nested deeper than the limit"},
		{"text that doubles", lines(60, "${self:custom.NEXT, 'a'}${self:custom.NEXT, 'a'}"), "variables expand to"},
		{"lists that double", lines(60, "['${self:custom.NEXT}', '${self:custom.NEXT}']"), "variables expand to"},
		{"a map that holds itself", lines(1, "${self:custom}"), "circle"},
		{"a fallback that names its own setting", lines(1, "${opt:stage, self:custom.k0}"), ""},
	} {
		err := files{"serverless.yml": c.text}.read("serverless.yml").Err
		isAsWanted := err == nil && c.want == "" || c.want != "" && strings.Contains(fmt.Sprint(err), c.want)
		if !isAsWanted {
			t.Errorf("%s: got %v, want %q", c.why, err, c.want)
		}
	}
}

func TestServerlessStages(t *testing.T) {
	step := func(text string) string { return "jobs: {j: {steps: [" + text + "]}}" }
	for _, c := range []struct{ why, rest, workflow, want string }{
		{"nothing names one", "", "", ""},
		{"a fallback names none", `, stage: "${opt:stage, 'dev'}"}`, "", ""},
		{"parameters", "}\nparams: {default: {}, prod: {}, qa: {}}", "", "prod qa"},
		{"a command in its folder", "", step("{run: cd api && npx sls deploy -s qa}"), "qa"},
		{"a command in another", "", step("{working-directory: web, run: sls deploy --stage qa}"), ""},
		{"a loop over folders", "", step(`{run: 'for D in *; do cd "$D"; sls deploy --stage=prod; done'}`), "prod"},
		{"a script of the package", "", step("{run: npm run deploy -- --stage prod}"), "prod"},
		{"another file", "", step("{run: cd api; sls deploy -c other.yml --stage qa}"), ""},
		{"a command that does not deploy", "", step("{run: sls remove --stage qa}"), ""},
		{"a stage that the shell gives", "", step("{run: sls deploy --stage $STAGE}"), ""},
	} {
		if c.rest == "" {
			c.rest = "}"
		}
		all := files{
			"api/serverless.yml":      "service: a\nprovider: {name: aws" + c.rest,
			".github/workflows/a.yml": c.workflow,
		}
		var stages []string
		for _, s := range all.read("api/serverless.yml").Stacks {
			stages = append(stages, s.Stage)
		}
		if got := strings.TrimSpace(strings.Join(stages, " ")); got != c.want {
			t.Errorf("%s: got %q, want %q", c.why, got, c.want)
		}
	}
}
