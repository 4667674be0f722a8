package stacks

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/cfn-gate/cfn-gate/internal/stacks/config"
	"github.com/cfn-gate/cfn-gate/internal/stacks/source"
)

// files maps the paths of a revision to their contents.
type files map[string]string

// with gives a copy that has some more files, or other contents. An empty content removes a file.
func (f files) with(more files) files {
	all := files{}
	for _, some := range []files{f, more} {
		for name, content := range some {
			all[name] = content
			if content == "" {
				delete(all, name)
			}
		}
	}
	return all
}

const (
	bucket       = "Parameters: {Stage: {Type: String}}\nResources:\n  Data: {Type: AWS::S3::Bucket}\n"
	editedBucket = bucket + "  Alerts: {Type: AWS::SNS::Topic}\n"
	queue        = "Resources:\n  Jobs: {Type: AWS::SQS::Queue}\n"
	denyAll      = `{"Statement": [{"Effect": "Deny", "Action": "Update:*", "Principal": "*", "Resource": "*"}]}`
	assembly     = `{"version": "36.0.0", "artifacts": {"App": {"type": "aws:cloudformation:stack", "properties": {"templateFile": "App.template.json"}}}}`
	topicJSON    = `{"Resources": {"Alerts": {"Type": "AWS::SNS::Topic"}}}`
)

func samconfig(environment, name string) string {
	return "version = 0.1\n[" + environment + ".deploy.parameters]\nstack_name = \"" + name + "\"\n"
}

func side(t *testing.T, contents files) Side {
	t.Helper()
	root := t.TempDir()
	for name, content := range contents {
		path := filepath.Join(root, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	tree, err := source.Folder(root, func(string) bool { return true })
	if err != nil {
		t.Fatal(err)
	}
	settings, err := config.Read(config.Names[0], []byte(contents[config.Names[0]]), nil)
	if err != nil {
		t.Fatal(err)
	}
	return Side{Repository: tree, Config: settings}
}

// revision gives a revision whose deploy files have been read.
func revision(t *testing.T, contents files) *Revision {
	t.Helper()
	both := side(t, contents)
	s, err := pairRevisions(Change{Base: both, Head: both, All: true})
	if err != nil {
		t.Fatal(err)
	}
	return s.head
}

// find searches the change that makes some edits to a base.
func find(t *testing.T, base, edits files) (*Search, error) {
	t.Helper()
	return Find(Change{Base: side(t, base), Head: side(t, base.with(edits))})
}
