package e2e

import (
	"os/exec"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/owenrumney/go-sarif/v3/pkg/report/v210/sarif"
	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v3"

	"github.com/cfn-gate/cfn-gate/checker"
	"github.com/cfn-gate/cfn-gate/dev/fixture"
	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
	settings "github.com/cfn-gate/cfn-gate/internal/stacks/config"
)

func compileSchema(t *testing.T, name string) *jsonschema.Schema {
	t.Helper()
	schema, err := jsonschema.NewCompiler().Compile("../schemas/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return schema
}

// compileSARIFSchema takes OASIS's schema from the source of go-sarif, which does not export it.
// The library's own Validate checks a re-encoding, in which every absent list is an invalid null.
func compileSARIFSchema(t *testing.T) *jsonschema.Schema {
	t.Helper()
	dir, err := exec.CommandContext(t.Context(), "go", "list", "-f", "{{.Dir}}", reflect.TypeFor[sarif.Report]().PkgPath()).Output()
	if err != nil {
		t.Fatal(err)
	}
	_, text, _ := strings.Cut(readFile(t, filepath.Join(strings.TrimSpace(string(dir)), "schema.go")), "`")
	document, err := jsonschema.UnmarshalJSON(strings.NewReader(strings.TrimRight(text, "`\n")))
	if err != nil {
		t.Fatal(err)
	}
	compiler := jsonschema.NewCompiler()
	if err := compiler.AddResource("sarif.json", document); err != nil {
		t.Fatal(err)
	}
	schema, err := compiler.Compile("sarif.json")
	if err != nil {
		t.Fatal(err)
	} else if schema.Validate(map[string]any{"version": "2.1.0"}) == nil {
		t.Fatal("the schema accepts a log with no runs")
	}
	return schema
}

func validate(t *testing.T, schema *jsonschema.Schema, text string) {
	t.Helper()
	var document any
	if err := yaml.Unmarshal([]byte(text), &document); err != nil {
		t.Fatal(err)
	} else if err := schema.Validate(document); err != nil {
		t.Errorf("%v\n%s", err, text)
	}
}

func TestSchemasNameWhatTheProductDoes(t *testing.T) {
	t.Parallel()
	schema := parse(t, readFile(t, "../schemas/config.schema.json"))
	sameSet(t, "keys", settings.Keys, keys(schema.Get("properties")))
	sameSet(t, "keys of a stack", settings.StackKeys, keys(schema.Get("properties", "stacks", "items", "properties")))
	sameSet(t, "keys of an entry", settings.AcceptKeys, keys(schema.Get("properties", "accept", "items", "properties")))
	var names []string
	for _, n := range schema.Get("definitions", "rule", "enum").Each() {
		names = append(names, n.Text)
	}
	sameSet(t, "rules", rules.Names(), names)
	validate(t, compileSchema(t, "config.schema.json"), readFile(t, "../internal/stacks/config/testdata/version1.yml"))

	schema = parse(t, readFile(t, "../schemas/report.schema.json"))
	for goType, described := range map[reflect.Type]*template.Node{
		reflect.TypeFor[checker.Report](): schema, reflect.TypeFor[checker.StackReport](): schema.Get("definitions", "stack"),
		reflect.TypeFor[checker.Change](): schema.Get("definitions", "change"), reflect.TypeFor[checker.Finding](): schema.Get("definitions", "finding"),
		reflect.TypeFor[checker.Cause](): schema.Get("definitions", "change", "properties", "causes", "items"),
		reflect.TypeFor[checker.Fault](): schema.Get("definitions", "stack", "properties", "error"),
	} {
		var tags []string
		for field := range goType.Fields() {
			tags = append(tags, strings.TrimSuffix(field.Tag.Get("json"), ",omitempty"))
		}
		sameSet(t, goType.Name(), tags, keys(described.Get("properties")))
	}
}

func TestReportsFitTheirSchemas(t *testing.T) {
	t.Parallel()
	repo := fixture.NewRepo(t, t.TempDir())
	repo.Commit(files{"my db.yaml": database("a"), "app.yaml": alarm("a"), "stack-policy.json": denyReplace})
	fingerprints, sarifSchema := map[string]string{}, compileSARIFSchema(t)
	for _, edit := range []files{
		{},
		{"my db.yaml": database("b"), config: "accept: [{resource: Database, rule: data-loss, reason: empty}]"},
		{"my db.yaml": "# moved down\n" + database("c")},
		{"app.yaml": "Resources: [AWS::"},
	} {
		repo.Write(edit)
		validate(t, compileSchema(t, "report.schema.json"), gate(t, repo.Dir, "check", "--format", "json").stdout)

		written := gate(t, repo.Dir, "check", "--format", "sarif").stdout
		validate(t, sarifSchema, written)
		log, err := sarif.FromString(written)
		if err != nil {
			t.Fatal(err)
		}
		for _, result := range log.Runs[0].Results {
			mark := result.PartialFingerprints["cfnGate/v1"]
			if before, seen := fingerprints[*result.RuleID]; seen && before != mark || *result.Locations[0].PhysicalLocation.ArtifactLocation.URI != "my%20db.yaml" {
				t.Errorf("%s has moved from %s:\n%s", *result.RuleID, before, written)
			}
			fingerprints[*result.RuleID] = mark
		}
	}
	if len(fingerprints) != 2 || fingerprints[rules.DataLoss.Name] == fingerprints[rules.PolicyDenied.Name] {
		t.Errorf("%v", fingerprints)
	}
}
