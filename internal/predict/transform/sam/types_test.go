package sam

import "testing"

func TestSimpleTypes(t *testing.T) {
	t.Parallel()
	checkExpansions(t, []expansion{{
		reason: "a table's key is the string id by default, and it is billed by request",
		resources: `
  T: {Type: "AWS::Serverless::SimpleTable"}`,
		types: map[string]string{"T": "AWS::DynamoDB::Table"},
		values: map[string]string{
			"T Properties AttributeDefinitions": `[{AttributeName: id, AttributeType: S}]`,
			"T Properties BillingMode":          `PAY_PER_REQUEST`,
		},
	}, {
		reason: "a table with its own key and throughput",
		resources: `
  T:
    Type: AWS::Serverless::SimpleTable
    Properties:
      PrimaryKey: {Name: num, Type: Number}
      ProvisionedThroughput: {ReadCapacityUnits: 1, WriteCapacityUnits: 1}`,
		values: map[string]string{
			"T Properties AttributeDefinitions": `[{AttributeName: num, AttributeType: N}]`,
			"T Properties KeySchema":            `[{AttributeName: num, KeyType: HASH}]`,
			"T Properties BillingMode":          ``,
		},
	}, {
		reason: "a layer is retained, and named after its logical ID",
		resources: `
  Lib: {Type: "AWS::Serverless::LayerVersion", Properties: {ContentUri: "s3://code/lib.zip?versionId=v"}}`,
		types: map[string]string{"Lib": "AWS::Lambda::LayerVersion"},
		values: map[string]string{
			"Lib DeletionPolicy": `Retain`,
			"Lib Properties":     `{LayerName: Lib, Content: {S3Bucket: code, S3Key: lib.zip, S3ObjectVersion: v}}`,
		},
	}, {
		reason: "an application is a nested stack",
		resources: `
  App: {Type: "AWS::Serverless::Application", Properties: {Location: "https://example.com/t", Parameters: {A: b}}}`,
		types:  map[string]string{"App": "AWS::CloudFormation::Stack"},
		values: map[string]string{"App Properties TemplateURL": `https://example.com/t`},
	}, {
		reason: "a capacity provider gets a role for its operator",
		resources: `
  P: {Type: "AWS::Serverless::CapacityProvider", Properties: {VpcConfig: {SubnetIds: [s], SecurityGroupIds: [g]}}}`,
		types: map[string]string{"P": "AWS::Lambda::CapacityProvider", "POperatorRole": "AWS::IAM::Role"},
	}})
}

func TestStateMachines(t *testing.T) {
	t.Parallel()
	const machine = `
  M:
    Type: AWS::Serverless::StateMachine
    Properties:
      DefinitionUri: s3://code/flow.json
      Name: flow`
	checkExpansions(t, []expansion{{
		reason: "each event gets a role of its own",
		resources: machine + `
      Policies: [AmazonS3FullAccess]
      Events:
        Rule: {Type: EventBridgeRule, Properties: {Pattern: {a: [b]}}}
        Daily: {Type: ScheduleV2, Properties: {ScheduleExpression: rate(1 day)}}
        Post: {Type: Api, Properties: {Path: /start, Method: post}}`,
		types: map[string]string{
			"M":                           "AWS::StepFunctions::StateMachine",
			"MRole":                       "AWS::IAM::Role",
			"MRule":                       "AWS::Events::Rule",
			"MRuleRole":                   "AWS::IAM::Role",
			"MDaily":                      "AWS::Scheduler::Schedule",
			"MDailyRole":                  "AWS::IAM::Role",
			"MPostRole":                   "AWS::IAM::Role",
			"ServerlessRestApi":           "AWS::ApiGateway::RestApi",
			"ServerlessRestApiDeployment": "AWS::ApiGateway::Deployment",
			"ServerlessRestApiProdStage":  "AWS::ApiGateway::Stage",
		},
		values: map[string]string{
			"M Properties StateMachineName":                                       `flow`,
			"M Properties DefinitionS3Location":                                   `{Bucket: code, Key: flow.json}`,
			"MRule Properties Targets 0 RoleArn":                                  `!GetAtt [MRuleRole, Arn]`,
			"MPostRole Properties Policies 0 PolicyDocument Statement 0 Resource": `!Ref M`,
		},
	}, {
		reason: "events can start the alias",
		resources: machine + `
      Role: own
      AutoPublishAlias: live
      UseAliasAsEventTarget: true
      Events: {Daily: {Type: Schedule, Properties: {Schedule: rate(1 day)}}}`,
		values: map[string]string{
			"MVersion DeletionPolicy":         `Retain`,
			"MAliaslive Type":                 `AWS::StepFunctions::StateMachineAlias`,
			"MDaily Properties Targets 0 Arn": `!Ref MAliaslive`,
		},
	}})
}

func TestConnectors(t *testing.T) {
	t.Parallel()
	checkExpansions(t, []expansion{{
		reason: "an embedded connector attaches a policy to the function's role, and DependsOn follows it",
		resources: functionWith(``) + `
    Connectors: {Use: {Properties: {Destination: {Id: Jobs}, Permissions: [Write]}}}
  Jobs: {Type: "AWS::SQS::Queue"}
  Later: {Type: "AWS::SNS::Topic", DependsOn: [FnUse]}`,
		values: map[string]string{
			"FnUsePolicy Properties Roles":                               `[!Ref FnRole]`,
			"FnUsePolicy Properties PolicyDocument Statement 0 Resource": `[!GetAtt [Jobs, Arn]]`,
			"Later DependsOn":                                            `[FnUsePolicy]`,
		},
	}, {
		reason: "each of several destinations gets the grant that its type takes",
		resources: functionWith(``) + `
  News: {Type: "AWS::SNS::Topic"}
  Jobs: {Type: "AWS::SQS::Queue"}
  C:
    Type: AWS::Serverless::Connector
    Properties: {Source: {Id: News}, Destination: [{Id: Jobs}, {Id: Fn}], Permissions: [Write]}`,
		types: besideFunction(map[string]string{
			"News":                               "AWS::SNS::Topic",
			"Jobs":                               "AWS::SQS::Queue",
			"CQueuePolicyDestination0":           "AWS::SQS::QueuePolicy",
			"CWriteLambdaPermissionDestination1": "AWS::Lambda::Permission",
		}),
	}})
}
