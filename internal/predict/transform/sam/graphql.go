package sam

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

func (r *resource) graphQLAPI() {
	api := field("ApiId", r.getAtt(r.id, "ApiId"))
	props := without(r.props, "SchemaInline", "SchemaUri", "DataSources", "Functions", "Resolvers", "ApiKeys", "Cache", "DomainName", "Auth", "Logging")
	r.main(r.id, "AppSync::GraphQLApi", overlay(overlay(props, r.graphQLAuth().Entries()...),
		field("Name", cmp.Or(r.get("Name"), r.text(r.id))), field("LogConfig", r.logConfig())))
	r.add(r.id+"Schema", "AppSync::GraphQLSchema", r.object(api, field("Definition", r.get("SchemaInline")), field("DefinitionS3Location", r.get("SchemaUri"))))
	if cache := r.get("Cache"); cache != nil {
		r.add(r.id+"ApiCache", "AppSync::ApiCache", overlay(without(cache), api))
	}
	if domain := r.get("DomainName"); domain != nil {
		r.add(r.id+"DomainName", "AppSync::DomainName", domain)
		r.add(r.id+"DomainNameApiAssociation", "AppSync::DomainNameApiAssociation", r.object(api, field("DomainName", r.ref(r.id+"DomainName"))))
	}
	for _, f := range r.entries("ApiKeys") {
		r.add(r.id+f.Key, "AppSync::ApiKey", overlay(without(f.Value, "ExpiresOn"), api, field("Expires", f.Value.Get("ExpiresOn"))))
	}
	r.resolvers(api, r.graphQLFunctions(api, r.dataSources(api)))
}

func (r *resource) logConfig() *node {
	logging := r.get("Logging")
	if logging.Str() == "false" {
		return nil
	}
	role := logging.Get("CloudWatchLogsRoleArn")
	if role == nil {
		role = r.serviceRole(r.at, r.id+"CloudWatchRole", "appsync", field("ManagedPolicyArns", r.list(r.managedPolicy("AWSAppSyncPushToCloudWatchLogs"))))
	}
	return r.of(logging).object(field("CloudWatchLogsRoleArn", role), field("ExcludeVerboseContent", given(logging.Get("ExcludeVerboseContent"))),
		field("FieldLogLevel", cmp.Or(logging.Get("FieldLogLevel"), r.text("ALL"))))
}

// graphQLAuth gives the API's properties for its ways to sign in, and lets it call their functions.
func (r *resource) graphQLAuth() *node {
	count := 0
	provider := func(auth *node) *node {
		if function := auth.Get("LambdaAuthorizer", "AuthorizerUri"); function != nil {
			count++
			a := at(function.Pos)
			r.connect(r.id+"ToLambdaAuthConnector"+strconv.Itoa(count), "",
				a.end("AppSync::GraphQLApi", field("ResourceId", a.getAtt(r.id, "ApiId"))), a.end("Lambda::Function", field("Arn", function)), a.words("Write"))
		}
		return r.of(auth).object(field("AuthenticationType", auth.Get("Type")), field("LambdaAuthorizerConfig", auth.Get("LambdaAuthorizer")),
			field("OpenIDConnectConfig", auth.Get("OpenIDConnect")), field("UserPoolConfig", auth.Get("UserPool")))
	}
	auth := r.known(r.get("Auth"), "Auth")
	first := provider(auth)
	return first.With("AdditionalAuthenticationProviders", given(r.known(auth.Get("Additional"), "Auth.Additional")).Rebuild(func(other *node) *node {
		if pool := other.Get("UserPool"); pool != nil { // only the first way in has a default action
			other = other.With("UserPool", without(pool, "DefaultAction"))
		}
		return provider(other)
	}))
}

// end describes one end of a connector.
func (a at) end(resourceType string, attribute template.Field) *node {
	return a.object(field("Type", a.text("AWS::"+resourceType)), attribute)
}

// dataSources adds the data sources, and gives their logical IDs by key.
func (r *resource) dataSources(api template.Field) map[string]string {
	ids := map[string]string{}
	add := func(f template.Field, service, connected string, to, permissions *node, config ...template.Field) {
		a, id, role := at(f.Value.Pos), r.id+f.Key+service+"DataSource", f.Value.Get("ServiceRoleArn")
		if ids[f.Key] = id; role == nil {
			role = r.serviceRole(a, id+"Role", "appsync")
			if !r.connect(id+"To"+connected+"Connector", "", a.end("AppSync::DataSource", field("RoleName", a.ref(id+"Role"))), to, permissions) {
				r.gap("what the data source "+f.Key+" is granted is not known", f.Value)
			}
		}
		r.add(id, "AppSync::DataSource", overlay(a.object(config...), api,
			field("Name", cmp.Or(f.Value.Get("Name"), a.text(f.Key))), field("Description", f.Value.Get("Description")), field("ServiceRoleArn", role)))
	}
	for _, f := range r.entries("DataSources", "DynamoDb") {
		a, get := at(f.Value.Pos), f.Value.Get
		region := cmp.Or(get("Region"), a.ref("AWS::Region"))
		table := cmp.Or(get("TableArn"), a.join(a.sub("arn:${AWS::Partition}:dynamodb:"), region, a.sub(":${AWS::AccountId}:table/"), get("TableName")))
		add(f, "DynamoDB", "Table", a.end("DynamoDB::Table", field("Arn", table)), cmp.Or(given(get("Permissions")), a.words("Read Write")),
			field("Type", a.text("AMAZON_DYNAMODB")), field("DynamoDBConfig", a.object(field("AwsRegion", region), field("TableName", get("TableName")),
				field("UseCallerCredentials", given(get("UseCallerCredentials"))), field("Versioned", given(get("Versioned"))), field("DeltaSyncConfig", get("DeltaSync")))))
	}
	for _, f := range r.entries("DataSources", "Lambda") {
		a, function := at(f.Value.Pos), f.Value.Get("FunctionArn")
		add(f, "Lambda", "Lambda", a.end("Lambda::Function", field("Arn", function)), a.words("Write"),
			field("Type", a.text("AWS_LAMBDA")), field("LambdaConfig", wrap("LambdaFunctionArn", function)))
	}
	return ids
}

// graphQLFunctions adds the functions of pipelines, and gives what refers to each, by key.
func (r *resource) graphQLFunctions(api template.Field, sources map[string]string) map[string]*node {
	functions := map[string]*node{}
	for _, f := range r.entries("Functions") {
		a, source := at(f.Value.Pos), f.Value.Get("DataSource")
		if functions[f.Key] = f.Value.Get("Id"); functions[f.Key] != nil {
			continue
		}
		id := sources[source.Str()]
		if strings.EqualFold(source.Str(), "none") {
			if id = r.id + "NoneDataSource"; r.t.get(id) == nil {
				r.add(id, "AppSync::DataSource", r.object(api, field("Name", r.text(id)), field("Type", r.text("NONE"))))
			}
		}
		if id != "" {
			source = at(source.Pos).getAtt(id, "Name")
		}
		functions[f.Key] = a.getAtt(r.id+f.Key, "FunctionId")
		r.add(r.id+f.Key, "AppSync::FunctionConfiguration",
			overlay(without(f.Value, "DataSource"), api, field("Name", cmp.Or(f.Value.Get("Name"), a.text(f.Key))), field("DataSourceName", source)))
	}
	return functions
}

func (r *resource) resolvers(api template.Field, functions map[string]*node) {
	for _, parent := range r.entries("Resolvers") {
		for _, f := range r.entries("Resolvers", parent.Key) {
			a, props := at(f.Value.Pos), without(f.Value, "Pipeline")
			if len(pick(props, "InlineCode", "CodeUri")) == 0 { // SAM's own code comes with its own runtime
				props = without(props, "Runtime")
			}
			steps := f.Value.Get("Pipeline").Rebuild(func(step *node) *node { return cmp.Or(functions[step.Text], step) })
			r.add(r.id+parent.Key+f.Key, "AppSync::Resolver", overlay(props, api, field("PipelineConfig", wrap("Functions", steps)),
				field("TypeName", a.text(parent.Key)), field("FieldName", cmp.Or(f.Value.Get("FieldName"), a.text(f.Key)))))
		}
	}
}
