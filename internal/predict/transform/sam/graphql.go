package sam

import (
	"cmp"
	"strconv"

	"github.com/cfn-gate/cfn-gate/internal/predict/transform/build"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// graphQLAPI is an AWS::Serverless::GraphQLApi being expanded.
type graphQLAPI struct {
	*resource
	// apiID is the property by which each generated resource names the API.
	apiID template.Field
	// lambdaAuthorizers counts those seen so far, because SAM numbers their permissions.
	lambdaAuthorizers int
	// dataSourceIDs gives the logical ID of each data source, by its key.
	dataSourceIDs map[string]string
	// functionIDs gives what refers to each pipeline function, by its key.
	functionIDs map[string]*node
}

// consumedByGraphQLAPI lists the properties that do not pass to the AWS::AppSync::GraphQLApi as they are.
var consumedByGraphQLAPI = []string{
	"SchemaInline", "SchemaUri", "DataSources", "Functions", "Resolvers",
	"ApiKeys", "Cache", "DomainName", "Auth", "Logging",
}

func expandGraphQLAPI(r *resource) {
	g := &graphQLAPI{
		resource:      r,
		apiID:         field("ApiId", r.GetAtt(r.id, "ApiId")),
		dataSourceIDs: map[string]string{},
		functionIDs:   map[string]*node{},
	}
	auth := g.addAuth()
	logConfig := g.addLogging()
	api := build.Overlay(build.Without(g.props, consumedByGraphQLAPI...), auth.Entries()...)
	g.addMain(g.id, "AWS::AppSync::GraphQLApi", build.Overlay(api,
		field("Name", cmp.Or(g.get("Name"), g.Text(g.id))),
		field("LogConfig", logConfig),
	))
	g.add(g.id+"Schema", "AWS::AppSync::GraphQLSchema", g.Object(
		g.apiID,
		field("Definition", g.get("SchemaInline")),
		field("DefinitionS3Location", g.get("SchemaUri")),
	))
	if cache := g.get("Cache"); cache != nil {
		g.add(g.id+"ApiCache", "AWS::AppSync::ApiCache", build.Overlay(build.Without(cache), g.apiID))
	}
	g.addDomainName()
	for _, entry := range g.entries("ApiKeys") {
		key := build.Without(entry.Value, "ExpiresOn")
		key = build.Overlay(key, g.apiID, field("Expires", entry.Value.Get("ExpiresOn")))
		g.add(g.id+entry.Key, "AWS::AppSync::ApiKey", key)
	}

	// Resolvers refer to functions, and functions to data sources.
	for _, entry := range g.entries("DataSources", "DynamoDb") {
		g.addDataSource(entry.Key, entry.Value, dynamoDBSource(entry.Value))
	}
	for _, entry := range g.entries("DataSources", "Lambda") {
		g.addDataSource(entry.Key, entry.Value, lambdaSource(entry.Value))
	}
	for _, entry := range g.entries("Functions") {
		g.addFunction(entry.Key, entry.Value)
	}
	for _, graphQLType := range g.entries("Resolvers") {
		for _, entry := range g.entries("Resolvers", graphQLType.Key) {
			g.addResolver(graphQLType.Key, entry.Key, entry.Value)
		}
	}
}

func (g *graphQLAPI) addDomainName() {
	domain := g.get("DomainName")
	if domain == nil {
		return
	}
	id := g.id + "DomainName"
	g.add(id, "AWS::AppSync::DomainName", domain)
	association := g.Object(g.apiID, field("DomainName", g.Ref(id)))
	g.add(id+"ApiAssociation", "AWS::AppSync::DomainNameApiAssociation", association)
}

// addLogging gives the API's LogConfig, and adds its role unless the author names one. Logging is on by default.
func (g *graphQLAPI) addLogging() *node {
	logging := g.get("Logging")
	if logging.Str() == "false" {
		return nil
	}
	roleArn := logging.Get("CloudWatchLogsRoleArn")
	if roleArn == nil {
		policies := g.List(managedPolicy(g.At, "AWSAppSyncPushToCloudWatchLogs"))
		roleArn = g.addServiceRole(g.At, g.id+"CloudWatchRole", "appsync.amazonaws.com",
			field("ManagedPolicyArns", policies))
	}
	return g.MovedTo(logging).Object(
		field("CloudWatchLogsRoleArn", roleArn),
		field("ExcludeVerboseContent", given(logging.Get("ExcludeVerboseContent"))),
		field("FieldLogLevel", cmp.Or(logging.Get("FieldLogLevel"), g.Text("ALL"))),
	)
}

// addAuth gives the API's properties for its ways to sign in, and lets it call their functions.
func (g *graphQLAPI) addAuth() *node {
	auth := g.literal(g.get("Auth"), "Auth")
	first := g.addAuthProvider(auth)
	additional := given(g.literal(auth.Get("Additional"), "Auth.Additional"))
	providers := additional.Rebuild(func(other *node) *node {
		// Only the first way to sign in has a default action.
		if pool := other.Get("UserPool"); pool != nil {
			other = other.With("UserPool", build.Without(pool, "DefaultAction"))
		}
		return g.addAuthProvider(other)
	})
	return first.With("AdditionalAuthenticationProviders", providers)
}

// addAuthProvider gives the properties for one way to sign in, and lets the API call its function if it has one.
func (g *graphQLAPI) addAuthProvider(auth *node) *node {
	if functionArn := auth.Get("LambdaAuthorizer", "AuthorizerUri"); functionArn != nil {
		g.lambdaAuthorizers++
		a := at(functionArn)
		g.connect(connection{
			idPrefix:    g.id + "ToLambdaAuthConnector" + strconv.Itoa(g.lambdaAuthorizers),
			source:      newEnd(a, "AWS::AppSync::GraphQLApi", field("ResourceId", a.GetAtt(g.id, "ApiId"))),
			destination: newEnd(a, "AWS::Lambda::Function", field("Arn", functionArn)),
			permissions: a.Texts("Write"),
		})
	}
	return g.MovedTo(auth).Object(
		field("AuthenticationType", auth.Get("Type")),
		field("LambdaAuthorizerConfig", auth.Get("LambdaAuthorizer")),
		field("OpenIDConnectConfig", auth.Get("OpenIDConnect")),
		field("UserPoolConfig", auth.Get("UserPool")),
	)
}

// addFunction adds a function for pipelines, unless its settings give the Id of one that exists.
func (g *graphQLAPI) addFunction(key string, settings *node) {
	if existing := settings.Get("Id"); existing != nil {
		g.functionIDs[key] = existing
		return
	}
	a := at(settings)
	id := g.id + key
	g.functionIDs[key] = a.GetAtt(id, "FunctionId")
	sourceName := g.dataSourceName(settings.Get("DataSource"))
	g.add(id, "AWS::AppSync::FunctionConfiguration", build.Overlay(build.Without(settings, "DataSource"),
		g.apiID,
		field("Name", cmp.Or(settings.Get("Name"), a.Text(key))),
		field("DataSourceName", sourceName),
	))
}

func (g *graphQLAPI) addResolver(typeName, key string, settings *node) {
	a := at(settings)
	resolver := build.Without(settings, "Pipeline")
	if !hasAnyKey(resolver, "InlineCode", "CodeUri") {
		// SAM supplies the code, which comes with its own runtime.
		resolver = build.Without(resolver, "Runtime")
	}
	steps := settings.Get("Pipeline").Rebuild(func(step *node) *node {
		return cmp.Or(g.functionIDs[step.Text], step)
	})
	g.add(g.id+typeName+key, "AWS::AppSync::Resolver", build.Overlay(resolver,
		g.apiID,
		field("PipelineConfig", build.Wrap("Functions", steps)),
		field("TypeName", a.Text(typeName)),
		field("FieldName", cmp.Or(settings.Get("FieldName"), a.Text(key))),
	))
}
