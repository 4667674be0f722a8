package sam

import (
	"cmp"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/transform/build"
)

// dataSource has what differs between the kinds of a GraphQL API's data source.
type dataSource struct {
	// idEnding ends its ID. Its connector's ID adds connectorIDEnding to that.
	idEnding, connectorIDEnding string
	// props are the properties that only this kind has.
	props *node
	// destination and permissions say what its role is connected to.
	destination, permissions *node
}

func dynamoDBSource(settings *node) dataSource {
	a := at(settings)
	region := cmp.Or(settings.Get("Region"), a.Ref("AWS::Region"))
	tableName := settings.Get("TableName")
	tableArn := settings.Get("TableArn")
	if tableArn == nil {
		start := a.Sub("arn:${AWS::Partition}:dynamodb:")
		tableArn = a.Join(start, region, a.Sub(":${AWS::AccountId}:table/"), tableName)
	}
	config := a.Object(
		field("AwsRegion", region),
		field("TableName", tableName),
		field("UseCallerCredentials", given(settings.Get("UseCallerCredentials"))),
		field("Versioned", given(settings.Get("Versioned"))),
		field("DeltaSyncConfig", settings.Get("DeltaSync")),
	)
	return dataSource{
		idEnding:          "DynamoDBDataSource",
		connectorIDEnding: "ToTableConnector",
		props:             a.Object(field("Type", a.Text("AMAZON_DYNAMODB")), field("DynamoDBConfig", config)),
		destination:       newEnd(a, "AWS::DynamoDB::Table", field("Arn", tableArn)),
		permissions:       cmp.Or(given(settings.Get("Permissions")), a.Texts("Read", "Write")),
	}
}

func lambdaSource(settings *node) dataSource {
	a := at(settings)
	functionArn := settings.Get("FunctionArn")
	config := build.Wrap("LambdaFunctionArn", functionArn)
	return dataSource{
		idEnding:          "LambdaDataSource",
		connectorIDEnding: "ToLambdaConnector",
		props:             a.Object(field("Type", a.Text("AWS_LAMBDA")), field("LambdaConfig", config)),
		destination:       newEnd(a, "AWS::Lambda::Function", field("Arn", functionArn)),
		permissions:       a.Texts("Write"),
	}
}

// addDataSource adds a data source. Unless the author names a role, it adds one that may reach the table or function.
func (g *graphQLAPI) addDataSource(key string, settings *node, source dataSource) {
	a := at(settings)
	id := g.id + key + source.idEnding
	g.dataSourceIDs[key] = id

	roleArn := settings.Get("ServiceRoleArn")
	if roleArn == nil {
		roleID := id + "Role"
		roleArn = g.addServiceRole(a, roleID, "appsync.amazonaws.com")
		connected := g.connect(connection{
			idPrefix:    id + source.connectorIDEnding,
			source:      newEnd(a, "AWS::AppSync::DataSource", field("RoleName", a.Ref(roleID))),
			destination: source.destination,
			permissions: source.permissions,
		})
		if !connected {
			g.gap("what the data source "+key+" is granted is not known", settings)
		}
	}
	g.add(id, "AWS::AppSync::DataSource", build.Overlay(source.props,
		g.apiID,
		field("Name", cmp.Or(settings.Get("Name"), a.Text(key))),
		field("Description", settings.Get("Description")),
		field("ServiceRoleArn", roleArn),
	))
}

// dataSourceName turns a function's DataSource into a name. It may be the key of one of the API's data sources,
// the word NONE, or already a name.
func (g *graphQLAPI) dataSourceName(source *node) *node {
	id := g.dataSourceIDs[source.Str()]
	if strings.EqualFold(source.Str(), "none") {
		id = g.addNoneDataSource()
	}
	if id == "" {
		return source
	}
	return at(source).GetAtt(id, "Name")
}

// addNoneDataSource adds, once, the data source for functions that call nothing. It gives its logical ID.
func (g *graphQLAPI) addNoneDataSource() string {
	id := g.id + "NoneDataSource"
	if g.t.get(id) == nil {
		props := g.Object(g.apiID, field("Name", g.Text(id)), field("Type", g.Text("NONE")))
		g.add(id, "AWS::AppSync::DataSource", props)
	}
	return id
}
