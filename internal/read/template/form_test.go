package template

import "testing"

func TestFormOf(t *testing.T) {
	const (
		version = "AWSTemplateFormatVersion: 2010-09-09\n"
		queue   = "Resources:\n  Q:\n    Type: AWS::SQS::Queue\n"
	)
	for _, c := range []struct {
		reason, name, text string
		want               Form
	}{
		{"a template", "a.yaml", queue, Whole},
		{"a broken template is still one", "a.yaml", queue + "  [", Whole},
		{"a tag in a text needs no rendering", "a.yaml", queue + "Description: '{{ a }}'", Whole},
		{"a tag that stops the parse does", "a.yaml", queue + "{% if a %}\n", Rendered},
		{"the extension of a text template", "a.yaml.j2", queue, Rendered},
		{"resources at the top level", "a.yaml", "Q:\n  Type: AWS::SQS::Queue\n", Fragment},
		{"broken resources after a comment", "a.yaml", "# A queue.\nQ:\n  Type: AWS::SQS::Queue\n  [", Fragment},
		{"only the other sections", "a.yaml", version + "Parameters: {}", Header},
		{"another tool's section", "a.yaml", version + "Organization: {}", Other},
		{"CodeDeploy's AppSpec", "a.yaml", "version: 0.0\nResources:\n- S: AWS::ECS::Service\n", Other},
		{"a script that writes a template", "a", "#!/bin/sh\n" + queue, Other},
		{"a file in Git LFS", "a.yaml", "version https://git-lfs.github.com/spec/v1\n", Pointer},
	} {
		if got := FormOf(c.name, []byte(c.text)); got != c.want {
			t.Errorf("%s: got form %d, want %d", c.reason, got, c.want)
		}
	}
}
