package audit_test

import (
	"strconv"
	"strings"
	"testing"

	"github.com/cfn-gate/cfn-gate/dev/fixture"
	"github.com/cfn-gate/cfn-gate/internal/read/limit"
)

// repeat writes a text n times, with the count from 0 in place of "#" and the next count in place of "#+1".
func repeat(n int, text string) string {
	var b strings.Builder
	for i := range n {
		numbered := strings.ReplaceAll(text, "#+1", strconv.Itoa(i+1))
		b.WriteString(strings.ReplaceAll(numbered, "#", strconv.Itoa(i)))
	}
	return b.String()
}

// nest wraps a text n times in outer, which has INNER for what it wraps and "#" for the count from 0.
func nest(n int, inner, outer string) string {
	for i := range n {
		inner = strings.NewReplacer("INNER", inner, "#", strconv.Itoa(i)).Replace(outer)
	}
	return inner
}

func TestLimits(t *testing.T) {
	t.Parallel()
	// value is a template that ends where a property's value starts.
	const value = "Resources:\n  A:\n    Type: AWS::SSM::Parameter\n    Properties:\n      Value: "
	nestedStack := func(file string) string {
		return "{Type: AWS::CloudFormation::Stack, Properties: {TemplateURL: " + file + "}}"
	}
	stacks := func(n int, file string) string {
		return "Resources:\n" + repeat(n, "  S#: "+nestedStack(file)+"\n")
	}
	includes := func(file string) string {
		return "[" + repeat(100, "{Fn::Transform: {Name: AWS::Include, Parameters: {Location: "+file+"}}}, ") + "]"
	}
	policyOn := func(resource string) string {
		return "== policy\n[{Effect: Deny, Principal: '*', Action: '*', Resource: '" + resource + "'}]"
	}
	loopOf30 := "{Fn::ForEach::L#: [v#, [" + repeat(30, "i#,") + "], INNER]}"

	tests := []struct{ name, text, want string }{
		{
			name: "file size",
			text: value + strings.Repeat("x", limit.FileBytes),
			want: "larger than the limit",
		},
		{
			name: "depth",
			text: value + strings.Repeat("[", 300) + strings.Repeat("]", 300),
			want: "nested deeper",
		},
		{
			name: "items",
			text: value + "[" + strings.Repeat("a,", limit.Nodes+1) + "]",
			want: "keys and items",
		},
		{
			name: "aliases",
			text: "Metadata:\n  a0: &a0 [x]\n" + repeat(12, "  a#+1: &a#+1 [*a#, *a#, *a#, *a#]\n") + value + "x",
			want: "aliases expand",
		},
		{
			name: "resources",
			text: "Resources:\n" + repeat(limit.Resources+1, "  R#: {Type: T}\n"),
			want: "resources",
		},
		{
			name: "entries",
			text: value + "x\nOutputs:\n" + repeat(limit.Entries+1, "  O#: x\n"),
			want: "entries",
		},
		{
			name: "a name",
			text: "Resources: {A: {Type: " + strings.Repeat("T", limit.NameBytes+1) + "}}",
			want: "longer than the limit",
		},
		{
			name: "string growth",
			text: value + nest(30, "x", `!Sub ["${a}${a}${a}", {a: INNER}]`),
			want: "build a value larger",
		},
		{
			name: "symbol growth",
			text: value + nest(40, "!Ref AWS::Region", `!Sub ["${a}${a}", {a: INNER}]`),
			want: "intrinsic functions build",
		},
		{
			name: "loops",
			text: "Resources: " + nest(5, `{"R${v0}${v1}${v2}${v3}${v4}": {Type: T}}`, loopOf30),
			want: "loops expand",
		},
		{
			name: "loop depth",
			text: "Resources: " + nest(limit.LoopDepth+1, "{R: {Type: T}}", "{Fn::ForEach::L#: [v#, [a], INNER]}"),
			want: "loops are nested",
		},
		{
			name: "includes",
			text: value + includes("a") + "\n== a\n" + includes("b") + "\n== b\n" + includes("c") + "\n== c\nx",
			want: "includes expand",
		},
		{
			name: "stack fan-out",
			text: stacks(60, "a") + "== a\n" + stacks(60, "b") + "== b\nResources: {}",
			want: "more nested stacks",
		},
		{
			name: "stack depth",
			text: stacks(1, "f0") + repeat(limit.StackDepth+1, "== f#\nResources: {S: "+nestedStack("f#+1")+"}\n"),
			want: "nested deeper",
		},
		{
			name: "SAM",
			text: "Globals: {Function: {Layers: [" + strings.Repeat("a,", 1000) + "]}}\n" +
				"Resources:\n" + repeat(400, "  F#: {Type: AWS::Serverless::Function}\n"),
			want: "SAM transform expands",
		},
		{
			name: "policy size",
			text: value + "x\n" + policyOn(strings.Repeat("x", limit.PolicyBytes)),
			want: "larger than the limit",
		},
		{
			name: "policy matching",
			text: "Resources:\n" + repeat(500, "  "+strings.Repeat("a", 900)+"#: {Type: T}\n") +
				policyOn("*"+strings.Repeat("?", 2000)),
			want: "limit on matching",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			t.Parallel()
			_, err := parseCase(test.text).check(t)
			if err == nil || !strings.Contains(err.Error(), test.want) {
				t.Errorf("error = %.300v, want one with %q", err, test.want)
			}
		})
	}
}

func TestASearchPastItsLimitIsSaid(t *testing.T) {
	t.Parallel()
	// Pairing each of the first 40 variables with one of the last 40 makes a decision diagram of 2^40 nodes.
	text := "Parameters:\n" +
		repeat(40, "  A#: {Type: String}\n  B#: {Type: String}\n") +
		"Conditions:\n" +
		repeat(40, "  A#: !Equals [!Ref A#, x]\n") +
		repeat(40, "  B#: !Equals [!Ref B#, «x¦y»]\n") +
		"  Hard: !Or [" + repeat(40, "!And [!Condition A#, !Condition B#], ") + "]\n" +
		"Resources: {Data: {Type: AWS::S3::Bucket, Condition: Hard}}"
	result := mustCheck(t, text)
	if len(result.Changes) != 1 || summarise(result.Changes[0]) != "Delete? Data destroyed" {
		t.Errorf("got %+v, want a possible Delete", result.Changes)
	}
	if len(findingsOf(result, "not-analysed")) == 0 {
		t.Errorf("got %+v, want not-analysed", result.Findings)
	}
}

func TestLargeTemplatesAreAnsweredInFull(t *testing.T) {
	t.Parallel()
	const resources = 5000
	tests := []struct {
		name    string
		shape   fixture.Shape
		changes int
	}{
		{"services", fixture.Services, 102},
		{"chain", fixture.Chain, 5000},
		{"conditions", fixture.Conditions, 1000},
	}
	for _, test := range tests {
		result := mustCheck(t, "«"+test.shape(resources, false)+"¦"+test.shape(resources, true)+"»")
		if len(result.Changes) != test.changes {
			t.Errorf("%s: %d changes, want %d", test.name, len(result.Changes), test.changes)
		}
		if gaps := findingsOf(result, "not-analysed"); gaps != nil {
			t.Errorf("%s: %+v", test.name, gaps)
		}
	}
}
