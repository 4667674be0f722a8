package audit_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/cfn-gate/cfn-gate/checker"
	"github.com/cfn-gate/cfn-gate/dev/fixture"
	"github.com/cfn-gate/cfn-gate/internal/read/limit"
)

func repeat(n int, format string) string {
	var b strings.Builder
	for i := range n {
		fmt.Fprintf(&b, format+"%.0[1]s%.0[2]s", fmt.Sprint(i), fmt.Sprint(i+1))
	}
	return b.String()
}

func nest(n int, inner, format string) string {
	for i := range n {
		inner = strings.NewReplacer("INNER", inner, "#", fmt.Sprint(i)).Replace(format)
	}
	return inner
}

func TestLimits(t *testing.T) {
	t.Parallel()
	const value = "Resources:\n  A:\n    Type: AWS::SSM::Parameter\n    Properties:\n      Value: "
	stacks := func(n int, file string) string {
		return "Resources:\n" + repeat(n, "  S%[1]s: {Type: AWS::CloudFormation::Stack, Properties: {TemplateURL: "+file+"}}\n")
	}
	includes := func(file string) string {
		return "[" + strings.Repeat("{Fn::Transform: {Name: AWS::Include, Parameters: {Location: "+file+"}}}, ", 100) + "]"
	}
	for name, c := range map[string]struct{ text, want string }{
		"file size":     {value + strings.Repeat("x", limit.FileBytes), "larger than the limit"},
		"depth":         {value + strings.Repeat("[", 300) + strings.Repeat("]", 300), "nested deeper"},
		"items":         {value + "[" + strings.Repeat("a,", limit.Nodes+1) + "]", "keys and items"},
		"aliases":       {"Metadata:\n  a0: &a0 [x]\n" + repeat(12, "  a%[2]s: &a%[2]s [*a%[1]s, *a%[1]s, *a%[1]s, *a%[1]s]\n") + value + "x", "aliases expand"},
		"resources":     {"Resources:\n" + repeat(limit.Resources+1, "  R%[1]s: {Type: T}\n"), "resources"},
		"entries":       {value + "x\nOutputs:\n" + repeat(limit.Entries+1, "  O%[1]s: x\n"), "entries"},
		"a name":        {"Resources: {A: {Type: " + strings.Repeat("T", limit.NameBytes+1) + "}}", "longer than the limit"},
		"string growth": {value + nest(30, "x", `!Sub ["${a}${a}${a}", {a: INNER}]`), "build a value larger"},
		"symbol growth": {value + nest(40, "!Ref AWS::Region", `!Sub ["${a}${a}", {a: INNER}]`), "intrinsic functions build"},
		"loops":         {"Resources: " + nest(5, `{"R${v0}${v1}${v2}${v3}${v4}": {Type: T}}`, "{Fn::ForEach::L#: [v#, ["+repeat(30, "i%[1]s,")+"], INNER]}"), "loops expand"},
		"loop depth":    {"Resources: " + nest(limit.LoopDepth+1, "{R: {Type: T}}", "{Fn::ForEach::L#: [v#, [a], INNER]}"), "loops are nested"},
		"includes":      {value + includes("a") + "\n== a\n" + includes("b") + "\n== b\n" + includes("c") + "\n== c\nx", "includes expand"},
		"stack fan-out": {stacks(60, "a") + "== a\n" + stacks(60, "b") + "== b\nResources: {}", "more nested stacks"},
		"stack depth":   {stacks(1, "f0") + repeat(limit.StackDepth+1, "== f%[1]s\nResources: {S: {Type: AWS::CloudFormation::Stack, Properties: {TemplateURL: f%[2]s}}}\n"), "nested deeper"},
		"SAM":           {"Globals: {Function: {Layers: [" + strings.Repeat("a,", 1000) + "]}}\nResources:\n" + repeat(400, "  F%[1]s: {Type: AWS::Serverless::Function}\n"), "SAM transform expands"},
		"policy size":   {value + "x\n== policy\n[{Effect: Deny, Principal: '*', Action: '*', Resource: " + strings.Repeat("x", limit.PolicyBytes) + "}]", "larger than the limit"},
		"policy matching": {"Resources:\n" + repeat(500, "  "+strings.Repeat("a", 900)+"%[1]s: {Type: T}\n") +
			"== policy\n[{Effect: Deny, Principal: '*', Action: '*', Resource: '*" + strings.Repeat("?", 2000) + "'}]", "limit on matching"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			if _, err := parseCase(c.text).check(t); err == nil || !strings.Contains(err.Error(), c.want) {
				t.Errorf("error = %.300v, want one with %q", err, c.want)
			}
		})
	}
}

func TestASearchPastItsLimitIsSaid(t *testing.T) {
	t.Parallel()
	// Pairing each of the first 40 variables with one of the last 40 makes a decision diagram of 2^40 nodes.
	text := "Parameters:\n" + repeat(40, "  A%[1]s: {Type: String}\n  B%[1]s: {Type: String}\n") + "Conditions:\n" +
		repeat(40, "  A%[1]s: !Equals [!Ref A%[1]s, x]\n") + repeat(40, "  B%[1]s: !Equals [!Ref B%[1]s, «x¦y»]\n") +
		"  Hard: !Or [" + repeat(40, "!And [!Condition A%[1]s, !Condition B%[1]s], ") + "]\nResources: {Data: {Type: AWS::S3::Bucket, Condition: Hard}}"
	result, err := parseCase(text).check(t)
	if err != nil || len(result.Changes) != 1 || summarise(result.Changes[0]) != "Delete? Data destroyed" ||
		!slices.ContainsFunc(result.Findings, func(f checker.Finding) bool { return f.Rule == "not-analysed" }) {
		t.Errorf("got %+v, %v; want a possible Delete and not-analysed", result, err)
	}
}

func TestLargeTemplatesAreAnsweredInFull(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		shape   fixture.Shape
		changes int
	}{"services": {fixture.Services, 102}, "chain": {fixture.Chain, 5000}, "conditions": {fixture.Conditions, 1000}} {
		result, err := parseCase("«" + c.shape(5000, false) + "¦" + c.shape(5000, true) + "»").check(t)
		if err != nil || len(result.Changes) != c.changes || slices.ContainsFunc(result.Findings, func(f checker.Finding) bool { return f.Rule == "not-analysed" }) {
			t.Errorf("%s: %d changes, %v; want %d, all analysed", name, len(result.Changes), err, c.changes)
		}
	}
}
