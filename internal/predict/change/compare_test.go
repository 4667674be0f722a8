package change_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/cfn-gate/cfn-gate/internal/predict/change"
)

func TestActions(t *testing.T) {
	checkEffects(t, []effectsCase{{
		reason: "a new logical ID is another resource",
		root: `
Resources:
  «Old¦New»: {Type: AWS::SQS::Queue}`,
		want: []string{"New: Add", "Old: Delete, destroyed"},
	}, {
		reason: "a replacement comes before the edits in place",
		root: `
Resources:
  Queue: {Type: AWS::SQS::Queue, Properties: {DelaySeconds: «1¦2», QueueName: «a¦b»}}`,
		want: []string{
			"Queue: Replace at Properties.QueueName, destroyed",
			"Queue: Modify at Properties.DelaySeconds",
			"Queue: Modify at Properties.QueueName",
		},
	}, {
		reason: "another way to write a value is no edit",
		root: isProd + `
Resources:
  Queue:
    Type: AWS::SQS::Queue
    Properties:
      QueueName: «!Sub "${Env}-jobs"¦!Join ["-", [!Ref Env, jobs]]»`,
	}, {
		reason: "a new condition deletes the resource where it is false",
		root: isProd + `
Resources:
  Queue: {Type: AWS::SQS::Queue«¦, Condition: IsProd»}`,
		want: []string{`Queue: Delete at Condition, destroyed, if IsProd is false (Env is "dev")`},
	}, {
		reason: "a new type replaces the resource",
		root: `
Resources:
  Thing: {Type: «AWS::SQS::Queue¦AWS::SNS::Topic»}`,
		want: []string{"Thing: Replace at Type, destroyed"},
	}, {
		reason: "any edit may replace a resource of an unknown type",
		root: `
Resources:
  Thing: {Type: Acme::Shop::Thing, Properties: {Size: «1¦2»}}`,
		want: []string{"Thing: possible Replace at Properties.Size, destroyed", "Thing: Modify at Properties.Size"},
	}, {
		reason: "policies and the CDK's metadata weigh less than other edits",
		root: `
Resources:
  Queue:
    Type: AWS::SQS::Queue
    DeletionPolicy: «Delete¦Retain»
    Metadata: {"aws:cdk:path": «a¦b», owner: «a¦b»}`,
		want: []string{
			"Queue: Modify at Metadata.owner",
			"Queue: Modify at DeletionPolicy, policy only",
			"Queue: Modify at Metadata.aws:cdk:path, bookkeeping",
		},
	}})
}

func TestFates(t *testing.T) {
	checkEffects(t, []effectsCase{{
		reason: "a conditional policy gives a fate for each outcome, the worst first",
		root: isProd + `
Resources:
  Topic: {Type: AWS::SNS::Topic}
  «Queue: {Type: AWS::SQS::Queue, DeletionPolicy: !If [IsProd, Retain, Delete]}¦»`,
		want: []string{
			`Queue: Delete, destroyed with consent, if IsProd is false (Env is "dev")`,
			`Queue: Delete, retained, if IsProd is true (Env is "prod")`,
		},
	}, {
		reason: "DeletionPolicy does not apply to a replacement",
		root: `
Resources:
  Queue: {Type: AWS::SQS::Queue, DeletionPolicy: Retain, Properties: {QueueName: «a¦b»}}`,
		want: []string{"Queue: Replace at Properties.QueueName, destroyed", "Queue: Modify at Properties.QueueName"},
	}, {
		reason: "a replacement obeys the head's policy",
		root: `
Resources:
  Queue: {Type: AWS::SQS::Queue, Properties: {QueueName: «a¦b»}«¦, UpdateReplacePolicy: Retain»}`,
		want: []string{
			"Queue: Replace at Properties.QueueName, retained",
			"Queue: Modify at Properties.QueueName",
			"Queue: Modify at UpdateReplacePolicy, policy only",
		},
	}, {
		reason: "the head cannot consent to its own loss",
		root: `
Resources:
  Queue: {Type: AWS::SQS::Queue, Properties: {QueueName: «a¦b»}«¦, UpdateReplacePolicy: Delete»}`,
		want: []string{
			"Queue: Replace at Properties.QueueName, destroyed",
			"Queue: Modify at Properties.QueueName",
			"Queue: Modify at UpdateReplacePolicy, policy only",
		},
	}, {
		reason: "a database leaves a snapshot by default, but a member of a cluster has nothing to leave",
		root: `
Resources:
  Topic: {Type: AWS::SNS::Topic}
  «Alone: {Type: AWS::RDS::DBInstance}¦»
  «Member: {Type: AWS::RDS::DBInstance, Properties: {DBClusterIdentifier: main}}¦»`,
		want: []string{"Alone: Delete, snapshot", "Member: Delete, destroyed"},
	}, {
		reason: "what the CDK wrote is not consent",
		root: `
Resources:
  CDKMetadata: {Type: AWS::CDK::Metadata}
  «Queue: {Type: AWS::SQS::Queue, DeletionPolicy: Delete, Metadata: {"aws:cdk:path": App/Queue}}¦»`,
		want: []string{"Queue: Delete, destroyed"},
	}})
}

func TestCascades(t *testing.T) {
	checkEffects(t, []effectsCase{{
		reason: "a replacement reaches a resource that is written before it",
		root: `
Resources:
  Subnet: {Type: AWS::EC2::Subnet, Properties: {VpcId: !Ref Vpc}}
  Vpc: {Type: AWS::EC2::VPC, Properties: {CidrBlock: «10.0.0.0/16¦10.1.0.0/16»}}`,
		want: []string{
			"Subnet: Replace at Properties.VpcId via Vpc, destroyed",
			"Subnet: Modify at Properties.VpcId via Vpc",
			"Vpc: Replace at Properties.CidrBlock, destroyed",
			"Vpc: Modify at Properties.CidrBlock",
		},
	}, {
		reason: "an edit in place leaves the Ref as it was",
		root: `
Resources:
  Subnet: {Type: AWS::EC2::Subnet, Properties: {VpcId: !Ref Vpc}}
  Vpc: {Type: AWS::EC2::VPC, Properties: {EnableDnsSupport: «false¦true»}}`,
		want: []string{"Vpc: Modify at Properties.EnableDnsSupport"},
	}, {
		reason: "a Ref is the same as the name that it repeats",
		root: `
Resources:
  Bucket: {Type: AWS::S3::Bucket, Properties: {BucketName: logs}}
  Queue: {Type: AWS::SQS::Queue, Properties: {QueueName: «logs¦!Ref Bucket»}}`,
	}, {
		reason: "any edit may change what a custom resource returns",
		root: `
Resources:
  Lookup: {Type: Custom::Lookup, Properties: {Key: «a¦b»}}
  Queue: {Type: AWS::SQS::Queue, Properties: {QueueName: !GetAtt Lookup.Name}}`,
		want: []string{
			"Lookup: Modify at Properties.Key",
			"Queue: possible Replace at Properties.QueueName via Lookup, destroyed",
			"Queue: possible Modify at Properties.QueueName via Lookup",
		},
	}, {
		reason: "references that go in a circle across a condition come to an end",
		root: isProd + `
Resources:
  A: {Type: Custom::A, Properties: {Peer: !If [IsProd, !GetAtt B.Out, none]}}
  B: {Type: Custom::B, Properties: {Key: «a¦b», Peer: !If [IsProd, none, !GetAtt A.Out]}}`,
		want: []string{
			`A: possible Modify at Properties.Peer via B, if IsProd is true (Env is "prod")`,
			"B: Modify at Properties.Key",
		},
	}})
}

func TestNestedStacks(t *testing.T) {
	checkEffects(t, []effectsCase{{
		reason: "an edit in a nested template modifies its stack",
		root: `
Resources:
  Child: {Type: AWS::CloudFormation::Stack, Properties: {TemplateURL: child.yaml}}`,
		child: `
Resources:
  Queue: {Type: AWS::SQS::Queue, Properties: {DelaySeconds: «1¦2»}}`,
		want: []string{
			"Child: Modify at Resources.Queue via Child/Queue",
			"Child/Queue: Modify at Properties.DelaySeconds",
		},
	}, {
		reason: "a nested stack that is retained keeps its resources",
		root: `
Resources:
  Topic: {Type: AWS::SNS::Topic}
  «Child: {Type: AWS::CloudFormation::Stack, DeletionPolicy: Retain, Properties: {TemplateURL: child.yaml}}¦»`,
		child: `
Resources:
  Queue: {Type: AWS::SQS::Queue}`,
		want: []string{"Child: Delete, retained", "Child/Queue: Delete via Child, retained"},
	}, {
		reason: "an edited output reaches only those that read it",
		root: `
Resources:
  Child: {Type: AWS::CloudFormation::Stack, Properties: {TemplateURL: child.yaml}}
  Reader: {Type: AWS::SNS::Topic, Properties: {DisplayName: !GetAtt Child.Outputs.Edited}}
  Other: {Type: AWS::SNS::Topic, Properties: {DisplayName: !GetAtt Child.Outputs.Kept}}`,
		child: `
Resources:
  Queue: {Type: AWS::SQS::Queue}
Outputs:
  Edited: {Value: «a¦b»}
  Kept: {Value: a}`,
		want: []string{"Child: Modify at Outputs.Edited.Value", "Reader: Modify at Properties.DisplayName via Child"},
	}, {
		reason: "resources are not taken for deleted when the head's template cannot be read",
		root: `
Resources:
  Child:
    Type: AWS::CloudFormation::Stack
    Properties: {TemplateURL: «child.yaml¦"https://example.com/other.yaml"»}`,
		child: `
Resources:
  Queue: {Type: AWS::SQS::Queue}`,
		want: []string{"Child: Modify at Properties.TemplateURL"},
	}})
}

func TestLinksLeadToTheStartOfACascade(t *testing.T) {
	u := compare(t, `
Resources:
  Vpc: {Type: AWS::EC2::VPC, Properties: {CidrBlock: «10.0.0.0/16¦10.1.0.0/16»}}
  Subnet: {Type: AWS::EC2::Subnet, Properties: {VpcId: !Ref Vpc}}
  Server: {Type: AWS::EC2::Instance, Properties: {SubnetId: !Ref Subnet}}`, "")
	server := u.Of("Server")
	link := server.Effects[0].Cause.Via
	if link.ID != "Subnet" || link.First.ID != "Vpc" || link.Length != 2 {
		t.Errorf("got %s, %s and %d; want Subnet, Vpc and 2", link.ID, link.First.ID, link.Length)
	}
	if server.OwnCause() != nil || u.Of("Vpc").OwnCause() == nil {
		t.Error("only the VPC has an edit of its own")
	}
}

func TestManyDifferencesDoNotHideAReplacement(t *testing.T) {
	var edits strings.Builder
	for i := range 300 {
		fmt.Fprintf(&edits, "Key%d: «a¦b», ", i)
	}
	// Properties are compared in order, so the name comes after all the tags.
	u := compare(t, `
Resources:
  Topic: {Type: AWS::SNS::Topic, Properties: {Tags: {`+edits.String()+`}, TopicName: «a¦b»}}`, "")
	effects := u.Of("Topic").Effects
	if effects[0].Action != change.Replace || len(effects) > 110 {
		t.Errorf("got %d effects, led by %s; want about 100, led by the replacement", len(effects), effects[0].Action)
	}
}

func TestManyLightEditsDoNotHideAFullOneFromANestedStack(t *testing.T) {
	var light strings.Builder
	for i := range 100 {
		fmt.Fprintf(&light, "\n  Queue%d: {Type: AWS::SQS::Queue, DeletionPolicy: «Delete¦Retain»}", i)
	}
	// Resources are passed to their stack from the last to the first.
	u := compare(t, `
Resources:
  Child: {Type: AWS::CloudFormation::Stack, Properties: {TemplateURL: child.yaml}}`, `
Resources:
  Edited: {Type: AWS::SQS::Queue, Properties: {DelaySeconds: «1¦2»}}`+light.String())
	effects := u.Of("Child").Effects
	if effects[0].Weight != change.Full || len(effects) >= 100 {
		t.Errorf("got %d effects, led by %s", len(effects), u.describe(effects[0]))
	}
}

func TestHarms(t *testing.T) {
	for _, c := range []struct {
		reason, properties, want string
	}{
		{
			"a shorter retention expires logs", "RetentionInDays: «30¦7»",
			"Modify at Properties.RetentionInDays",
		},
		{"a longer one does not", "RetentionInDays: «7¦30»", ""},
		{
			"the harm is kept to the outcomes in which it happens", "RetentionInDays: «30¦!If [IsProd, 90, 7]»",
			`Modify at Properties.RetentionInDays, if IsProd is false (Env is "dev")`,
		},
		{"an edit is not made in place if the resource is replaced", "RetentionInDays: «30¦7», LogGroupName: «a¦b»", ""},
	} {
		t.Run(c.reason, func(t *testing.T) {
			u := compare(t, isProd+`
Resources:
  Logs: {Type: AWS::Logs::LogGroup, Properties: {`+c.properties+`}}`, "")
			var harms []string
			for _, harm := range u.Of("Logs").Harms {
				harms = append(harms, u.describe(harm.Effect))
			}
			if got := strings.Join(harms, "; "); got != c.want {
				t.Errorf("got %q, want %q", got, c.want)
			}
		})
	}
}

func TestRefusalsDependOnTheValues(t *testing.T) {
	for _, c := range []struct {
		reason, size, want string
	}{
		{"a volume can grow", "«10¦20»", ""},
		{"a volume cannot shrink", "«20¦10»", "Modify at Properties.Size"},
		{
			"each outcome is judged apart", "«20¦!If [IsProd, 30, 10]»",
			`Modify at Properties.Size, if IsProd is false (Env is "dev")`,
		},
	} {
		t.Run(c.reason, func(t *testing.T) {
			u := compare(t, isProd+`
Resources:
  Disk: {Type: AWS::EC2::Volume, Properties: {Size: `+c.size+`}}`, "")
			var refusals []string
			for _, refusal := range u.Of("Disk").Refusals {
				refusals = append(refusals, u.describe(refusal))
			}
			if got := strings.Join(refusals, "; "); got != c.want {
				t.Errorf("got %q, want %q", got, c.want)
			}
		})
	}
}
