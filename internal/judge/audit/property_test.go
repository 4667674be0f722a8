package audit_test

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/cfn-gate/cfn-gate/checker"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// A sketch is a template as slots, so that the other side can be drawn as a few edits to it.
type sketch map[string]string

const sketchSize = 4

func expression(t *rapid.T, resource, depth int) string {
	inner := func() string { return expression(t, resource, depth-1) }
	condition := func() string { return rapid.SampledFrom([]string{"C0", "C1"}).Draw(t, "condition") }
	kinds := 6
	if depth > 0 {
		kinds = 10
	}
	switch rapid.IntRange(0, kinds).Draw(t, "kind") {
	case 0:
		return `!Ref Env`
	case 1:
		return `!Ref Free`
	case 2:
		return `!Sub "${Env}-${Free}"`
	case 3:
		return `!FindInMap [M, !Ref Env, k]`
	case 4:
		if resource > 0 {
			return fmt.Sprintf(rapid.SampledFrom([]string{"!Ref R%d", "!GetAtt R%d.TopicName"}).Draw(t, "ref"), rapid.IntRange(0, resource-1).Draw(t, "target"))
		}
	case 7, 8:
		return fmt.Sprintf("!If [%s, %s, %s]", condition(), inner(), inner())
	case 9:
		return fmt.Sprintf(`!Join ["-", [%s, !If [%s, %s, !Ref AWS::NoValue]]]`, inner(), condition(), inner())
	case 10:
		return fmt.Sprintf("!Select [!If [%s, 0, 1], [%s, %s]]", condition(), inner(), inner())
	}
	return rapid.SampledFrom([]string{"a", "b", "dev", "a-b", "dev-a"}).Draw(t, "text")
}

func drawSlot(t *rapid.T, slot string) string {
	resource := int(slot[len(slot)-1] - '0')
	choose := func(options ...string) string { return rapid.SampledFrom(options).Draw(t, slot) }
	switch slot[:len(slot)-1] {
	case "test":
		return choose("!Equals [!Ref Env, prod]", "!Not [!Equals [dev, !Ref Env]]", "!Equals [!Ref Free, a]", "!Equals [!Ref Free, !Ref Env]",
			"!And [!Equals [!Ref Env, prod], !Not [!Equals [!Ref Free, b]]]", `!Or [!Equals [!Sub "${Env}-${Free}", dev-a], !Equals [!Ref Env, test]]`)
	case "entry":
		return choose("a", "b")
	case "when":
		return choose("", "", "Condition: C0, ", "Condition: C1, ", "gone")
	case "name":
		if rapid.IntRange(0, 5).Draw(t, "named") == 0 {
			return "!If [C0, a, !Ref AWS::NoValue]"
		}
	}
	return expression(t, resource, 2)
}

func drawPair(t *rapid.T) (base, head sketch) {
	base = sketch{}
	for i := range sketchSize {
		for _, kind := range []string{"test", "entry", "when", "name", "label"} {
			slot := fmt.Sprint(kind, i)
			base[slot] = drawSlot(t, slot)
		}
	}
	head = maps.Clone(base)
	for _, slot := range rapid.SliceOfN(rapid.SampledFrom(slices.Sorted(maps.Keys(base))), 1, 4).Draw(t, "edits") {
		head[slot] = drawSlot(t, slot)
	}
	return base, head
}

func (s sketch) String() string {
	text := "Parameters: {Env: {Type: String, AllowedValues: [dev, test, prod]}, Free: {Type: String}}\n" +
		fmt.Sprintf("Conditions:\n  C0: %s\n  C1: %s\n", s["test0"], s["test1"]) +
		fmt.Sprintf("Mappings: {M: {dev: {k: %s}, test: {k: %s}, prod: {k: %s}}}\nResources:\n  Always: {Type: AWS::SNS::Topic}\n", s["entry0"], s["entry1"], s["entry2"])
	for i := range sketchSize {
		if when := s[fmt.Sprint("when", i)]; when != "gone" {
			text += fmt.Sprintf("  R%d: {Type: AWS::SNS::Topic, %sProperties: {TopicName: %s , DisplayName: %s }}\n", i, when, s[fmt.Sprint("name", i)], s[fmt.Sprint("label", i)])
		}
	}
	return text
}

// run checks two templates, with more files for both sides given as name and content.
func run(t *rapid.T, base, head string, more ...string) checker.StackReport {
	u := update{base: fstest.MapFS{"template": {Data: []byte(base)}}, head: fstest.MapFS{"template": {Data: []byte(head)}}}
	for pair := range slices.Chunk(more, 2) {
		u.base[pair[0]], u.head[pair[0]] = &fstest.MapFile{Data: []byte(pair[1])}, &fstest.MapFile{Data: []byte(pair[1])}
	}
	report, err := checker.Check(t.Context(), []checker.Stack{u.stack("template")}, checker.Options{})
	if err != nil {
		t.Fatalf("%v\n%s\n%s", err, base, head)
	}
	return report.Stacks[0]
}

func actions(result checker.StackReport) map[string]checker.Action {
	byID := map[string]checker.Action{}
	for _, c := range result.Changes {
		byID[c.LogicalID] = c.Action
	}
	return byID
}

func drawParameters(t *rapid.T) string {
	return fmt.Sprintf("{Env: %s, Free: %s}", rapid.SampledFrom([]string{"dev", "test", "prod"}).Draw(t, "env"), rapid.SampledFrom([]string{"a", "b", "dev", "z"}).Draw(t, "free"))
}

// shuffled writes a document as JSON, with the keys of every map in a drawn order.
func shuffled(t *rapid.T, n *template.Node) string {
	var parts []string
	switch n.Kind {
	case template.Map:
		for _, f := range rapid.Permutation(n.Fields).Draw(t, "order") {
			parts = append(parts, fmt.Sprintf("%q:\t%s", f.Key, shuffled(t, f.Value)))
		}
		return "{" + strings.Join(parts, ",\n") + "}"
	case template.List:
		for _, item := range n.Items {
			parts = append(parts, shuffled(t, item))
		}
		return "[" + strings.Join(parts, ",") + "]"
	default:
		return strconv.Quote(n.Text)
	}
}

func TestReformattingChangesNothing(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		base, head := drawPair(t)
		root, err := template.Read("head", []byte(head.String()))
		if err != nil {
			t.Fatal(err)
		}
		reformatted := shuffled(t, root)
		if result := run(t, head.String(), reformatted); len(result.Changes)+len(result.Findings) > 0 {
			t.Fatalf("a template differs from its twin: %+v\n%s", result, head)
		}
		if diff := cmp.Diff(actions(run(t, base.String(), head.String())), actions(run(t, base.String(), reformatted))); diff != "" {
			t.Fatalf("the form of the head matters:\n%s", diff)
		}
	})
}

func TestSwappingSidesSwapsAddAndDelete(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		base, head := drawPair(t)
		values := drawParameters(t)
		forth, back := actions(run(t, base.String(), head.String(), "parameters", values)), actions(run(t, head.String(), base.String(), "parameters", values))
		for id := range maps.Keys(mergeKeys(forth, back)) {
			if (forth[id] == checker.Add) != (back[id] == checker.Delete) || (forth[id] == checker.Delete) != (back[id] == checker.Add) {
				t.Fatalf("%s: %q one way and %q the other\n%s\n%s", id, forth[id], back[id], base, head)
			}
		}
	})
}

func mergeKeys(a, b map[string]checker.Action) map[string]checker.Action {
	merged := maps.Clone(a)
	maps.Copy(merged, b)
	return merged
}

func TestUnknownParametersHideNothing(t *testing.T) {
	t.Parallel()
	isDestructive := func(a checker.Action) bool { return a == checker.Replace || a == checker.Delete }
	rapid.Check(t, func(t *rapid.T) {
		base, head := drawPair(t)
		unknown, values := actions(run(t, base.String(), head.String())), drawParameters(t)
		for id, action := range actions(run(t, base.String(), head.String(), "parameters", values)) {
			if unknown[id] == "" || isDestructive(action) && !isDestructive(unknown[id]) {
				t.Fatalf("%s: %s with %s, but %q with no values\n%s\n%s", id, action, values, unknown[id], base, head)
			}
		}
	})
}

func TestAddingADenyNeverAllowsMore(t *testing.T) {
	t.Parallel()
	statement := func(t *rapid.T, effects ...string) string {
		choose := func(options ...string) string { return rapid.SampledFrom(options).Draw(t, "element") }
		return fmt.Sprintf(`{Effect: %s, Principal: "*", %sAction: "Update:%s", %sResource: "%s"%s}`, choose(effects...), choose("", "", "Not"), choose("*", "Modify", "Replace", "Delete"),
			choose("", "", "Not"), choose("*", "LogicalResourceId/R*", "LogicalResourceId/*1", "LogicalResourceId/R2"),
			choose("", "", `, Condition: {StringLike: {ResourceType: "AWS::S*"}}`, `, Condition: {StringEquals: {ResourceType: "AWS::S3::Bucket"}}`))
	}
	rapid.Check(t, func(t *rapid.T) {
		base, head := drawPair(t)
		statements := rapid.SliceOfN(rapid.Custom(func(t *rapid.T) string { return statement(t, "Allow", "Allow", "Deny") }), 1, 3).Draw(t, "statements")
		denials := func() map[string]checker.Severity {
			found := map[string]checker.Severity{}
			for _, f := range run(t, base.String(), head.String(), "policy", "["+strings.Join(statements, ", ")+"]").Findings {
				if f.Rule == "policy-denied" {
					found[f.LogicalID] = f.Severity
				}
			}
			return found
		}
		before := denials()
		statements = slices.Insert(statements, rapid.IntRange(0, len(statements)).Draw(t, "place"), statement(t, "Deny"))
		after := denials()
		for id, severity := range before {
			if !after[id].AtLeast(severity) {
				t.Fatalf("%s goes from %s to %q under %v", id, severity, after[id], statements)
			}
		}
	})
}
