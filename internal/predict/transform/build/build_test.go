package build

import (
	"testing"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

func parse(t *testing.T, text string) *template.Node {
	t.Helper()
	root, err := template.Parse("t.yaml", []byte("value: "+text))
	if err != nil {
		t.Fatal(err)
	}
	return root.Get("value")
}

func TestBuiltNodes(t *testing.T) {
	t.Parallel()
	a := At{File: "t.yaml", Line: 1}
	const original = "{a: x, b: {c: x}}"
	shared := parse(t, original)
	z := a.Text("z")
	toZ := func(*template.Node) *template.Node { return z }
	cases := []struct {
		reason string
		got    *template.Node
		want   string
	}{
		{"a map leaves out what is absent", a.Object(Field("a", nil), Field("b", z)), "{b: z}"},
		{"nothing is not wrapped", Wrap("a", nil), ""},
		{"an absent field overlays nothing", Overlay(shared, Field("a", nil), Field("b", z)), "{a: x, b: z}"},
		{"Without keeps the other keys", Without(shared, "b"), "{a: x}"},
		{"Without gives a map for nothing", Without(nil), "{}"},
		{"Pick keeps the named keys", a.Object(Pick(shared, "a", "d")...), "{a: x}"},
		{"Set makes the maps on the way", Set(shared, z, "b", "d", "e"), "{a: x, b: {c: x, d: {e: z}}}"},
		{"tags are sorted", TagList(parse(t, "{b: x, a: z}")), "[{Key: a, Value: z}, {Key: b, Value: x}]"},
		{"no condition is always true", a.When(nil, z), "z"},
		{"a condition gives an Fn::If", a.When(a.Text("C"), z), `!If [C, z, !Ref "AWS::NoValue"]`},
		{
			"nested branches change, and calls do not",
			EachBranch(parse(t, "!If [C, x, !If [D, x, !Ref P]]"), toZ),
			"!If [C, z, !If [D, z, !Ref P]]",
		},
		{"a grant on nothing makes no policy", InlinePolicy("P", Allow(nil, "s3:GetObject")), ""},
		{
			"a policy has the statements that exist",
			InlinePolicy("P", nil, Allow(z, "read")).Get("PolicyDocument", "Statement"),
			"[{Effect: Allow, Action: [read], Resource: z}]",
		},
		{"no edit above changed its input", shared, original},
	}
	for _, c := range cases {
		if !template.Equal(c.got, parse(t, c.want)) {
			t.Errorf("%s: got %s, want %s", c.reason, c.got.Flat(), c.want)
		}
	}
}

func TestNamedResources(t *testing.T) {
	t.Parallel()
	cases := []struct{ text, logicalID, referent string }{
		{"Files", "Files", ""},
		{"!Ref Files", "Files", "Files"},
		{"!GetAtt Files.Arn", "Files", "Files"},
		{"!GetAtt [Files, Arn]", "Files", "Files"},
	}
	for _, c := range cases {
		n := parse(t, c.text)
		if LogicalID(n) != c.logicalID || Referent(n) != c.referent {
			t.Errorf("%s: LogicalID is %q and Referent is %q", c.text, LogicalID(n), Referent(n))
		}
	}
}
