package sam

import "testing"

// restAPIWith gives the REST API Api, with the stage v1, further properties, and a route to Fn.
func restAPIWith(props string) string {
	return functionWithEvent("Api", `RestApiId: !Ref Api, Path: /a, Method: get`) + `
  Api:
    Type: AWS::Serverless::Api
    Properties: {StageName: v1, ` + props + `}`
}

// besideRestAPI adds what restAPIWith always becomes to the types of other resources.
func besideRestAPI(types map[string]string) map[string]string {
	types["Api"] = "AWS::ApiGateway::RestApi"
	types["ApiDeployment"] = "AWS::ApiGateway::Deployment"
	types["Apiv1Stage"] = "AWS::ApiGateway::Stage"
	types["FnOnPermissionv1"] = "AWS::Lambda::Permission"
	return besideFunction(types)
}

func TestRestAPIs(t *testing.T) {
	t.Parallel()
	const (
		body      = "Api Properties Body "
		preflight = body + "paths /a options x-amazon-apigateway-integration responses default responseParameters "
		ownBody   = `DefinitionBody: {swagger: "2.0", paths: {/own: {get: {responses: {}}}}}`
	)
	checkExpansions(t, []expansion{{
		reason: "an event that names no API gets the implicit one",
		resources: functionWithEvent("Api", `Path: /a, Method: any,
      RequestParameters: [{method.request.querystring.q: {Required: true, Caching: true}}]`),
		types: besideFunction(map[string]string{
			"ServerlessRestApi":           "AWS::ApiGateway::RestApi",
			"ServerlessRestApiDeployment": "AWS::ApiGateway::Deployment",
			"ServerlessRestApiProdStage":  "AWS::ApiGateway::Stage",
			"FnOnPermissionProd":          "AWS::Lambda::Permission",
		}),
		values: map[string]string{
			"ServerlessRestApi Properties Body paths /a " + anyMethod + " parameters 0 in": `query`,
		},
	}, {
		reason:    "settings go to the API, its stage and its definition",
		resources: restAPIWith(`EndpointConfiguration: REGIONAL, Variables: {a: b}, BinaryMediaTypes: [image~1gif]`),
		types:     besideRestAPI(map[string]string{}),
		values: map[string]string{
			"Api Properties EndpointConfiguration":          `{Types: [REGIONAL]}`,
			"Apiv1Stage Properties Variables":               `{a: b}`,
			body + "x-amazon-apigateway-binary-media-types": `[image/gif]`,
		},
	}, {
		reason:    "an author's definition gets no events",
		resources: restAPIWith(ownBody),
		values:    map[string]string{body + "paths /a": ``},
	}, {
		reason:    "unless it is merged",
		resources: restAPIWith(ownBody + `, MergeDefinitions: true`),
		values:    map[string]string{body + "paths /a get x-amazon-apigateway-integration type": `aws_proxy`},
	}, {
		reason:    "a preflight allows the path's methods",
		resources: restAPIWith(`Cors: "'*'"`),
		values:    map[string]string{preflight + "method.response.header.Access-Control-Allow-Methods": `"'GET,OPTIONS'"`},
	}, {
		reason:    "gateway responses are written into the definition",
		resources: restAPIWith(`GatewayResponses: {DEFAULT_4XX: {ResponseParameters: {Headers: {Why: x}}}}`),
		values: map[string]string{
			body + "x-amazon-apigateway-gateway-responses DEFAULT_4XX responseParameters": `
  {gatewayresponse.header.Why: x}`,
		},
	}, {
		reason: "a Lambda authorizer may be invoked by the API",
		resources: restAPIWith(`Auth: {Authorizers: {Check:
      {FunctionArn: check, FunctionPayloadType: REQUEST, Identity: {Headers: [Token], Context: [user]}}}}`),
		types: besideRestAPI(map[string]string{"ApiCheckAuthorizerPermission": "AWS::Lambda::Permission"}),
		values: map[string]string{
			body + "securityDefinitions Check " + authorizerKey + " identitySource": `
  "method.request.header.Token, context.user"`,
		},
	}, {
		reason:    "a usage plan of its own",
		resources: restAPIWith(`Auth: {UsagePlan: {CreateUsagePlan: PER_API}}`),
		types: besideRestAPI(map[string]string{
			"ApiUsagePlan":    "AWS::ApiGateway::UsagePlan",
			"ApiApiKey":       "AWS::ApiGateway::ApiKey",
			"ApiUsagePlanKey": "AWS::ApiGateway::UsagePlanKey",
		}),
	}, {
		reason:   "a shared usage plan lists the stage of every API",
		sections: `Globals: {Api: {Auth: {UsagePlan: {CreateUsagePlan: SHARED}}}}`,
		resources: restAPIWith(``) + `
  Other: {Type: "AWS::Serverless::Api", Properties: {StageName: v2}}`,
		values: map[string]string{
			"ServerlessUsagePlan Properties ApiStages": `
  [{ApiId: !Ref Api, Stage: !Ref Apiv1Stage}, {ApiId: !Ref Other, Stage: !Ref Otherv2Stage}]`,
		},
	}, {
		reason: "a domain has mappings and records",
		resources: restAPIWith(`Domain: {DomainName: example.com, CertificateArn: c, BasePath: [/a-b],
      Route53: {HostedZoneId: Z, IpV6: true}}`),
		types: besideRestAPI(map[string]string{
			"ApiGatewayDomainName": "AWS::ApiGateway::DomainName",
			"ApiabBasePathMapping": "AWS::ApiGateway::BasePathMapping",
			"RecordSetGroup":       "AWS::Route53::RecordSetGroup",
		}),
		values: map[string]string{
			"ApiGatewayDomainName Properties RegionalCertificateArn": `c`,
			"ApiabBasePathMapping Properties BasePath":               `ab`,
			"RecordSetGroup Properties RecordSets 1 Type":            `AAAA`,
		},
	}, {
		reason: "a private domain has other types",
		resources: restAPIWith(`Domain: {DomainName: example.com, CertificateArn: c, EndpointConfiguration: PRIVATE,
      AccessAssociation: {VpcEndpointId: vpce-1}}`),
		types: besideRestAPI(map[string]string{
			"ApiGatewayDomainNameV2":      "AWS::ApiGateway::DomainNameV2",
			"ApiBasePathMapping":          "AWS::ApiGateway::BasePathMappingV2",
			"DomainNameAccessAssociation": "AWS::ApiGateway::DomainNameAccessAssociation",
		}),
	}})
}

func TestV2APIs(t *testing.T) {
	t.Parallel()
	checkExpansions(t, []expansion{{
		reason:    "an event without a path is the implicit HTTP API's default route",
		resources: functionWithEvent("HttpApi", ``),
		types: besideFunction(map[string]string{
			"ServerlessHttpApi":                       "AWS::ApiGatewayV2::Api",
			"ServerlessHttpApiApiGatewayDefaultStage": "AWS::ApiGatewayV2::Stage",
			"FnOnPermission":                          "AWS::Lambda::Permission",
		}),
		values: map[string]string{
			"ServerlessHttpApi Properties Body paths $default " + anyMethod + " isDefaultRoute": `true`,
		},
	}, {
		reason: "an HTTP API has CORS and tags in its definition, and an event's settings in its stage",
		resources: functionWithEvent("HttpApi", `ApiId: !Ref Api, Path: /a, Method: get,
      RouteSettings: {ThrottlingBurstLimit: 3}`) + `
  Api:
    Type: AWS::Serverless::HttpApi
    Properties:
      StageName: v1
      Tags: {a: b}
      CorsConfiguration: {AllowOrigins: [o]}
      Domain: {DomainName: example.com, CertificateArn: c, BasePath: /shop/}`,
		values: map[string]string{
			"Api Properties Body x-amazon-apigateway-cors": `{allowOrigins: [o]}`,
			"Api Properties Body tags 0":                   `{name: a, x-amazon-apigateway-tag-value: b}`,
			"Apiv1Stage Properties RouteSettings":          `{GET /a: {ThrottlingBurstLimit: 3}}`,
			"ApishopApiMapping Properties ApiMappingKey":   `shop`,
			"ApiGatewayDomainNameV2 Type":                  `AWS::ApiGatewayV2::DomainName`,
		},
	}, {
		reason: "a WebSocket API has resources for each route, and guards $connect",
		resources: `
  Chat:
    Type: AWS::Serverless::WebSocketApi
    Properties:
      RouteSelectionExpression: $request.body.action
      Auth: {AuthType: CUSTOM, AuthArn: check}
      Routes: {$connect: {FunctionArn: join}}`,
		types: map[string]string{
			"Chat":                     "AWS::ApiGatewayV2::Api",
			"ChatDefaultStage":         "AWS::ApiGatewayV2::Stage",
			"ChatConnectRoute":         "AWS::ApiGatewayV2::Route",
			"ChatConnectIntegration":   "AWS::ApiGatewayV2::Integration",
			"ChatConnectPermission":    "AWS::Lambda::Permission",
			"ChatConnectAuthorizer":    "AWS::ApiGatewayV2::Authorizer",
			"ChatAuthorizerPermission": "AWS::Lambda::Permission",
		},
		values: map[string]string{"ChatConnectRoute Properties AuthorizerId": `!Ref ChatConnectAuthorizer`},
	}})
}

func TestGraphQLAPIs(t *testing.T) {
	t.Parallel()
	checkExpansions(t, []expansion{{
		reason: "resolvers, functions and data sources refer to each other, and each source gets a role",
		resources: `
  G:
    Type: AWS::Serverless::GraphQLApi
    Properties:
      SchemaInline: schema
      Auth: {Type: AWS_LAMBDA, LambdaAuthorizer: {AuthorizerUri: check}}
      ApiKeys: {Key: {Description: d}}
      DataSources: {DynamoDb: {Orders: {TableName: orders}}, Lambda: {Work: {FunctionArn: work}}}
      Functions:
        Load: {DataSource: Orders, InlineCode: c, Runtime: {Name: APPSYNC_JS, Version: 1.0.0}}
        Shape: {DataSource: NONE, InlineCode: c, Runtime: {Name: APPSYNC_JS, Version: 1.0.0}}
      Resolvers: {Query: {order: {Pipeline: [Load], Runtime: {Name: APPSYNC_JS, Version: 1.0.0}}}}`,
		types: map[string]string{
			"G":                             "AWS::AppSync::GraphQLApi",
			"GSchema":                       "AWS::AppSync::GraphQLSchema",
			"GKey":                          "AWS::AppSync::ApiKey",
			"GCloudWatchRole":               "AWS::IAM::Role",
			"GLoad":                         "AWS::AppSync::FunctionConfiguration",
			"GShape":                        "AWS::AppSync::FunctionConfiguration",
			"GQueryorder":                   "AWS::AppSync::Resolver",
			"GNoneDataSource":               "AWS::AppSync::DataSource",
			"GOrdersDynamoDBDataSource":     "AWS::AppSync::DataSource",
			"GOrdersDynamoDBDataSourceRole": "AWS::IAM::Role",
			"GWorkLambdaDataSource":         "AWS::AppSync::DataSource",
			"GWorkLambdaDataSourceRole":     "AWS::IAM::Role",

			"GOrdersDynamoDBDataSourceToTableConnectorPolicy": "AWS::IAM::ManagedPolicy",
			"GWorkLambdaDataSourceToLambdaConnectorPolicy":    "AWS::IAM::ManagedPolicy",
			"GToLambdaAuthConnector1WriteLambdaPermission":    "AWS::Lambda::Permission",
		},
		values: map[string]string{
			"GLoad Properties DataSourceName":                 `!GetAtt [GOrdersDynamoDBDataSource, Name]`,
			"GQueryorder Properties PipelineConfig Functions": `[!GetAtt [GLoad, FunctionId]]`,
		},
	}})
}
