package change_test

import (
	"strings"
	"testing"

	"github.com/cfn-gate/cfn-gate/dev/fixture"
)

// TestBlame checks the line of the worst effect on the resource Thing. It must be the one that ends in "# here".
func TestBlame(t *testing.T) {
	for _, c := range []struct {
		reason, root string
	}{{"an edited property", `
Resources:
  Thing:
    Type: Custom::Thing
    Properties:
      A: same
      B: «a¦b» # here`,
	}, {"the entry after a property that is removed", `
Resources:
  Thing:
    Type: Custom::Thing
    Properties:
      A: same
      «B: gone¦»
      C: same # here
      D: same`,
	}, {"the item after one that is removed", `
Resources:
  Thing:
    Type: Custom::Thing
    Properties:
      List:
        - a
        «- b¦»
        - c # here
        - d`,
	}, {"the first edited line of a block", `
Resources:
  Thing:
    Type: Custom::Thing
    Properties:
      Script: |
        same
        «a¦b» # here
        «a¦b»`,
	}, {"the entry of a mapping that a property reads", `
Mappings:
  Sizes:
    all:
      other: «a¦b»
      disk: «1¦2» # here
Resources:
  Thing: {Type: Custom::Thing, Properties: {Size: !FindInMap [Sizes, all, disk]}}`,
	}, {"the condition that a property reads through another", `
Parameters:
  Env: {Type: String}
Conditions:
  IsProd: !Equals [!Ref Env, «prod¦live»] # here
  IsSmall: !Not [!Condition IsProd]
Resources:
  Thing: {Type: Custom::Thing, Properties: {Size: !If [IsSmall, 1, 2]}}`,
	}, {"the condition under which a resource exists", `
Parameters:
  Env: {Type: String}
Conditions:
  IsProd: !Equals [!Ref Env, «prod¦live»] # here
Resources:
  Thing: {Type: Custom::Thing, Condition: IsProd}`,
	}, {"the resource after one that is deleted", `
Resources:
  Before: {Type: AWS::SQS::Queue}
  «Thing: {Type: Custom::Thing}¦»
  After: {Type: AWS::SQS::Queue} # here`,
	}, {"the edit at the start of a cascade", `
Resources:
  Thing: {Type: AWS::EC2::Subnet, Properties: {VpcId: !Ref Vpc}}
  Vpc: {Type: AWS::EC2::VPC, Properties: {CidrBlock: «10.0.0.0/16¦10.1.0.0/16»}} # here`,
	}} {
		t.Run(c.reason, func(t *testing.T) {
			pos := compare(t, c.root, "").Of("Thing").Effects[0].Cause.Pos
			_, head := fixture.Sides(c.root)
			before, _, _ := strings.Cut(head, "# here")
			want := 1 + strings.Count(before, "\n")
			if int(pos.Line) != want {
				t.Errorf("got line %d, want %d", pos.Line, want)
			}
		})
	}
}

func TestBlameReachesTheParentOfANestedTemplate(t *testing.T) {
	u := compare(t, `
Resources:
  Child:
    Type: AWS::CloudFormation::Stack
    Properties:
      TemplateURL: child.yaml
      Parameters:
        Name: «a¦!Ref "AWS::StackName"»`, `
Parameters:
  Name: {Type: String}
Resources:
  Thing: {Type: Custom::Thing, Properties: {Name: !Ref Name}}`)
	got := u.Of("Child/Thing").Effects[0].Cause.Pos.String()
	if got != "root.yaml:8" {
		t.Errorf("got %s, want root.yaml:8", got)
	}
}
