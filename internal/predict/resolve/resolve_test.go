package resolve

import (
	"strings"
	"testing"
	"testing/fstest"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// side reads main.yaml, which may nest child.yaml.
func side(t *testing.T, main, child string) Side {
	t.Helper()
	root, err := template.Read("main.yaml", []byte(main))
	if err != nil {
		t.Fatal(err)
	}
	files := fstest.MapFS{"child.yaml": {Data: []byte(child)}}
	return Side{File: template.File{FS: files, Path: "main.yaml", Name: "main.yaml"}, Root: root}
}

func resolveNewStack(t *testing.T, main, child string) (*Stack, error) {
	t.Helper()
	_, head, err := Resolve(value.NewAlgebra(), Input{Head: side(t, main, child), Region: "cn-north-1"})
	return head, err
}

// withExpression gives a template whose resource R has the expression as its property P.
func withExpression(expression string) string {
	return `
Mappings:
  Sizes: {prod: {Disk: 100}, yes: {Disk: 5}}
Conditions:
  Never: !Not [!Condition Always]
  Always: !Equals [!Ref AWS::Region, cn-north-1]
  Both: !And [!Condition Always, !Condition Never]
  Either: !Or [!Condition Never, !Condition Always]
Resources:
  R:
    Type: A::B::C
    Properties:
      P: ` + expression
}

func TestFunctionsOfKnownValues(t *testing.T) {
	for _, c := range []struct{ reason, expression, want string }{
		{"the region gives the partition", `!Sub '${AWS::Partition} ${AWS::URLSuffix}'`, "aws-cn amazonaws.com.cn"},
		{"a call's own variable wins", `!Sub ['${AWS::Region}', {AWS::Region: mine}]`, "mine"},
		{"an escaped name is text", `!Sub '${!Name}'`, "${Name}"},
		{"a condition may use a later one", `!If [Never, a, b]`, "b"},
		{"Fn::And needs all", `!If [Both, a, b]`, "b"},
		{"Fn::Or needs one", `!If [Either, a, b]`, "a"},
		{"a lookup follows three keys", `!FindInMap [Sizes, prod, Disk]`, "100"},
		{"the key yes is a boolean", `!FindInMap [Sizes, 'true', Disk]`, "5"},
		{"a missing key gives the DefaultValue", `!FindInMap [Sizes, dev, Disk, {DefaultValue: 1}]`, "1"},
		{"a list drops AWS::NoValue", `!Join ['-', [a, !Ref AWS::NoValue, b]]`, "a-b"},
	} {
		t.Run(c.reason, func(t *testing.T) {
			head, err := resolveNewStack(t, withExpression(c.expression), "")
			if err != nil {
				t.Fatal(err)
			}
			got := head.Resource("R").Properties.Get("P")
			if got.Str() != c.want || len(head.Faults) > 0 {
				t.Errorf("got %s with faults %v, want %q", got.Label(), head.Faults, c.want)
			}
		})
	}
}

func nesting(properties string) string {
	return "Resources:\n  N:\n    Type: AWS::CloudFormation::Stack\n" +
		"    Properties: {TemplateURL: child.yaml, " + properties + "}\n"
}

const childWithSize = "Parameters: {Size: {Type: String, AllowedValues: [small]}}\nResources: {}"

func TestFaults(t *testing.T) {
	for _, c := range []struct{ reason, main, want string }{
		{"a Ref needs a target", withExpression("!Ref Gone"), "no such resource or parameter"},
		{"Fn::If needs its condition", withExpression("!If [Gone, a, b]"), "no such condition"},
		{"Fn::Join takes two arguments", withExpression("!Join [a]"), "Fn::Join takes a list of a delimiter"},
		{"a known key must be there", withExpression("!FindInMap [Sizes, dev, Disk]"), "has no entry for"},
		{"a resource cannot need itself", withExpression("!Ref R"), "circle: R -> R"},
		{
			"a target must exist when it is used",
			withExpression("!Ref S\n  S: {Type: A::B::C, Condition: Never}"),
			"it refers to S, which its Condition leaves out",
		},
		{"an attribute is misspelt", "Resources: {R: {Type: A::B::C, DeletionPolcy: Retain}}", "no attribute"},
		{
			"only DeletionPolicy takes RetainExceptOnCreate",
			"Resources: {R: {Type: A::B::C, DeletionPolicy: RetainExceptOnCreate, " +
				"UpdateReplacePolicy: RetainExceptOnCreate}}",
			"UpdateReplacePolicy cannot be",
		},
		{
			"an export's name is used once",
			"Resources: {}\nOutputs: {A: {Value: a, Export: {Name: x}}, B: {Value: b, Export: {Name: x}}}",
			"the outputs A and B export the same name",
		},
		{"a child's parameter needs a value", nesting("Parameters: {}"), "parameter Size has no value"},
		{"a passed value must be allowed", nesting("Parameters: {Size: big}"), "not one of the AllowedValues"},
		{"a passed name must be declared", nesting("Parameters: {Size: small, Extra: 1}"), "it passes Extra"},
		{
			"a child's output must be declared",
			nesting("Parameters: {Size: small}") + "Outputs: {O: {Value: !GetAtt N.Outputs.Gone}}",
			"it reads the output Gone",
		},
	} {
		t.Run(c.reason, func(t *testing.T) {
			head, err := resolveNewStack(t, c.main, childWithSize)
			if err != nil {
				t.Fatal(err)
			}
			if len(head.Faults) != 1 || !strings.Contains(head.Faults[0].Cause, c.want) {
				t.Errorf("got faults %v, want one with %q", head.Faults, c.want)
			}
		})
	}
}

func TestTemplatesThatCannotBeResolved(t *testing.T) {
	for _, c := range []struct{ reason, main, child, want string }{
		{"a resource needs a Type", "Resources: {R: {}}", "", "main.yaml:1: the resource R has no Type"},
		{
			"conditions cannot use each other",
			"Conditions: {A: !Not [!Condition B], B: !Not [!Condition A]}\nResources: {}", "",
			"circular condition: A -> B -> A",
		},
		{"a template cannot nest itself", nesting(""), nesting(""), "circular nesting"},
		{"a child cannot be empty", nesting(""), "", "the file child.yaml is empty"},
		{
			"a child must be in the repository",
			strings.Replace(nesting(""), "child.yaml", "../child.yaml", 1), "",
			"leads out of the repository",
		},
	} {
		t.Run(c.reason, func(t *testing.T) {
			_, err := resolveNewStack(t, c.main, c.child)
			if err == nil || !strings.Contains(err.Error(), c.want) {
				t.Errorf("got %v, want an error with %q", err, c.want)
			}
		})
	}
}

func TestWhetherAParameterKeepsItsValue(t *testing.T) {
	for _, c := range []struct {
		reason, base, head string
		wantSame           bool
	}{
		{"a description is no value", "Description: a", "Description: b", true},
		{"the stack may take a changed Default", "Default: a", "Default: b", false},
		{"a first Default does not replace the value given", "Description: a", "Default: b", true},
		{"the old value is still allowed", "AllowedValues: [a]", "AllowedValues: [a, b]", true},
		{"no old value is allowed", "AllowedValues: [a]", "AllowedValues: [b]", false},
	} {
		t.Run(c.reason, func(t *testing.T) {
			declaring := func(keys string) Side {
				return side(t, "Parameters: {P: {Type: String, "+keys+"}}\nResources: {}", "")
			}
			base, head, err := Resolve(value.NewAlgebra(), Input{Base: declaring(c.base), Head: declaring(c.head)})
			if err != nil {
				t.Fatal(err)
			}
			old := base.Template("").Parameters["P"]
			now := head.Template("").Parameters["P"]
			if old.Same(now) != c.wantSame {
				t.Errorf("got %s and then %s", old.Label(), now.Label())
			}
		})
	}
}

func TestTakes(t *testing.T) {
	for _, c := range []struct {
		reason, constraint, text string
		want                     bool
	}{
		{"an unlisted value", "AllowedValues: [a]", "b", false},
		{"an unquoted Yes is a boolean", "AllowedValues: [Yes, No]", "Yes", true},
		{"a text that is too short", "MinLength: 2", "a", false},
		{"a text that is too long", "MaxLength: 1", "ab", false},
		{"MaxLength counts characters", "MaxLength: 1", "é", true},
		{"a pattern must match the whole text", "AllowedPattern: a", "ab", false},
		{"a pattern that Go lacks proves nothing", "AllowedPattern: '(?!a).*'", "a", true},
	} {
		declaration, err := template.Parse("p.yaml", []byte("Type: String\n"+c.constraint))
		if err != nil {
			t.Fatal(err)
		}
		if got := Accepts(declaration, c.text); got != c.want {
			t.Errorf("%s: got %v", c.reason, got)
		}
	}
}
