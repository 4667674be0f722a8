package dialect_test

import (
	"strings"
	"testing"

	"github.com/cfn-gate/cfn-gate/internal/read/dialect"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

func TestBareScalars(t *testing.T) {
	const list = `[yes, off, true, FALSE, "true", 8.10, 2.0, 010, 019, 1.2.30]`
	cases := []struct {
		name    string
		dialect dialect.Dialect
		want    string
	}{
		{"CloudFormation", dialect.CloudFormation, "[true, false, true, false, true, 8.10, 2.0, 010, 019, 1.2.30]"},
		{"SAM", dialect.SAM, "[yes, off, True, False, true, 8.1, 2.0, 10, 19, 1.2.30]"},
		{"Sceptre", dialect.Sceptre, "[true, false, true, false, true, 8.1, 2.0, 8, 019, 1.2.30]"},
		{"Workflow", dialect.Workflow, "[yes, off, true, false, true, 8.1, 2, 10, 19, 1.2.30]"},
		{"Serverless", dialect.Serverless, "[yes, off, true, false, true, 8.10, 2.0, 010, 019, 1.2.30]"},
	}
	for _, c := range cases {
		root, err := c.dialect.Parse("f.yaml", []byte(list))
		if err != nil || root.Flat() != c.want {
			t.Errorf("%s: got %s, %v; want %s", c.name, root.Flat(), err, c.want)
		}
	}
}

var documents = []struct {
	why        string
	dialect    dialect.Dialect
	file, text string
	// want is the document, or "refused" or "beyond" and the start of the error.
	want string
}{
	{"PyYAML keeps the last", dialect.Sceptre, "f.yaml", "a: 1\na: 2", "{a: 2}"},
	{"ruamel.yaml does not", dialect.SAM, "f.yaml", "a: 1\na: 2", "refused f.yaml:2: duplicate key"},
	{"JSON.parse keeps the last", dialect.Serverless, "f.json", `{"a": 1, "a": 2}`, "{a: 2}"},
	{"a blank line may have a tab", dialect.Serverless, "f.yml", "a:\n    b: c\n  \t\nd: e", "{a: {b: c}, d: e}"},
	{"two documents", dialect.Serverless, "f.yml", "a: 1\n---\na: 2", "refused f.yml:3: a second YAML document"},
	{"a workflow's expression", dialect.Workflow, "f.yml", "a: ${{ b }}: c", "refused f.yml:1"},
	{"a scaffold", dialect.SAM, "f.toml", "a = {{ b }}", "beyond f.toml:1"},
	{"too deep", dialect.SAM, "f.yaml", strings.Repeat("[a, ", 300) + strings.Repeat("]", 300), "beyond f.yaml:1"},
	{"a code page", dialect.SAM, "f.yaml", "a: caf\xe9", "beyond f.yaml:1"},
	{"a version directive", dialect.SAM, "f.yaml", "%YAML 1.2\n---\na: b", "beyond f.yaml:1"},
	{"TOML's values", dialect.SAM, "f.toml", "a = [true, 1.50, 'true', [], {}]", "{a: [True, 1.5, true, [], {}]}"},
	{"arrays of tables", dialect.SAM, "f.toml", "[[a]]\nb = 1\n[a.c]\nd = 1\n[[a]]\nb = 2\n[a.c]\nd = 2",
		"{a: [{b: 1, c: {d: 1}}, {b: 2, c: {d: 2}}]}"},
	{"a table after its child", dialect.SAM, "f.toml", "[a.b]\n[a]\nc = 1", "{a: {b: {}, c: 1}}"},
	{"a table twice", dialect.SAM, "f.toml", "[a]\n[a]", "refused f.toml:2: invalid TOML: duplicate key"},
	{"a key twice", dialect.SAM, "f.toml", "a = []\na = 1", "refused f.toml:2: invalid TOML: duplicate key"},
	{"a table inside a value", dialect.SAM, "f.toml", "a = []\n[a.b]", "refused f.toml:2: invalid TOML: duplicate key"},
	{"no equals sign", dialect.SAM, "f.toml", "[a]\nb 'c'", "refused f.toml:2: invalid TOML"},
	{"TOML by its text", dialect.SAM, "f", "[a.b.parameters]\nc = 1", "{a: {b: {parameters: {c: 1}}}}"},
}

func TestDocuments(t *testing.T) {
	for _, c := range documents {
		root, err := c.dialect.Parse(c.file, []byte(c.text))
		got := root.Flat()
		if dialect.IsRefusal(err) {
			got = "refused " + err.Error()
		} else if err != nil {
			got = "beyond " + err.Error()
		}
		if !strings.HasPrefix(got, c.want) {
			t.Errorf("%s: got %s, want %s", c.why, got, c.want)
		}
	}
}

func FuzzTOML(f *testing.F) {
	for _, c := range documents {
		f.Add([]byte(c.text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		root, err := dialect.SAM.Parse("f.toml", data)
		if err != nil && template.AsError(err).Pos.Line < 1 {
			t.Fatalf("an error with no line: %v", err)
		}
		root.Walk(func(n *template.Node) bool {
			if n.Kind == template.Null {
				t.Fatalf("TOML has no null, but line %d gives one", n.Pos.Line)
			}
			return true
		})
	})
}
