package deployed

import (
	"strings"
	"testing"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

func TestAMangledTemplateIsItsSource(t *testing.T) {
	t.Parallel()
	for _, text := range []string{
		"Description: é a\nResources: {A: {Type: T, Properties: {List: [é, ü b], ké: 'why?'}}}\n",
		"Resources:\n  A:\n    Type: T\n    Properties:\n      Clé: '日本'\n      List:\n        - à la\n      Text: |\n        é: ? x\n",
		`{"Resources": {"A": {"Type": "T", "Properties": {"A": "é", "B": "\u00e9!"}}}}`,
	} {
		source, err := template.Read("source", []byte(text))
		if err != nil {
			t.Fatal(err)
		}
		// Texts that differ only beyond ASCII cannot be told apart, and the examples have none.
		if got, err := Read("deployed", mangled(text), source); err != nil || !template.Equal(got.Root, source) {
			t.Errorf("%v: %s is read as %s", err, text, got.Root.Flat())
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add("Resources: {A: {Type: T, Metadata: {SamResourceId: A}, Properties: {CodeUri: 's3://b/k', N: [caf?]}}}", "Resources: {A: {Type: T, Properties: {CodeUri: ., N: [café]}}}")
	f.Fuzz(func(t *testing.T, text, written string) {
		source, _ := template.Read("source", []byte(written))
		got, err := Read("deployed", text, source)
		if (err == nil) != (got.Root != nil) || err != nil && !strings.HasPrefix(err.Error(), "deployed") {
			t.Errorf("no template, or an error that names no file: %v", err)
		}
	})
}
