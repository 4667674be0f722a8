package audit_test

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/cfn-gate/cfn-gate/checker"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// A sketch is a template of a few topics, kept as the text of each slot in it. So the other side can be drawn as a
// few edits to it.
type sketch map[slot]string

// slot is a place in a sketch: the test of a condition, an entry of the mapping, or a part of a topic.
type slot struct {
	kind  string
	index int
}

const sketchSize = 4

func allSlots() []slot {
	var slots []slot
	for i := range sketchSize {
		for _, kind := range []string{"test", "entry", "when", "name", "label"} {
			slots = append(slots, slot{kind, i})
		}
	}
	return slots
}

func choose(t *rapid.T, options ...string) string {
	return rapid.SampledFrom(options).Draw(t, "option")
}

// drawExpression draws a value for a property of the topic with that index. It refers only to earlier topics.
func drawExpression(t *rapid.T, topic, depth int) string {
	inner := func() string { return drawExpression(t, topic, depth-1) }
	condition := func() string { return choose(t, "C0", "C1") }

	// A kind that is listed twice is drawn twice as often.
	kinds := []string{"parameter", "parameter", "sub", "mapping", "text", "text"}
	if topic > 0 {
		kinds = append(kinds, "reference")
	}
	if depth > 0 {
		kinds = append(kinds, "if", "if", "join", "select")
	}
	switch choose(t, kinds...) {
	case "parameter":
		return choose(t, "!Ref Env", "!Ref Free")
	case "sub":
		return `!Sub "${Env}-${Free}"`
	case "mapping":
		return `!FindInMap [M, !Ref Env, k]`
	case "reference":
		target := rapid.IntRange(0, topic-1).Draw(t, "target")
		return fmt.Sprintf(choose(t, "!Ref R%d", "!GetAtt R%d.TopicName"), target)
	case "if":
		return fmt.Sprintf("!If [%s, %s, %s]", condition(), inner(), inner())
	case "join":
		return fmt.Sprintf(`!Join ["-", [%s, !If [%s, %s, !Ref AWS::NoValue]]]`, inner(), condition(), inner())
	case "select":
		return fmt.Sprintf("!Select [!If [%s, 0, 1], [%s, %s]]", condition(), inner(), inner())
	}
	return choose(t, "a", "b", "dev", "a-b", "dev-a")
}

func drawSlot(t *rapid.T, s slot) string {
	switch s.kind {
	case "test":
		return choose(t,
			"!Equals [!Ref Env, prod]",
			"!Not [!Equals [dev, !Ref Env]]",
			"!Equals [!Ref Free, a]",
			"!Equals [!Ref Free, !Ref Env]",
			"!And [!Equals [!Ref Env, prod], !Not [!Equals [!Ref Free, b]]]",
			`!Or [!Equals [!Sub "${Env}-${Free}", dev-a], !Equals [!Ref Env, test]]`,
		)
	case "entry":
		return choose(t, "a", "b")
	case "when":
		return choose(t, "", "", "Condition: C0, ", "Condition: C1, ", "gone")
	case "name":
		if rapid.IntRange(0, 5).Draw(t, "named") == 0 {
			return "!If [C0, a, !Ref AWS::NoValue]"
		}
	}
	return drawExpression(t, s.index, 2)
}

// drawPair draws a template, and the same with up to four edits.
func drawPair(t *rapid.T) (base, head string) {
	original := sketch{}
	for _, s := range allSlots() {
		original[s] = drawSlot(t, s)
	}
	edited := maps.Clone(original)
	for _, s := range rapid.SliceOfN(rapid.SampledFrom(allSlots()), 1, 4).Draw(t, "edits") {
		edited[s] = drawSlot(t, s)
	}
	return original.String(), edited.String()
}

func (s sketch) String() string {
	var b strings.Builder
	b.WriteString("Parameters: {Env: {Type: String, AllowedValues: [dev, test, prod]}, Free: {Type: String}}\n")
	fmt.Fprintf(&b, "Conditions:\n  C0: %s\n  C1: %s\n", s[slot{"test", 0}], s[slot{"test", 1}])
	fmt.Fprintf(&b, "Mappings: {M: {dev: {k: %s}, test: {k: %s}, prod: {k: %s}}}\n",
		s[slot{"entry", 0}], s[slot{"entry", 1}], s[slot{"entry", 2}])
	b.WriteString("Resources:\n  Always: {Type: AWS::SNS::Topic}\n")
	for i := range sketchSize {
		when := s[slot{"when", i}]
		if when == "gone" {
			continue
		}
		fmt.Fprintf(&b, "  R%d: {Type: AWS::SNS::Topic, %sProperties: {TopicName: %s , DisplayName: %s }}\n",
			i, when, s[slot{"name", i}], s[slot{"label", i}])
	}
	return b.String()
}

// run checks two templates. sections are those of a case that follow its template.
func run(t *rapid.T, base, head, sections string) checker.StackReport {
	u := parseCase("«" + base + "¦" + head + "»\n" + sections)
	report, err := checker.Check(t.Context(), []checker.Stack{u.stack()}, checker.Options{})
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

// drawParameters draws the section of a case that gives every parameter a value.
func drawParameters(t *rapid.T) string {
	env := choose(t, "dev", "test", "prod")
	free := choose(t, "a", "b", "dev", "z")
	return fmt.Sprintf("== parameters\n{Env: %s, Free: %s}", env, free)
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
		root, err := template.Read("head", []byte(head))
		if err != nil {
			t.Fatal(err)
		}
		reformatted := shuffled(t, root)
		if result := run(t, head, reformatted, ""); len(result.Changes)+len(result.Findings) > 0 {
			t.Fatalf("a template differs from its twin: %+v\n%s", result, head)
		}
		want := actions(run(t, base, head, ""))
		got := actions(run(t, base, reformatted, ""))
		if diff := cmp.Diff(want, got); diff != "" {
			t.Fatalf("the form of the head matters:\n%s", diff)
		}
	})
}

func TestSwappingSidesSwapsAddAndDelete(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		base, head := drawPair(t)
		values := drawParameters(t)
		forth := actions(run(t, base, head, values))
		back := actions(run(t, head, base, values))
		for i := range sketchSize {
			id := fmt.Sprint("R", i)
			addIsUndone := (forth[id] == checker.Add) == (back[id] == checker.Delete)
			deleteIsUndone := (forth[id] == checker.Delete) == (back[id] == checker.Add)
			if !addIsUndone || !deleteIsUndone {
				t.Fatalf("%s: %q one way and %q the other\n%s\n%s", id, forth[id], back[id], base, head)
			}
		}
	})
}

func TestUnknownParametersHideNothing(t *testing.T) {
	t.Parallel()
	isDestructive := func(a checker.Action) bool { return a == checker.Replace || a == checker.Delete }
	rapid.Check(t, func(t *rapid.T) {
		base, head := drawPair(t)
		values := drawParameters(t)
		unknown := actions(run(t, base, head, ""))
		for id, action := range actions(run(t, base, head, values)) {
			looksMilder := isDestructive(action) && !isDestructive(unknown[id])
			if unknown[id] == "" || looksMilder {
				t.Fatalf("%s: %s with %s, but %q with no values\n%s\n%s", id, action, values, unknown[id], base, head)
			}
		}
	})
}

// drawStatement draws a statement of a stack policy, with one of some effects.
func drawStatement(t *rapid.T, effects ...string) string {
	effect := choose(t, effects...)
	actionKey := choose(t, "Action", "Action", "NotAction")
	action := choose(t, "Update:*", "Update:Modify", "Update:Replace", "Update:Delete")
	resourceKey := choose(t, "Resource", "Resource", "NotResource")
	resource := choose(t, "*", "LogicalResourceId/R*", "LogicalResourceId/*1", "LogicalResourceId/R2")
	condition := choose(t, "", "",
		`, Condition: {StringLike: {ResourceType: "AWS::S*"}}`,
		`, Condition: {StringEquals: {ResourceType: "AWS::S3::Bucket"}}`,
	)
	return fmt.Sprintf(`{Effect: %s, Principal: "*", %s: %q, %s: %q%s}`,
		effect, actionKey, action, resourceKey, resource, condition)
}

// denials gives the severity with which a policy denies the update of each resource.
func denials(t *rapid.T, base, head string, statements []string) map[string]checker.Severity {
	result := run(t, base, head, "== policy\n["+strings.Join(statements, ", ")+"]")
	denied := map[string]checker.Severity{}
	for _, f := range findingsOf(result, "policy-denied") {
		denied[f.LogicalID] = f.Severity
	}
	return denied
}

func TestAddingADenyNeverAllowsMore(t *testing.T) {
	t.Parallel()
	anyStatement := rapid.Custom(func(t *rapid.T) string { return drawStatement(t, "Allow", "Allow", "Deny") })
	rapid.Check(t, func(t *rapid.T) {
		base, head := drawPair(t)
		statements := rapid.SliceOfN(anyStatement, 1, 3).Draw(t, "statements")
		before := denials(t, base, head, statements)

		place := rapid.IntRange(0, len(statements)).Draw(t, "place")
		statements = slices.Insert(statements, place, drawStatement(t, "Deny"))
		after := denials(t, base, head, statements)
		for id, severity := range before {
			if !after[id].AtLeast(severity) {
				t.Fatalf("%s goes from %s to %q under %v", id, severity, after[id], statements)
			}
		}
	})
}
