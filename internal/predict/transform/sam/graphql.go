package sam

import (
	"cmp"
	"strconv"
)

func (r *resource) graphQLAPI() {
	api := field("ApiId", r.getAtt(r.id, "ApiId"))
	props := overlay(without(r.props, "SchemaInline", "SchemaUri", "DataSources", "Functions", "Resolvers", "ApiKeys", "Cache", "DomainName"), field("Tags", tags(r.get("Tags"))))
	r.main(r.id, "AppSync::GraphQLApi", props)
	r.add(r.id+"Schema", "AppSync::GraphQLSchema", r.object(api, field("Definition", r.get("SchemaInline")), field("DefinitionS3Location", r.get("SchemaUri"))))
	if r.get("Logging").Str() != "false" && r.get("Logging", "CloudWatchLogsRoleArn") == nil {
		r.serviceRole(r.at, r.id+"CloudWatchRole", "appsync", "", nil, field("ManagedPolicyArns", r.list(r.managedPolicy("service-role/AWSAppSyncPushToCloudWatchLogs"))))
	}
	if cache := r.get("Cache"); cache != nil {
		r.add(r.id+"ApiCache", "AppSync::ApiCache", overlay(without(cache), api))
	}
	if domain := r.get("DomainName"); domain != nil {
		r.add(r.id+"DomainName", "AppSync::DomainName", domain)
		r.add(r.id+"DomainNameApiAssociation", "AppSync::DomainNameApiAssociation", r.object(api, field("DomainName", r.ref(r.id+"DomainName"))))
	}
	for _, f := range r.entries("ApiKeys") {
		r.add(r.id+f.Key, "AppSync::ApiKey", overlay(without(f.Value), api))
	}
	for _, f := range r.entries("Functions") {
		if f.Value.Get("Id") == nil {
			r.add(r.id+f.Key, "AppSync::FunctionConfiguration", overlay(without(f.Value), api))
		}
		if id := r.id + "NoneDataSource"; f.Value.Get("DataSource").Str() == "NONE" && r.t.get(id) == nil {
			r.add(id, "AppSync::DataSource", r.object(api, field("Name", r.text(id))))
		}
	}
	for _, parent := range r.entries("Resolvers") {
		for _, f := range r.entries("Resolvers", parent.Key) {
			a := at(f.Value.Pos)
			r.add(r.id+parent.Key+f.Key, "AppSync::Resolver",
				overlay(without(f.Value), api, field("TypeName", a.text(parent.Key)), field("FieldName", cmp.Or(f.Value.Get("FieldName"), a.text(f.Key)))))
		}
	}
	r.dataSources("DynamoDb", "DynamoDB", "Table")
	r.dataSources("Lambda", "Lambda", "Lambda")
	r.graphQLAuthorizers()
}

func (r *resource) dataSources(key, kind, connected string) {
	for _, f := range r.entries("DataSources", key) {
		a, id, source := at(f.Value.Pos), r.id+f.Key+kind+"DataSource", f.Value
		role := source.Get("ServiceRoleArn")
		if role == nil {
			role = r.serviceRole(a, id+"Role", "appsync", "", nil)
			on := cmp.Or(source.Get("TableArn"), source.Get("TableName"), source.Get("FunctionArn"))
			r.add(id+"To"+connected+"ConnectorPolicy", "IAM::ManagedPolicy",
				a.connectorPolicy(a.ref(id+"Role"), cmp.Or(source.Get("Permissions"), a.words("Read Write")), on))
		}
		r.add(id, "AppSync::DataSource", overlay(without(source, "Permissions"),
			field("ApiId", a.getAtt(r.id, "ApiId")), field("Name", cmp.Or(source.Get("Name"), a.text(f.Key))), field("ServiceRoleArn", role)))
	}
}

func (r *resource) graphQLAuthorizers() {
	count := 0
	for _, auth := range append([]*node{r.get("Auth")}, r.get("Auth", "Additional").Each()...) {
		if function := auth.Get("LambdaAuthorizer", "AuthorizerUri"); function != nil {
			count++
			r.add(r.id+"ToLambdaAuthConnector"+strconv.Itoa(count)+"WriteLambdaPermission", "Lambda::Permission",
				at(function.Pos).invokePermission(function, "appsync", field("SourceArn", r.ref(r.id))))
		}
	}
}
