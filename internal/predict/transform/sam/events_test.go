package sam

import "testing"

// functionWithEvent gives the resource Fn with one event, called On.
func functionWithEvent(kind, props string) string {
	return functionWith(`Events: {"On": {Type: ` + kind + `, Properties: {` + props + `}}}`)
}

// besideFunction adds the function Fn and its role to the types of other resources.
func besideFunction(types map[string]string) map[string]string {
	types["Fn"] = "AWS::Lambda::Function"
	types["FnRole"] = "AWS::IAM::Role"
	return types
}

func TestEventsThatInvoke(t *testing.T) {
	t.Parallel()
	const permission = "AWS::Lambda::Permission"
	checkExpansions(t, []expansion{{
		reason: "S3 edits the bucket",
		resources: functionWithEvent("S3", `Bucket: !Ref Files, Events: "s3:ObjectCreated:*"`) + `
  Files: {Type: "AWS::S3::Bucket"}`,
		types: besideFunction(map[string]string{"Files": "AWS::S3::Bucket", "FnOnPermission": permission}),
		values: map[string]string{
			"Files Properties NotificationConfiguration LambdaConfigurations": `
  [{Function: !GetAtt [Fn, Arn], Event: "s3:ObjectCreated:*"}]`,
			"FnOnPermission Properties SourceAccount": `!Ref AWS::AccountId`,
		},
	}, {
		reason:    "SNS subscribes the function",
		resources: functionWithEvent("SNS", `Topic: news`),
		types:     besideFunction(map[string]string{"FnOn": "AWS::SNS::Subscription", "FnOnPermission": permission}),
		values: map[string]string{
			"FnOn Properties":                     `{TopicArn: news, Protocol: lambda, Endpoint: !GetAtt [Fn, Arn]}`,
			"FnOnPermission Properties SourceArn": `news`,
		},
	}, {
		reason:    "SNS can go through a queue, which only the topic may send to",
		resources: functionWithEvent("SNS", `Topic: news, SqsSubscription: true`),
		types: besideFunction(map[string]string{
			"FnOn":                   "AWS::SNS::Subscription",
			"FnOnQueue":              "AWS::SQS::Queue",
			"FnOnQueuePolicy":        "AWS::SQS::QueuePolicy",
			"FnOnEventSourceMapping": "AWS::Lambda::EventSourceMapping",
		}),
		values: map[string]string{
			"FnOnQueuePolicy Properties PolicyDocument Statement 0 Condition ArnEquals aws:SourceArn": `news`,
			"FnOnEventSourceMapping Properties EventSourceArn":                                        `!GetAtt [FnOnQueue, Arn]`,
		},
	}, {
		reason:    "Schedule is a rule, whose State comes from Enabled",
		resources: functionWithEvent("Schedule", `Schedule: rate(1 day), Enabled: false`),
		types:     besideFunction(map[string]string{"FnOn": "AWS::Events::Rule", "FnOnPermission": permission}),
		values: map[string]string{
			"FnOn Properties ScheduleExpression":  `rate(1 day)`,
			"FnOn Properties State":               `DISABLED`,
			"FnOnPermission Properties SourceArn": `!GetAtt [FnOn, Arn]`,
		},
	}, {
		reason:    "CloudWatchEvent is a rule with a pattern",
		resources: functionWithEvent("CloudWatchEvent", `Pattern: {source: [shop]}, Input: text`),
		values: map[string]string{
			"FnOn Properties EventPattern":    `{source: [shop]}`,
			"FnOn Properties Targets 0 Input": `text`,
		},
	}, {
		reason:    "EventBridgeRule can ask for a dead-letter queue",
		resources: functionWithEvent("EventBridgeRule", `Pattern: {a: [b]}, RuleName: r, DeadLetterConfig: {Type: SQS}`),
		types: besideFunction(map[string]string{
			"FnOn":            "AWS::Events::Rule",
			"FnOnPermission":  permission,
			"FnOnQueue":       "AWS::SQS::Queue",
			"FnOnQueuePolicy": "AWS::SQS::QueuePolicy",
		}),
		values: map[string]string{
			"FnOn Properties Name":                           `r`,
			"FnOn Properties Targets 0 DeadLetterConfig Arn": `!GetAtt [FnOnQueue, Arn]`,
		},
	}, {
		reason:    "ScheduleV2 has a role in place of a permission, and a name",
		resources: functionWithEvent("ScheduleV2", `ScheduleExpression: rate(1 day)`),
		types:     besideFunction(map[string]string{"FnOn": "AWS::Scheduler::Schedule", "FnOnRole": "AWS::IAM::Role"}),
		values: map[string]string{
			"FnOn Properties Name": `FnOn`,
			"FnOnRole Properties Policies 0 PolicyDocument Statement 0 Resource": `!GetAtt [Fn, Arn]`,
		},
	}, {
		reason: "Cognito edits the user pool",
		resources: functionWithEvent("Cognito", `UserPool: !Ref Users, Trigger: [PreSignUp, CustomMessage]`) + `
  Users: {Type: "AWS::Cognito::UserPool"}`,
		types: besideFunction(map[string]string{"Users": "AWS::Cognito::UserPool", "FnCognitoPermission": permission}),
		values: map[string]string{
			"Users Properties LambdaConfig": `{PreSignUp: !GetAtt [Fn, Arn], CustomMessage: !GetAtt [Fn, Arn]}`,
		},
	}, {
		reason:    "CloudWatchLogs is a subscription filter",
		resources: functionWithEvent("CloudWatchLogs", `LogGroupName: app, FilterPattern: ERROR`),
		types:     besideFunction(map[string]string{"FnOn": "AWS::Logs::SubscriptionFilter", "FnOnPermission": permission}),
		values: map[string]string{
			"FnOn Properties": `{LogGroupName: app, FilterPattern: ERROR, DestinationArn: !GetAtt [Fn, Arn]}`,
		},
	}, {
		reason:    "IoTRule is a topic rule",
		resources: functionWithEvent("IoTRule", `Sql: query`),
		types:     besideFunction(map[string]string{"FnOn": "AWS::IoT::TopicRule", "FnOnPermission": permission}),
		values: map[string]string{
			"FnOn Properties TopicRulePayload Sql":     `query`,
			"FnOn Properties TopicRulePayload Actions": `[{Lambda: {FunctionArn: !GetAtt [Fn, Arn]}}]`,
		},
	}, {
		reason:    "AlexaSkill is only a permission",
		resources: functionWithEvent("AlexaSkill", `SkillId: skill`),
		types:     besideFunction(map[string]string{"FnOnPermission": permission}),
		values: map[string]string{
			"FnOnPermission Properties Principal":        `alexa-appkit.amazon.com`,
			"FnOnPermission Properties EventSourceToken": `skill`,
		},
	}})
}

func TestEventsThatArePolled(t *testing.T) {
	t.Parallel()
	const (
		sourceArn  = "FnOn Properties EventSourceArn"
		managed    = "FnRole Properties ManagedPolicyArns 1"
		policyName = "FnRole Properties Policies 0 PolicyName"
		statements = "FnRole Properties Policies 0 PolicyDocument Statement "
		basicAuth  = `SourceAccessConfigurations: [{Type: BASIC_AUTH, URI: secret}]`
	)
	checkExpansions(t, []expansion{{
		reason:    "SQS",
		resources: functionWithEvent("SQS", `Queue: jobs`),
		types:     besideFunction(map[string]string{"FnOn": "AWS::Lambda::EventSourceMapping"}),
		values:    map[string]string{sourceArn: `jobs`, managed: awsPolicy("service-role/AWSLambdaSQSQueueExecutionRole")},
	}, {
		reason:    "Kinesis",
		resources: functionWithEvent("Kinesis", `Stream: s, StartingPosition: LATEST`),
		values:    map[string]string{sourceArn: `s`, managed: awsPolicy("service-role/AWSLambdaKinesisExecutionRole")},
	}, {
		reason: "DynamoDB, where the Type of a destination asks for a grant",
		resources: functionWithEvent("DynamoDB", `Stream: s, StartingPosition: LATEST,
      DestinationConfig: {OnFailure: {Type: SQS, Destination: failed}}`),
		values: map[string]string{
			managed:                             awsPolicy("service-role/AWSLambdaDynamoDBExecutionRole"),
			statements + "0 Resource":           `failed`,
			"FnOn Properties DestinationConfig": `{OnFailure: {Destination: failed}}`,
		},
	}, {
		reason: "MSK, with a client certificate",
		resources: functionWithEvent("MSK", `Stream: s, StartingPosition: LATEST, Topics: [t], ConsumerGroupId: g,
      SourceAccessConfigurations: [{Type: CLIENT_CERTIFICATE_TLS_AUTH, URI: secret}]`),
		values: map[string]string{
			"FnOn Properties AmazonManagedKafkaEventSourceConfig": `{ConsumerGroupId: g}`,
			statements + "0 Resource":                             `secret`,
		},
	}, {
		reason:    "MQ, with a policy that is named after the event",
		resources: functionWithEvent("MQ", `Broker: broker, Queues: [q], DynamicPolicyName: true, `+basicAuth),
		values: map[string]string{
			policyName:                `FnOnAMQPolicy`,
			statements + "0 Resource": `secret`,
			statements + "1 Resource": `broker`,
		},
	}, {
		reason: "SelfManagedKafka, in a VPC",
		resources: functionWithEvent("SelfManagedKafka", `KafkaBootstrapServers: [k], Topics: [t],
      SourceAccessConfigurations:
        [{Type: BASIC_AUTH, URI: secret}, {Type: VPC_SUBNET, URI: s}, {Type: VPC_SECURITY_GROUP, URI: g}]`),
		values: map[string]string{
			"FnOn Properties SelfManagedEventSource": `{Endpoints: {KafkaBootstrapServers: [k]}}`,
			statements + "0 Resource":                `secret`,
			statements + "1 Action 0":                `ec2:CreateNetworkInterface`,
		},
	}, {
		reason:    "DocumentDB",
		resources: functionWithEvent("DocumentDB", `Cluster: db, DatabaseName: shop, StartingPosition: LATEST, `+basicAuth),
		values: map[string]string{
			"FnOn Properties DocumentDBEventSourceConfig": `{DatabaseName: shop}`,
			policyName:                `SamAutoGeneratedDocumentDBPolicy`,
			statements + "3 Resource": `db`,
		},
	}})
}
