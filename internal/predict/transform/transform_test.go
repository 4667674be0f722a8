package transform

import (
	"strings"
	"testing"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

var snippets = map[string]string{
	"more.yaml": "B: {Type: New}",
	"self.yaml": "Fn::Transform: {Name: AWS::Include, Parameters: {Location: self.yaml}}",
}

// expand expands a template in which the parameter Names is "a, b", and no other is known.
func expand(t *testing.T, text string) (*Result, error) {
	t.Helper()
	root, err := template.Read("main.yaml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return Expand(root, Options{
		Parameter: func(name string) (text string, known, guessed bool) { return "a, b", name == "Names", false },
		Include: func(location *template.Node) (*template.Node, error) {
			return template.Parse(location.Text, []byte(snippets[location.Text]))
		},
	})
}

func include(file string) string {
	return "Fn::Transform: {Name: AWS::Include, Parameters: {Location: " + file + "}}"
}

func TestExpand(t *testing.T) {
	const mappings = "Mappings: {M: {dev: {L: [a]}, prod: {L: [a, b]}}}\n"
	for _, c := range []struct {
		reason, resources, want string
		wantOpen                bool
	}{
		{
			reason:    "a loop fills in keys, Ref and Fn::Sub, but not plain text",
			resources: "Fn::ForEach::L: [X, [a-1], {'R&{X}': {Type: '${X}', A: !Ref X, B: !Sub '${X}'}}]",
			want:      "{Ra1: {Type: ${X}, A: a-1, B: a-1}}",
		},
		{
			reason:    "a list parameter gives the items",
			resources: "Fn::ForEach::L: [X, !Ref Names, {'R${X}': {Type: T}}]",
			want:      "{Ra: {Type: T}, Rb: {Type: T}}",
		},
		{
			reason:    "a lookup with an unknown key gives each item once, under a condition",
			resources: "Fn::ForEach::L: [X, !FindInMap [M, !Ref Stage, L], {'R${X}': {Type: T}}]",
			want:      "{Ra: {Type: T, Condition: loop item 0}, Rb: {Type: T, Condition: loop item 1}}",
		},
		{
			reason:    "an unknown collection gets one turn",
			resources: "Fn::ForEach::L: [X, !Ref Other, {'R${X}': {Type: T}}]",
			want:      "{R{X}: {Type: T}}",
			wantOpen:  true,
		},
		{
			reason:    "an included entry replaces one with its key",
			resources: "A: {Type: T}, B: {Type: Old}, " + include("more.yaml"),
			want:      "{A: {Type: T}, B: {Type: New}}",
		},
		{
			reason:    "an include that is not at hand may add anything",
			resources: "A: {Type: T}, " + include("absent.yaml"),
			want:      "{A: {Type: T}}",
			wantOpen:  true,
		},
	} {
		t.Run(c.reason, func(t *testing.T) {
			result, err := expand(t, mappings+"Resources: {"+c.resources+"}")
			if err != nil {
				t.Fatal(err)
			}
			if got := result.Root.Get("Resources").Flat(); got != c.want {
				t.Errorf("got %s, want %s", got, c.want)
			}
			hidesSome := len(result.Hidden) > 0
			if result.Open != c.wantOpen || hidesSome != c.wantOpen {
				t.Errorf("got Open %v and Hidden %v", result.Open, result.Hidden)
			}
		})
	}
}

func TestExpandErrors(t *testing.T) {
	for _, c := range []struct{ reason, resources, want string }{
		{"a loop needs three arguments", "Fn::ForEach::L: [X, [a]]", "takes a list of an identifier"},
		{"a loop's keys must differ", "Fn::ForEach::L: [X, [a, b], {R: {Type: T}}]", `duplicate key "R"`},
		{"a file cannot include itself", include("self.yaml"), "circular include: self.yaml"},
	} {
		_, err := expand(t, "Resources: {"+c.resources+"}")
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want an error with %q", c.reason, err, c.want)
		}
	}
}
