package say

import (
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
)

const generatedID = "Bucket83908E77"

func bucket(id string) Text {
	return Resource(&resolve.Resource{ID: id, Type: "AWS::S3::Bucket"})
}

func TestPrinting(t *testing.T) {
	paths := map[string]string{generatedID: "Shop/Bucket", "Logs": "Shop/Logs"}
	withPaths := func(text Text) Text { return text.WithPaths(func(id string) string { return paths[id] }) }
	tests := []struct {
		reason string
		text   Text
		want   string
	}{
		{"a generated ID becomes its path", withPaths(Ref(generatedID)), "Shop/Bucket"},
		{"an ID that the author chose stays", withPaths(Ref("Logs")), "Logs"},
		{"a subject always becomes its path", withPaths(bucket("Logs")), "Shop/Logs (AWS::S3::Bucket)"},
		{"an ID with no path stays", withPaths(Ref("Queue4A7E3555")), "Queue4A7E3555"},
		{"a string is no reference", withPaths(Textf("Keep %s", generatedID)), "Keep " + generatedID},
		{"an expression may have IDs", withPaths(Code("${" + generatedID + ".Arn}")), "${Shop/Bucket.Arn}"},
		{"a quoted ID is only text", withPaths(Code(`"` + generatedID + `"`)), `"` + generatedID + `"`},
		{"a list keeps its references", withPaths(Refs([]string{generatedID, "A", "B"}, 1)), "Shop/Bucket and 2 more"},
		{"a short list is given in full", Refs([]string{"A", "B", "C"}, 3), "A, B and C"},
		{"a value cannot start a line", Textf("It is %s.", "a\n::error::b"), `It is a\n::error::b.`},
		{"a value is never a format", Textf("It is %s.", "100%s"), "It is 100%s."},
		{"a clause becomes a sentence", Plain("it is gone").Sentence(), "It is gone."},
		{"a question needs no full stop", Plain("is it Logs?").Sentence(), "Is it Logs?"},
		{"a resource keeps its spelling", Textf("%s goes", Ref("logs")).Sentence(), "logs goes."},
		{"an article loses its capital", Textf("The stack goes").Clause(), "the stack goes"},
		{"a name keeps its capital", Textf("AWS refuses it").Clause(), "AWS refuses it"},
		{"a rule's words are not values", Textf("in %s", "in").ReplaceValues(strings.ToUpper), "in IN"},
	}
	for _, test := range tests {
		if got := test.text.String(); got != test.want {
			t.Errorf("%s: got %q, want %q", test.reason, got, test.want)
		}
	}
}

func TestOnlyAFormatStartsALine(t *testing.T) {
	var got []string
	for _, line := range Textf("Run %s:\n[%s]", "a\nb", "c").Lines() {
		got = append(got, line.String())
	}
	if want := []string{`Run a\nb:`, "[c]"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestASubjectIsFoundByItsKindAndNotItsLook(t *testing.T) {
	name, rest, found := Textf("%s goes", bucket("My (old) logs")).CutSubject()
	if !found || name != "My (old) logs" || rest.String() != " goes" {
		t.Errorf("got %q, %q, %t", name, rest, found)
	}
	if name, _, found := Plain("Logs (AWS::S3::Bucket) goes").CutSubject(); found {
		t.Errorf("plain text has the subject %q", name)
	}
}

// go vet does not check Textf, and some findings are too rare for any case to print them.
func TestEveryFormatHasAVerbForEachArgument(t *testing.T) {
	calls := 0
	for _, pattern := range []string{"../*.go", "../*/*.go"} {
		names, err := filepath.Glob(pattern)
		if err != nil {
			t.Fatal(err)
		}
		for _, name := range names {
			calls += checkFormats(t, name)
		}
	}
	if calls == 0 {
		t.Error("found no call of Textf")
	}
}

// checkFormats checks the calls of say.Textf in a file, and counts them.
func checkFormats(t *testing.T, name string) int {
	t.Helper()
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, name, nil, parser.SkipObjectResolution)
	if err != nil {
		t.Fatal(err)
	}
	calls := 0
	for node := range ast.Preorder(file) {
		call, isCall := node.(*ast.CallExpr)
		if !isCall {
			continue
		}
		if function, isQualified := call.Fun.(*ast.SelectorExpr); !isQualified || function.Sel.Name != "Textf" {
			continue
		}
		calls++
		if verbs, args := countVerbs(call.Args[0]), len(call.Args)-1; verbs != args {
			t.Errorf("%s: %d verbs for %d arguments", files.Position(call.Pos()), verbs, args)
		}
	}
	return calls
}

// countVerbs counts the verbs in the literals of a format. A named constant is taken to have none.
func countVerbs(format ast.Expr) int {
	verbs := 0
	for node := range ast.Preorder(format) {
		if literal, isLiteral := node.(*ast.BasicLit); isLiteral {
			verbs += strings.Count(literal.Value, "%")
		}
	}
	return verbs
}
