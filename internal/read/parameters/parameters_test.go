package parameters_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/cfn-gate/cfn-gate/internal/read/parameters"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

var cases = []struct{ text, part, want string }{
	{"[{\"ParameterKey\": \"A\",\n\"ParameterValue\": \"1.10\"}]", "", "A=1.10:2"},
	{`[{"ParameterKey": "A", "UsePreviousValue": true}]`, "", "A previous:1"},
	{"[\"A=x=y\",\n\"B=\"]", "", "A=x=y:1 B=:2"},
	{`["ParameterKey=A,ParameterValue=x,y"]`, "", "A=x,y:1"},
	{`{"Parameters": {"A": "x"}, "Tags": {"B": "y"}, "StackPolicy": {"Statement": []}}`, "", "A=x:1"},
	{`{"StackPolicy": {"Statement": []}}`, "", ""},
	{"A: [x, y]\nB: !stack_output other\nC: 007\n", "", "A=x,y:1 B unknown:2 C=007:3"},
	{"", "", ""},
	{"|\n A=x \\\n B=y\n", "", "A=x:2 B=y:3"},
	{`{"Stacks": [{"StackName": "s", "Parameters": [{"ParameterKey": "A", "ParameterValue": "****"}]}]}`,
		"", "A unknown:1"},
	{"[default.global.parameters]\nparameter_overrides = \"\"\"\nA='x'\n B=y\"\"\"\n[prod.deploy.parameters]\n",
		"default", "A=x:3 B=y:4"},
	{"prod: {deploy: {parameters: {parameter_overrides: {A: true, B: yes}}}}", "", "A=True:1 B=yes:1"},
	{`{"Stacks": [{"StackName": "s"}, {"StackName": "t", "Parameters": ["A=x"]}]}`, "t", "A=x:1"},
	{"version = 0.1\n[default.deploy.parameters]\nparameter_overrides = \"A=\\\"two words\\\" B=x\"\n",
		"", "A=two words:3 B=x:3"},
	{"[prod.deploy.parameters]\nparameter_overrides = [\n  \"A=x\",\n  \"B=y\",\n]\n", "", "A=x:3 B=y:4"},
	{"version: 0.1\ndefault:\n  deploy:\n    parameters:\n      parameter_overrides:\n        A: x\n", "", "A=x:6"},

	{"[dev.deploy.parameters]\nparameter_overrides = 'A=x'\n[prod.deploy.parameters]\n",
		"", "f:1: the file has the environments dev, prod"},
	{"[dev.deploy.parameters]\nparameter_overrides = 'A=x'\n", "prod", `f:1: the file has no environment "prod"`},
	{"[dev.deploy.parameters]\nx = 1\nparameter_overrides = A\n", "", "f:3: invalid TOML"},
	{`{"Stacks": [{}, {}]}`, "", "f:1: 2 stacks"},
	{`[{"ParameterKey": "A", "parameterValue": "x"}]`, "", `f:1: "parameterValue" must be spelt ParameterValue`},
	{`[{"Key": "A", "Value": "x"}]`, "", "f:1: each item must have a ParameterKey"},
	{`{"parameters": {"A": "x"}}`, "", "A=x:1"},
	{"- A=x\n- A=y\n", "", `f:2: duplicate parameter "A"`},
	{`["hunter2"]`, "", "f:1: a parameter must be written Key=Value"},
	{"Resources: {}\n", "", "f:1: this is a template"},
}

var place = template.File{Path: "f", Name: "f", FS: fstest.MapFS{
	"circle.yaml": {Data: []byte("$include: file://circle.yaml")},
	"broken.yaml": {Data: []byte("A: [")},
	"in/p.yaml":   {Data: []byte("A: x\n$include: [file://q.toml]")},
	"in/q.toml":   {Data: []byte("C = [1, 2]\nD = true")},
}}

func TestRead(t *testing.T) {
	for _, c := range cases {
		file, err := parameters.Read(place, []byte(c.text), c.part)
		if err != nil {
			if c.want == "" || !strings.HasPrefix(err.Error(), c.want) {
				t.Errorf("%q: error = %v, want %s", c.text, err, c.want)
			}
			continue
		}
		var got []string
		for _, v := range file.All() {
			form := "=" + v.Text
			if v.Unknown {
				form = " unknown"
			} else if v.Previous {
				form = " previous"
			}
			got = append(got, fmt.Sprint(v.Name, form, ":", v.Pos.Line))
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("%q: got %q, want %s", c.text, got, c.want)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, c := range cases {
		f.Add([]byte(c.text), c.part)
	}
	f.Fuzz(func(t *testing.T, data []byte, part string) {
		file, err := parameters.Read(place, data, part)
		if fault := (*template.Error)(nil); err != nil {
			if !errors.As(err, &fault) || fault.Pos.File == "" || fault.Pos.File == "f" && fault.Pos.Line < 1 {
				t.Fatalf("an error with no place: %v", err)
			}
			return
		}
		for _, v := range file.All() {
			if found, ok := file.Get(v.Name); !ok || found != v || v.Pos.Line < 1 {
				t.Fatalf("%+v is found as %+v", v, found)
			}
		}
	})
}
