package tools_test

import "testing"

const (
	appManifest = `{"artifacts": {"App": {"type": "aws:cloudformation:stack",
		"environment": "aws://111122223333/eu-west-1",
		"additionalMetadataFile": "App.metadata.json", "properties": {"templateFile": "App.template.json"}}}}`
	stageManifest = `{"artifacts": {"P": {"type": "cdk:cloud-assembly",
		"properties": {"directoryName": "assembly-P"}}}}`
)

var cdkCases = []readCase{
	{"only assets are parts", "manifest.json", appManifest,
		files{"App.metadata.json": "", "Old.template.json": "", "asset.0a1b2c/t.yaml": "", "asset.store/t.yaml": ""},
		"App App.template.json 111122223333 eu-west-1 *=? +App.metadata.json; parts asset.0a1b2c/t.yaml"},
	{"a Stage", "out/manifest.json", stageManifest, files{"out/assembly-P/manifest.json": appManifest},
		"App out/assembly-P/App.template.json 111122223333 eu-west-1 *=? +out/assembly-P/manifest.json"},
	{"a Stage is its parent's", "assembly-P/manifest.json", appManifest, files{"manifest.json": stageManifest}, ""},
	{"but not a web app's", "assembly-P/manifest.json", appManifest, files{"manifest.json": `{"name": "a"}`},
		"App assembly-P/App.template.json 111122223333 eu-west-1 *=?"},
	{"a missing Stage", "manifest.json", stageManifest, nil, "P remote:assembly-P/manifest.json *=?"},
	{"no stacks", "cdk.out/manifest.json", `{"version": "36.0.0"}`, nil, ""},
	{"cut short", "manifest.json", appManifest[:80], nil, "refused"},
	{"a web app", "manifest.json", `{"description": "Draws an aws:cloudformation:stack"}`, nil, "unrelated"},
}

func TestCDK(t *testing.T) { checkCases(t, cdkCases) }
