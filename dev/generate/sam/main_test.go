package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"
)

const (
	profilesFile = "model/connector_profiles/profiles.json"
	policiesFile = "policy_templates_data/policy_templates.json"
	managedFile  = "internal/data/aws_managed_policies.json"
)

func translator() fstest.MapFS {
	return fstest.MapFS{
		"__init__.py": {Data: []byte(`__version__ = "1.110.0"`)},
		policiesFile:  {Data: []byte(`{"Templates": {"Peek": {"Description": "d", "Definition": {"Statement": [{"Resource": {"Ref": "Name"}}]}}}}`)},
		managedFile: {Data: []byte(`{"aws": {"Plain": "arn:aws:iam::aws:policy/Plain", "Job": "arn:aws:iam::aws:policy/job-function/Job"},
			"aws-cn": {"East": "arn:aws-cn:iam::aws:policy/service-role/East"}}`)},
		profilesFile: {Data: []byte(`{"CfnResourceProperties": {"A": {"Inputs": {"Role": "RoleArn"}, "Outputs": {"Url": {"Ref": "%{logicalId}"}}}},
			"Permissions": {"A": {"B": {"Type": "AWS_SQS_QUEUE_POLICY", "Properties": {"SourcePolicy": true,
			"AccessCategories": {"Read": ["%{Source.Arn}", "%{Source.Arn}/*", "${AWS::Region}", "plain"]}}}}}}`)},
	}
}

func TestTables(t *testing.T) {
	t.Parallel()
	out := t.TempDir()
	if err := generate(translator(), out); err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]string{
		"policies.tsv": "Peek\t" + `{"Statement":[{"Resource":{"Ref":"Name"}}]}` + "\n",
		"managed.tsv":  "East\tservice-role/\nJob\tjob-function/\n",
		"connectors.tsv": "A\t" + `{"QueueUrl":{"Ref":{"Ref":"logicalId"}},"RoleProperty":"RoleArn"}` + "\nA B\t" +
			`{"Access":{"Read":[{"Ref":"Source.Arn"},{"Fn::Sub":["${SourceArn}/*",{"SourceArn":{"Ref":"Source.Arn"}}]},` +
			`{"Fn::Sub":["${AWS::Region}",{}]},"plain"]},"Holder":"Source","Type":"SQS::QueuePolicy"}` + "\n",
	} {
		data, err := os.ReadFile(filepath.Join(out, name))
		if err != nil {
			t.Fatal(err)
		}
		if lines := strings.SplitN(string(data), "\n", 3); !strings.Contains(lines[0], "aws-sam-translator 1.110.0. Data of 2026-05") || lines[2] != want {
			t.Errorf("%s is\n%s\nwant the version, then\n%s", name, data, want)
		}
	}
}

func TestAChangedPackageIsRefused(t *testing.T) {
	t.Parallel()
	for want, c := range map[string]struct{ file, text string }{
		"no __version__": {"__init__.py", ""},
		"no entries":     {policiesFile, "{}"},
		"unknown kind":   {profilesFile, `{"Permissions": {"A": {"B": {"Type": "NEW"}}}}`},
		"under both":     {managedFile, `{"a": {"P": "arn:a:iam::aws:policy/x/P"}, "b": {"P": "arn:b:iam::aws:policy/y/P"}}`},
	} {
		source := translator()
		source[c.file].Data = []byte(c.text)
		if err := generate(source, t.TempDir()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error = %v, want one with %q", err, want)
		}
	}
}
