package tools_test

import "testing"

var gitSyncCases = []readCase{
	{"from the root", "a/b.yaml", "template-file-path: ./t.yaml\nparameters: {A: 80}", nil, "t.yaml A=80"},
	{"in JSON", "b.json", `{"template-file-path": "/t.yaml"}`, nil, "t.yaml"},
	{"outside", "b.yaml", "template-file-path: ../t.yaml", nil, "remote:../t.yaml"},
	{"broken", "b.yaml", "template-file-path: t.yaml\ntags: [", nil, "refused"},
	{"in a comment", "b.yaml", "# template-file-path: t.yaml\na: b\n---\nc: d", nil, "unrelated"},
	{"another tool's input", "b.yaml", "with:\n  template-file-path: t.yaml", nil, "unrelated"},
}

func TestGitSync(t *testing.T) { checkCases(t, gitSyncCases) }
