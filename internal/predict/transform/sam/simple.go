package sam

import (
	"cmp"
	"strings"
)

// This file expands the types that become a single resource, or nearly so.

func (r *resource) simpleTable() {
	key := cmp.Or(r.get("PrimaryKey"), r.object())
	a := at(key.Pos)
	name, keyType := cmp.Or(key.Get("Name"), a.text("id")), cmp.Or(key.Get("Type"), a.text("String"))
	if isCall(key) {
		name, keyType = key, key
	} else if letter, ok := map[string]string{"String": "S", "Number": "N", "Binary": "B"}[keyType.Text]; ok {
		keyType = at(keyType.Pos).text(letter)
	}
	props := overlay(dropUnset(without(r.props, "PrimaryKey"), "SSESpecification", "PointInTimeRecoverySpecification", "ProvisionedThroughput"),
		field("AttributeDefinitions", a.list(a.object(field("AttributeName", name), field("AttributeType", keyType)))),
		field("KeySchema", a.list(a.object(field("AttributeName", name), field("KeyType", a.text("HASH"))))))
	if r.given("ProvisionedThroughput") == nil {
		props = props.With("BillingMode", r.text("PAY_PER_REQUEST"))
	}
	r.main(r.id, "DynamoDB::Table", props)
}

// layer is named after its content, so that each edit publishes a new version.
func (r *resource) layer() {
	r.t.settle(r.get("LayerName"), r.get("Description"), r.get("LicenseInfo"), r.get("RetentionPolicy"))
	id := r.id + r.t.hash(r.object(pick(r.node, "Condition", "DependsOn")...).With("Properties", r.props))
	policy := cmp.Or(r.get("RetentionPolicy"), r.node.Get("DeletionPolicy"), r.text("Retain"))
	if text := strings.ToLower(policy.Text); text == "retain" || text == "delete" {
		policy = at(policy.Pos).text(upperFirst(text))
	}
	r.main(id, "Lambda::LayerVersion", overlay(without(r.props, "ContentUri", "RetentionPolicy", "PublishLambdaVersion"),
		field("Content", s3Location(r.get("ContentUri"), "S3Bucket", "S3Key", "S3ObjectVersion")), field("LayerName", cmp.Or(r.get("LayerName"), r.text(r.id)))),
		field("DeletionPolicy", policy))
	r.t.aliases[r.id] = id
}

func (r *resource) application() {
	r.main(r.id, "CloudFormation::Stack", overlay(without(r.props, "Location"), field("TemplateURL", r.get("Location"))))
}

func (r *resource) capacityProvider() {
	role := r.get("OperatorRole")
	if role == nil {
		role = r.serviceRole(r.at, r.id+"OperatorRole", "lambda",
			field("ManagedPolicyArns", r.list(r.managedPolicy("AWSLambdaManagedEC2ResourceOperator"))))
	}
	r.main(r.id, "Lambda::CapacityProvider", overlay(without(r.props, "OperatorRole", "ScalingConfig", "PropagateTags"),
		field("PermissionsConfig", wrap("CapacityProviderOperatorRoleArn", role)),
		field("CapacityProviderScalingConfig", r.get("ScalingConfig"))))
}
