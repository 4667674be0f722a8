package template_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

func TestBadFilesNameTheLineAndTheCause(t *testing.T) {
	for _, c := range []struct{ text, want string }{
		{"Resources:\n  A:\n    Type: T\n   Bad: x\n", "f:4: invalid YAML: did not find expected key; check the indentation"},
		{"Resources:\n\tA: {}\n", "f:2: YAML is indented with spaces"},
		{"Resources:\n  A: *nowhere\n", "f:2: invalid YAML: unknown anchor"},
		{"Resources: &a\n  A: *a\n", "f:2: the alias *a is inside its own anchor"},
		{"Resources: {}\n---\nResources: {}\n", "f:3: a second YAML document"},
		{"{\"Resources\": {\n\"A\": {},\n}}", "f:2: invalid JSON: a comma may not follow the last item"},
		{"{\n// note\n\"Resources\": {}}", "f:2: invalid JSON: JSON has no comments"},
		{"Description: x\nResources: caf\xe9\n", "f:2: byte 0xE9 is not UTF-8: the file seems to be in a legacy code page"},
		{"Resources:\n<<<<<<< ours\n  A: {}\n=======\n  B: {}\n>>>>>>> theirs\n", "f:2: the file has merge conflict markers"},
		{"Resources:\n{% for x in y %}\n  A: {}\n{% endfor %}\n", "f:2: this looks like a Jinja"},
		{"Resources:\n  A:\n    Type: {{ kind }}\n", "f:3: this looks like a Jinja"},
		{"Resources:\n  A:\n    Type: {{resolve:ssm:x}}\n", "f:3: a dynamic reference needs quotes"},
		{"version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 1\n", "f:1: this is a Git LFS pointer"},
		{"```yaml\nResources: {}\n```\n", "f:1: the file starts with a Markdown code fence"},
		{"// note\n{\"Resources\": {}}", "f:1: the file starts with a // or /* comment"},
		{"Resources:\n  A:\u00a0x\n  B: y\n", "f:2: a no-break space follows this key"},
		{"resources: {}\n", `f:1: not a CloudFormation template: "resources" must be spelt Resources`},
		{"- a\n", "f:1: not a CloudFormation template: the file holds a list"},
		{"nothing: but this\n", "f:1: not a CloudFormation template"},
		{"Description: x\nResources: [a]\n", "f:2: Resources must be a map"},
	} {
		if _, err := template.Read("f", []byte(c.text)); err == nil || !strings.HasPrefix(err.Error(), c.want) {
			t.Errorf("%q: error = %v, want %s", c.text, err, c.want)
		}
	}
}

func TestFormsOfOneTemplateAreEqual(t *testing.T) {
	const long = `{"Resources": {"A": {"Type": "A::B::C", "X": {"Fn::If": [{"Condition": "C"}, {"Ref": "B"}, {"Fn::Transform": {"Name": "M"}}]}, "Y": "1.10", "Z": true}}}`
	want, err := template.Read("f", []byte(long))
	if err != nil {
		t.Fatal(err)
	}
	for _, text := range []string{
		"Resources:\n  A:\n    Z: yes\n    Y: 1.10\n    X: !If [!Condition C, !Ref B, !Transform {Name: M}]\n    Type: A::B::C\n",
		"%YAML 1.1\n---\nResources: {A: {<<: [{Z: On, Y: 2}, {Type: A::B::C}], Y: '1.10', X: !If [!Condition C, !Ref B, !Transform {Name: M}]}}\n...\n",
		`{"TemplateBody": ` + long + `, "StagesAvailable": ["Original"]}`,
		`{"TemplateBody": "` + strings.ReplaceAll(long, `"`, `\"`) + `"}`,
	} {
		if got, err := template.Read("f", []byte(text)); err != nil || !template.Equal(got, want) {
			t.Errorf("%s: not equal, %v", text, err)
		}
		if !template.LooksLikeTemplate([]byte(text)) {
			t.Errorf("%s does not look like a template", text)
		}
	}
}

func TestLooksLike(t *testing.T) {
	for text, want := range map[string]bool{
		"  Resources:\n    A: {Type: AWS::S3::Bucket}\n":      true,
		"{\"Resources\": {\"A\": {\"Type\": \"AWS::S3::B":     true,
		"AWSTemplateFormatVersion: x\noops: [":                true,
		"#!/bin/sh\ncat <<E\nResources:\n  A: AWS::S3::B\nE":  false,
		`{"Statement": {"Resources": {"a": "AWS::S3::B"}}}`:   false,
		`{"Resources": ["AWS::S3::Bucket"]}`:                  false,
		"kind: Pod\nspec:\n  Resources: {x: {{ AWS::y }} }\n": false,
	} {
		if got := template.LooksLikeTemplate([]byte(text)); got != want {
			t.Errorf("%q: got %t", text, got)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, seed := range []string{
		"Resources:\n  A: &a {Type: T, P: !Sub [x, {a: !Ref b}]}\n  B:\n    <<: *a\n    S: |\n      text\n",
		"{\"Resources\": {\"A\": [1, 2.0e3, null, true, \"\\ud83d\\ude00\"]}}", "\xff\xfeR\x00:\x00", `{"TemplateBody": "Resources: {}"}`,
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		template.LooksLikeTemplate(data)
		root, err := template.Read("f", data)
		if fault := (*template.Error)(nil); err != nil && (!errors.As(err, &fault) || fault.Pos.File != "f" || fault.Pos.Line < 1) {
			t.Fatalf("an error with no place: %v", err)
		} else if err == nil && !template.Equal(root, root.Rebuild(func(n *template.Node) *template.Node { return n })) {
			t.Fatal("a template differs from itself")
		}
		root.Walk(func(n *template.Node) bool {
			if err == nil && n.Pos.Line < 1 {
				t.Fatalf("a node with no line: %+v", n)
			}
			return true
		})
	})
}
