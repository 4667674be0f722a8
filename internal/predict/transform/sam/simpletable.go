package sam

import (
	"cmp"

	"github.com/cfn-gate/cfn-gate/internal/predict/transform/build"
)

// attributeTypes gives DynamoDB's letter for each type of primary key.
var attributeTypes = map[string]string{"String": "S", "Number": "N", "Binary": "B"}

func expandSimpleTable(r *resource) {
	key := cmp.Or(r.get("PrimaryKey"), r.Object())
	a := at(key)
	name, attributeType := primaryKeyParts(key)
	definition := a.Object(field("AttributeName", name), field("AttributeType", attributeType))
	hashKey := a.Object(field("AttributeName", name), field("KeyType", a.Text("HASH")))

	table := build.Without(r.props, "PrimaryKey")
	table = dropUnset(table, "SSESpecification", "PointInTimeRecoverySpecification", "ProvisionedThroughput")
	table = table.With("AttributeDefinitions", a.List(definition))
	table = table.With("KeySchema", a.List(hashKey))
	if r.given("ProvisionedThroughput") == nil {
		table = table.With("BillingMode", r.Text("PAY_PER_REQUEST"))
	}
	r.addMain(r.id, "AWS::DynamoDB::Table", table)
}

// primaryKeyParts gives the name and DynamoDB's type of a primary key, which is the string "id" by default.
// A computed key stands for both, so that an edit of it is seen as a change of the table's key.
func primaryKeyParts(key *node) (name, attributeType *node) {
	if build.IsCall(key) {
		return key, key
	}
	a := at(key)
	name = cmp.Or(key.Get("Name"), a.Text("id"))
	attributeType = cmp.Or(key.Get("Type"), a.Text("String"))
	if letter, ok := attributeTypes[attributeType.Text]; ok {
		attributeType = at(attributeType).Text(letter)
	}
	return name, attributeType
}
