package sam

import (
	"cmp"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/transform/build"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// aliasIDSpelling writes the two characters that an alias's name may have, and a logical ID may not, as SAM does.
var aliasIDSpelling = strings.NewReplacer("-", "D", "_", "U")

// addVersionAndAlias publishes the function whose properties are props. From here on, events invoke the alias.
func (f *function) addVersionAndAlias(props *node) {
	versionID := f.versionID(props)
	version := f.Object(
		field("FunctionName", f.Ref(f.id)),
		field("Description", f.get("VersionDescription")),
		field("FunctionScalingConfig", f.get("FunctionScalingConfig")),
	)
	f.add(versionID, "AWS::Lambda::Version", version, field("DeletionPolicy", f.versionDeletionPolicy()))

	a := at(f.alias)
	aliasID := f.id + "Alias" + aliasIDSpelling.Replace(f.t.name(f.alias))
	alias := a.Object(
		field("Name", f.alias),
		field("FunctionName", a.Ref(f.id)),
		field("FunctionVersion", a.GetAtt(versionID, "Version")),
		field("ProvisionedConcurrencyConfig", f.given("ProvisionedConcurrencyConfig")),
	)
	group := f.addDeploymentGroup()
	updatePolicy := build.Wrap("CodeDeployLambdaAliasUpdate", build.Wrap("DeploymentGroupName", group))
	f.add(aliasID, "AWS::Lambda::Alias", alias, field("UpdatePolicy", updatePolicy))

	f.publishAs("Version", versionID)
	f.publishAs("Alias", aliasID)
	f.targetName = a.Ref(aliasID)
	f.targetArn = a.Ref(aliasID)
}

func (f *function) versionDeletionPolicy() *node {
	byDefault := "Retain"
	if f.get("CapacityProviderConfig") != nil {
		byDefault = "Delete"
	}
	return cmp.Or(f.node.Get("DeletionPolicy"), f.get("VersionDeletionPolicy"), f.Text(byDefault))
}

// versionID names a version after the author's hash of the code, or else after the properties that SAM watches.
// So a change to those gives a new ID, which publishes a new version.
func (f *function) versionID(props *node) string {
	prefix := f.id + "Version"
	if codeHash := f.given("AutoPublishCodeSha256"); codeHash != nil {
		text, known := f.t.value(codeHash)
		if !known {
			return prefix + f.t.hash(codeHash)
		}
		return prefix + template.Alphanumeric(text[:min(len(text), hashDigits)])
	}
	f.t.hashByValue(props.Get("Code"))
	if f.t.isTrue(f.get("AutoPublishAliasAllProperties")) {
		return prefix + f.t.hash(f.allVersionedProperties(props))
	}
	return prefix + f.t.hash(f.versionedProperties(props))
}

// versionedProperties gives the properties whose change publishes a version by default.
func (f *function) versionedProperties(props *node) *node {
	watched := f.Object(build.Pick(props, "Code", "Environment", "MemorySize")...)
	watched = dropUnset(watched, "Environment")
	applyOn := props.Get("SnapStart", "ApplyOn")
	if applyOn != nil && applyOn.Text != "None" {
		watched = watched.With("SnapStart", props.Get("SnapStart"))
	}
	return watched
}

// allVersionedProperties gives what publishes a version under AutoPublishAliasAllProperties: every property of
// the function, and those of each of its layers that sets PublishLambdaVersion.
func (f *function) allVersionedProperties(props *node) *node {
	watched := f.List(props, f.get("Role"))
	for _, reference := range props.Get("Layers").Each() {
		id := build.Referent(reference)
		layer := f.t.newResource(id, cmp.Or(f.t.authored[id], reference))
		if layer.given("PublishLambdaVersion") != nil {
			watched.Items = append(watched.Items, layer.props)
		}
	}
	return watched
}
