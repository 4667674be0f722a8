package e2e

import (
	"go/parser"
	"go/token"
	"io/fs"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

const internalPrefix = "github.com/cfn-gate/cfn-gate/internal/"

// internalImports gives, for each package below internal, the others that its code imports. Tests do not count.
func internalImports(t *testing.T) map[string][]string {
	t.Helper()
	imports := map[string][]string{}
	err := filepath.WalkDir("../internal", func(name string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		own := strings.TrimPrefix(path.Dir(filepath.ToSlash(name)), "../internal/")
		imports[own] = append(imports[own], own)
		for _, spec := range file.Imports {
			imported, _ := strconv.Unquote(spec.Path.Value)
			if other, isInternal := strings.CutPrefix(imported, internalPrefix); isInternal {
				imports[own] = append(imports[own], other)
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return imports
}

// TestTheArchitectureIsAsWritten holds the imports to the table of layers: a layer imports only those above it,
// and the table names each of its packages.
func TestTheArchitectureIsAsWritten(t *testing.T) {
	t.Parallel()
	var layers []string
	rows := map[string]string{}
	page := readFile(t, "../docs/architecture.md")
	for _, row := range regexp.MustCompile("(?m)^\\| `internal/(\\w+)` \\|.*$").FindAllStringSubmatch(page, -1) {
		layers = append(layers, row[1])
		rows[row[1]] = row[0]
	}
	layerOf := func(name string) string {
		layer, _, _ := strings.Cut(name, "/")
		return layer
	}
	for own, imports := range internalImports(t) {
		layer := layerOf(own)
		if own != layer && !strings.Contains(rows[layer], "`"+path.Base(own)+"`") {
			t.Errorf("the row of %s does not name the package %s", layer, own)
		}
		for _, other := range imports {
			if slices.Index(layers, layerOf(other)) > slices.Index(layers, layer) {
				t.Errorf("%s imports %s, which is of a later layer", own, other)
			}
		}
	}
}

// TestTheRecipesQuoteTheCode keeps each worked example a piece of the real source.
func TestTheRecipesQuoteTheCode(t *testing.T) {
	t.Parallel()
	oneLine := func(text string) string { return strings.Join(strings.Fields(text), " ") }
	var source string
	for _, name := range []string{"judge/rules/orphaned.go", "predict/spec/aws_efs.go", "stacks/tools/git_sync.go"} {
		source += oneLine(readFile(t, "../internal/"+name))
	}
	for _, example := range blocks(readFile(t, "../docs/architecture.md"), "go") {
		if !strings.Contains(source, oneLine(example)) {
			t.Errorf("this example is not in the source:\n%s", example)
		}
	}
}
