package tools_test

import (
	"testing"

	"github.com/cfn-gate/cfn-gate/internal/read/parameters"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

const (
	stackConfig = "config/prod/db.yaml"
	usesDB      = "template: {path: db.yaml}\n"
	dbStack     = "shop-prod-db templates/db.yaml "
)

var project = files{"config/config.yaml": "project_code: shop\nsize: big\nparameters: {G: g}"}

var sceptreCases = []readCase{
	{"values", stackConfig,
		usesDB + "parameters:\n  A: {{ size }}\n  B: !stack_output a::B\n  C: yes\n  D: ~\n  E: [1, b]\n  F: x\n  F: z",
		project, dbStack + "A=big B=? C=true E=1,b F=z +config/config.yaml"},
	{"an expression in a dynamic reference", stackConfig, usesDB + "parameters: {A: '{{resolve:ssm:/{{ size }}/a}}'}",
		project, dbStack + "A={{resolve:ssm:/big/a}} +config/config.yaml"},
	{"merging", stackConfig, usesDB + "parameters_inheritance: merge\nparameters: {A: a}",
		project, dbStack + "G=g A=a +config/config.yaml"},
	{"a file of the same name above", stackConfig, "region: eu-west-1", project.with("config/db.yaml", usesDB),
		dbStack + "eu-west-1 G=g +config/config.yaml +config/db.yaml"},
	{"a statement", stackConfig, usesDB + "parameters:\n  A: a\n{% if x %}\n  B: b\n{% endif %}",
		project, dbStack + "A=a *=? +config/config.yaml"},
	{"a variable", stackConfig, usesDB + "parameters: {A: '{{ var.a }}'}",
		project.with("vars/prod.yaml", "a: 1").with("vars/dev.yaml", "a: 2").with("vars/all.yaml", "b: 3"),
		dbStack + "A=? +config/config.yaml +vars/prod.yaml"},
	{"a remote template", stackConfig, "template: {type: s3, path: b/t.yaml}", project,
		"shop-prod-db remote:b/t.yaml G=g +config/config.yaml"},
	{"broken", stackConfig, usesDB + "parameters: [", project, "refused"},
	{"no template", stackConfig, "a: b", project, "unrelated"},
	{"an application's settings", stackConfig, usesDB, files{"config/config.yaml": "# project_code: a"}, "unrelated"},
}

func TestSceptre(t *testing.T) { checkCases(t, sceptreCases) }

func TestSceptreUnknownsChangeWithWhatTheyRead(t *testing.T) {
	cases := []struct {
		why, config, file, before, after string
		changes                          bool
	}{
		{"a variable", "parameters: {A: '{{ var.db.a }}'}", "vars.yaml", "db: {a: 1}", "db: {a: 2}", true},
		{"its neighbour", "parameters: {A: '{{ var.db.a }}'}", "vars.yaml", "db: {a: 1}", "db: {a: 1, b: 2}", false},
		{"another environment's", "parameters: {A: '{{ var.a }}'}", "vars/dev.yaml", "a: 1", "a: 2", false},
		{"with a filter", "parameters:\n  A: {{ var['a'] | default('x') }}", "stages/prod.yml", "a: 1", "a: 2", true},
		{"in the name", "stack_name: a-{{ var.a }}", "env/all.json", `{"a": 1}`, `{"a": 2}`, true},
		{"in a statement", "{% if var.a %}\nregion: x\n{% endif %}", "vars.yaml", "a: 1", "a: 0", true},
		{"a group's key with a filter", "parameters:\n  A: {{ a | lower }}", "config/prod/config.yaml", "a: x",
			"a: z", true},
		{"one in a statement", "{% if a %}\nregion: x\n{% endif %}", "config/prod/config.yaml", "a: 1", "a: 0", true},
		{"an include", "{% include 'more.j2' %}", "config/prod/more.j2", "a", "b", true},
		{"a file resolver", "parameters: {A: !file a.txt}", "a.txt", "a", "b", true},
	}
	for _, c := range cases {
		revision := project.with(stackConfig, usesDB+c.config)
		before := revision.with(c.file, c.before).read(stackConfig).Stacks[0]
		after := revision.with(c.file, c.after).read(stackConfig).Stacks[0]
		isSame := parameters.Equal(before.Values, after.Values) && template.Equal(before.Hidden, after.Hidden)
		if isSame == c.changes {
			t.Errorf("%s: the same = %v", c.why, isSame)
		}
	}
}
