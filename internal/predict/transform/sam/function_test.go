package sam

import "testing"

// functionWith gives the resource Fn, with further properties in YAML's flow style.
func functionWith(props string) string {
	return `
  Fn:
    Type: AWS::Serverless::Function
    Properties: {Runtime: python3.13, Handler: app.run, CodeUri: "s3://code/app.zip", ` + props + `}`
}

// awsPolicy gives the YAML for the ARN of an AWS managed policy.
func awsPolicy(pathAndName string) string {
	return `!Sub "arn:${AWS::Partition}:iam::aws:policy/` + pathAndName + `"`
}

func TestFunctions(t *testing.T) {
	t.Parallel()
	checkExpansions(t, []expansion{{
		reason:    "a function gets a role that may log",
		resources: functionWith(`Tags: {team: shop}`),
		types:     map[string]string{"Fn": "AWS::Lambda::Function", "FnRole": "AWS::IAM::Role"},
		values: map[string]string{
			"Fn Properties Code":                    `{S3Bucket: code, S3Key: app.zip}`,
			"Fn Properties Role":                    `!GetAtt [FnRole, Arn]`,
			"Fn Properties Tags":                    `[{Key: "lambda:createdBy", Value: SAM}, {Key: team, Value: shop}]`,
			"FnRole Properties ManagedPolicyArns 0": awsPolicy("service-role/AWSLambdaBasicExecutionRole"),
		},
	}, {
		reason:    "the author's role takes the place of the generated one",
		resources: functionWith(`Role: own`),
		types:     map[string]string{"Fn": "AWS::Lambda::Function"},
		values:    map[string]string{"Fn Properties Role": `own`},
	}, {
		reason:    "a role is generated for the empty branch of an Fn::If",
		sections:  `Conditions: {HasRole: !Equals [a, b]}`,
		resources: functionWith(`Role: !If [HasRole, own, !Ref "AWS::NoValue"]`),
		values:    map[string]string{"Fn Properties Role": `!If [HasRole, own, !GetAtt [FnRole, Arn]]`},
	}, {
		reason: "tracing, a VPC and a dead-letter queue each bring a grant",
		resources: functionWith(`Tracing: Active, VpcConfig: {SubnetIds: [s], SecurityGroupIds: [g]},
      DeadLetterQueue: {Type: SNS, TargetArn: dead}`),
		values: map[string]string{
			"Fn Properties TracingConfig":                                      `{Mode: Active}`,
			"Fn Properties DeadLetterConfig":                                   `{TargetArn: dead}`,
			"FnRole Properties ManagedPolicyArns 1":                            awsPolicy("AWSXrayWriteOnlyAccess"),
			"FnRole Properties ManagedPolicyArns 2":                            awsPolicy("service-role/AWSLambdaVPCAccessExecutionRole"),
			"FnRole Properties Policies 0 PolicyDocument Statement 0 Action 0": `sns:Publish`,
		},
	}, {
		reason: "Policies takes names, templates and documents, and attaches nothing twice",
		resources: functionWith(`Policies: [AWSLambdaBasicExecutionRole, AmazonS3FullAccess,
      {AWSSecretsManagerGetSecretValuePolicy: {SecretArn: secret}},
      {Statement: [{Effect: Allow, Action: "kms:Decrypt", Resource: key}]}]`),
		values: map[string]string{
			"FnRole Properties ManagedPolicyArns 1":                            awsPolicy("AmazonS3FullAccess"),
			"FnRole Properties ManagedPolicyArns 2":                            ``,
			"FnRole Properties Policies 0 PolicyName":                          `FnRolePolicy2`,
			"FnRole Properties Policies 0 PolicyDocument Statement 0 Action":   `["secretsmanager:GetSecretValue"]`,
			"FnRole Properties Policies 1 PolicyDocument Statement 0 Resource": `key`,
		},
	}, {
		reason:    "Globals merge maps, join lists and yield to the function's own values",
		sections:  `Globals: {Function: {Timeout: 5, Layers: [a], Environment: {Variables: {A: x, B: x}}}}`,
		resources: functionWith(`Timeout: 9, Layers: [b], Environment: {Variables: {B: z}}`),
		values: map[string]string{
			"Fn Properties Timeout":               `9`,
			"Fn Properties Layers":                `[a, b]`,
			"Fn Properties Environment Variables": `{A: x, B: z}`,
		},
	}, {
		reason:    "IgnoreGlobals leaves out what it lists",
		sections:  `Globals: {Function: {Timeout: 5, MemorySize: 256}}`,
		resources: functionWith(``) + "\n    IgnoreGlobals: [Timeout]",
		values:    map[string]string{"Fn Properties Timeout": ``, "Fn Properties MemorySize": `256`},
	}, {
		reason:    "generated resources share the condition and the deletion policy",
		sections:  `Conditions: {IsOn: !Equals [a, b]}`,
		resources: functionWith(``) + "\n    Condition: IsOn\n    DeletionPolicy: Retain",
		values:    map[string]string{"FnRole Condition": `IsOn`, "FnRole DeletionPolicy": `Retain`},
	}, {
		reason:    "a URL without authentication is open to everyone",
		resources: functionWith(`Role: own, FunctionUrlConfig: {AuthType: NONE}`),
		types: map[string]string{
			"Fn":                           "AWS::Lambda::Function",
			"FnUrl":                        "AWS::Lambda::Url",
			"FnUrlPublicPermissions":       "AWS::Lambda::Permission",
			"FnURLInvokeAllowPublicAccess": "AWS::Lambda::Permission",
		},
		values: map[string]string{"FnUrlPublicPermissions Properties Principal": `"*"`},
	}, {
		reason:    "a URL that IAM guards needs no permission",
		resources: functionWith(`Role: own, FunctionUrlConfig: {AuthType: AWS_IAM}`),
		types:     map[string]string{"Fn": "AWS::Lambda::Function", "FnUrl": "AWS::Lambda::Url"},
	}, {
		reason: "a destination is generated only where the author names none",
		resources: functionWith(`EventInvokeConfig: {DestinationConfig:
      {OnSuccess: {Type: SNS, Destination: topic}, OnFailure: {Type: SQS}}}`),
		types: map[string]string{
			"Fn":                                "AWS::Lambda::Function",
			"FnRole":                            "AWS::IAM::Role",
			"FnEventInvokeConfig":               "AWS::Lambda::EventInvokeConfig",
			"FnEventInvokeConfigOnFailureQueue": "AWS::SQS::Queue",
		},
		values: map[string]string{
			"FnEventInvokeConfig Properties DestinationConfig": `{OnSuccess: {Destination: topic},
  OnFailure: {Destination: !GetAtt [FnEventInvokeConfigOnFailureQueue, Arn]}}`,
			"FnRole Properties Policies 0 PolicyName": `FnEventInvokeConfigOnSuccessSNSPolicy`,
		},
	}, {
		reason: "an alias has a retained version, and references to both are redirected",
		resources: functionWith(`Role: own, AutoPublishAlias: blue-1, DeploymentPreference: {Type: AllAtOnce}`) + `
  Note: {Type: "AWS::SSM::Parameter", Properties: {Value: !Ref Fn.Alias, Name: !Sub "${Fn.Version.Version}"}}`,
		types: map[string]string{
			"Fn":                              "AWS::Lambda::Function",
			"FnVersion":                       "AWS::Lambda::Version",
			"FnAliasblueD1":                   "AWS::Lambda::Alias",
			"FnDeploymentGroup":               "AWS::CodeDeploy::DeploymentGroup",
			"ServerlessDeploymentApplication": "AWS::CodeDeploy::Application",
			"CodeDeployServiceRole":           "AWS::IAM::Role",
			"Note":                            "AWS::SSM::Parameter",
		},
		values: map[string]string{
			"FnVersion DeletionPolicy": `Retain`,
			"Note Properties":          `{Value: !Ref FnAliasblueD1, Name: !Sub "${FnVersion.Version}"}`,
		},
	}})
}
