package report_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
)

const (
	// cascade replaces a subnet group, and through it a database, a secret and a parameter.
	cascade = `Resources:
  Password:
    Type: AWS::SecretsManager::Secret
    Properties: {Name: !Ref Database}
  Subnets:
    Type: AWS::RDS::DBSubnetGroup
    Properties: {DBSubnetGroupName: «old¦new»}
  Database:
    Type: AWS::RDS::DBCluster
    Properties: {Engine: aurora-mysql, DBSubnetGroupName: !Ref Subnets}
  Address:
    Type: AWS::SSM::Parameter
    Properties: {Value: !GetAtt Database.Endpoint.Address}
`
	storeRenamed = `Resources:
  «Files¦Uploads»: {Type: AWS::S3::Bucket}
  Jobs:
    Type: AWS::SQS::Queue
    Properties: {QueueName: !Ref «Files¦Uploads»}
  Address:
    Type: AWS::SSM::Parameter
    Properties: {Value: !Ref «Files¦Uploads»}
`
	producer = `Resources:
  Jobs: {Type: AWS::SQS::Queue, Properties: {QueueName: «old¦new»}}
Outputs:
  Name: {Value: !GetAtt Jobs.QueueName}
`
	reader = `Resources:
  Files:
    Type: AWS::S3::Bucket
    Properties:
      BucketName: {Fn::GetStackOutput: {StackName: jobs, OutputName: Name}}
`
	twoRemovals = `Resources:
  News: {Type: AWS::SNS::Topic}
  «Password: {Type: AWS::SecretsManager::Secret}
  Orders: {Type: AWS::DynamoDB::Table}¦»
`
	// constructRenamed has a rule inside the construct and one outside it, whose paths have its generated name.
	constructRenamed = `Resources:
  «Db1¦Ledger1»:
    Type: AWS::DynamoDB::Table
    Metadata: {aws:cdk:path: Shop/«Db¦Ledger»/Resource}
  «Db2¦Ledger2»:
    Type: AWS::EC2::SecurityGroup
    Metadata: {aws:cdk:path: Shop/«Db¦Ledger»/Group/Resource}
  «Db3¦Ledger3»:
    Type: AWS::EC2::SecurityGroupIngress
    Properties: {GroupId: !Ref «Db2¦Ledger2», SourceSecurityGroupId: !Ref «Db2¦Ledger2»}
    Metadata: {aws:cdk:path: "Shop/«Db/Group/from ShopDbGroup0000000A¦Ledger/Group/from ShopLedgerGroup0000000B»:80"}
  Admin:
    Type: AWS::EC2::SecurityGroup
    Metadata: {aws:cdk:path: Shop/Admin/Resource}
  «ToDb¦ToLedger»:
    Type: AWS::EC2::SecurityGroupEgress
    Properties: {GroupId: !Ref Admin, DestinationSecurityGroupId: !Ref «Db2¦Ledger2»}
    Metadata: {aws:cdk:path: "Shop/Admin/to «ShopDbGroup0000000A¦ShopLedgerGroup0000000B»:80"}
`
)

// inStages gives a stack for each stage, with the stage in the place of STAGE in its template.
func inStages(template string, stages ...string) []audit.Stack {
	var stacks []audit.Stack
	for _, stage := range stages {
		stacks = append(stacks, update("shop-"+stage, strings.ReplaceAll(template, "STAGE", stage)))
	}
	return stacks
}

func deployed(name, template string) audit.Stack {
	stack := update(name, template)
	stack.Deployed = name
	stack.Base.Template.Name = name + ".yaml"
	stack.Head.Template.Name = name + ".yaml"
	return stack
}

func removed(stack audit.Stack) audit.Stack {
	stack.Head = audit.Revision{}
	return stack
}

func added(stack audit.Stack) audit.Stack {
	stack.Base = audit.Revision{}
	stack.Head.Template.Name = "new.yaml"
	return stack
}

func TestOneCauseIsToldOnce(t *testing.T) {
	shop := numbered(6, topicEdited) + `  Password: {Type: AWS::SecretsManager::Secret}
  Orders:
    Type: AWS::DynamoDB::Table
    DeletionPolicy: Retain
    Properties: {KeySchema: [{AttributeName: id, KeyType: HASH}]}
`
	tests := []struct {
		reason      string
		stacks      []audit.Stack
		heading     string
		annotations int
		// text and markdown are what each format has exactly once.
		text, markdown []string
	}{
		{
			reason:      "a cascade is led by its database, and keeps the remedy of a block that follows",
			stacks:      []audit.Stack{update("", cascade)},
			heading:     "the data in `Database` would be lost",
			annotations: 1,
			text: []string{
				"so Address will be modified", "Also, error: Password", "To keep the old secret", "Blocked: 1 error;",
			},
			markdown: []string{"<summary>1 more finding with this cause, on <code>Password</code></summary>"},
		},
		{
			reason:      "a cascade into another stack is one story, which that stack's greater loss leads",
			stacks:      []audit.Stack{deployed("jobs", producer), deployed("files", reader)},
			heading:     "the data in `Files` would be lost",
			annotations: 1,
			text:        []string{"Also, warning: Jobs", "[data-loss] (in jobs)", "Blocked: 1 error;"},
		},
		{
			reason:      "what refers to a renamed store follows the rename",
			stacks:      []audit.Stack{update("", storeRenamed)},
			heading:     "the data in `Files` would be lost",
			annotations: 1,
			text:        []string{"so Address will be modified", "Also, warning: Jobs", "Blocked: 1 error;"},
		},
		{
			reason:      "two removals are two causes, and the heading names the greater loss",
			stacks:      []audit.Stack{update("", twoRemovals)},
			heading:     "the data in `Orders` would be lost",
			annotations: 2,
			text:        []string{"Blocked: 2 errors;"},
		},
		{
			reason:      "the rules that are named after a construct move with it",
			stacks:      []audit.Stack{update("", constructRenamed)},
			heading:     "the data in `Shop/Db` would be lost",
			annotations: 1,
			text:        []string{"Move      Shop/Db  4 resources", "EC2::SecurityGroupEgress"},
		},
		{
			reason:      "a renamed stack is one error, with a row for all that goes and one for all that comes",
			stacks:      []audit.Stack{removed(update("old", shop)), added(update("new", shop))},
			heading:     "`Orders` would start empty",
			annotations: 1,
			text:        []string{"6 resources", "8 resources", "as in the removed old", "Blocked: 1 error;"},
		},
		{
			reason: "what differs only by stage is one row, and a heading names few stacks",
			stacks: inStages("Resources: {Jobs: {Type: AWS::SQS::Queue, Properties: {QueueName: «a¦b»-STAGE}}}",
				"dev", "test", "qa", "uat", "staging", "prod"),
			heading:     "`Jobs` will be replaced and its data destroyed",
			annotations: 1,
			text:        []string{"QueueName: a-${Stage} → b-${Stage}", "Stacks shop-dev, shop-test, shop-qa and 3 more"},
			markdown:    []string{"| passed: 1 warning |", "### Stacks `shop-dev`, `shop-test`, `shop-qa` and 3 more"},
		},
		{
			reason: "a long value is one line, though a longer stage moves its cut",
			stacks: inStages(strings.Replace(topicEdited, "«old¦new»", "«a¦b»-STAGE"+strings.Repeat(" word", 40), 1),
				"dev", "staging"),
			heading: "passed",
			text:    []string{"DisplayName: "},
		},
		{
			reason:  "a value that is the same in each stage stays as it is, though it names one",
			stacks:  inStages(strings.Replace(topicEdited, "old¦new", "dev¦prod", 1), "dev", "prod"),
			heading: "passed",
			text:    []string{"DisplayName: dev → prod"},
		},
	}
	for _, test := range tests {
		t.Run(test.reason, func(t *testing.T) {
			view := check(t, audit.Options{}, test.stacks...)
			markdown := write(t, view, "markdown")
			if heading, _, _ := strings.Cut(markdown, "\n"); !strings.HasSuffix(heading, test.heading) {
				t.Errorf("the heading is %q, want it to end in %q", heading, test.heading)
			}
			if got := view.Annotations(); len(got) != test.annotations {
				t.Errorf("want %d annotations, got %+v", test.annotations, got)
			}
			wantOnce(t, write(t, view, "text"), test.text)
			wantOnce(t, markdown, test.markdown)
		})
	}
}

func wantOnce(t *testing.T, page string, parts []string) {
	t.Helper()
	for _, part := range parts {
		if count := strings.Count(page, part); count != 1 {
			t.Errorf("%q is said %d times in:\n%s", part, count, page)
		}
	}
}

func TestAProgramGetsEachFindingOfAStory(t *testing.T) {
	view := check(t, audit.Options{}, update("", cascade))
	wantOnce(t, write(t, view, "junit"), []string{`name="data-loss Password"`, `name="data-loss Database"`})
}

func TestEveryTypeOfRoutineChangeIsCounted(t *testing.T) {
	view := check(t, audit.Options{}, update("", numbered(30, topicEdited)))
	for i := range view.Stacks[0].Changes {
		view.Stacks[0].Changes[i].Routine = true
		view.Stacks[0].Changes[i].Type = fmt.Sprint("T", i)
	}
	wantOnce(t, write(t, view, "text"), []string{"30 routine changes, to T0, T1, T2, T3, T4 and 25 more."})
}
