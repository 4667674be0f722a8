package sam

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// publish adds a version and the alias that follows it.
func (f *function) publish(props *node) {
	version, fate := f.versionID(props), f.text("Retain")
	if f.get("CapacityProviderConfig") != nil {
		fate = f.text("Delete")
	}
	f.add(version, "Lambda::Version", f.object(field("FunctionName", f.ref(f.id)), field("Description", f.get("VersionDescription")), field("FunctionScalingConfig", f.get("FunctionScalingConfig"))),
		field("DeletionPolicy", cmp.Or(f.node.Get("DeletionPolicy"), f.get("VersionDeletionPolicy"), fate)))

	a, alias := at(f.alias.Pos), f.id+"Alias"+strings.NewReplacer("-", "D", "_", "U").Replace(f.t.name(f.alias))
	f.add(alias, "Lambda::Alias", a.object(field("Name", f.alias), field("FunctionName", a.ref(f.id)),
		field("FunctionVersion", a.getAtt(version, "Version")), field("ProvisionedConcurrencyConfig", f.given("ProvisionedConcurrencyConfig"))),
		field("UpdatePolicy", wrap("CodeDeployLambdaAliasUpdate", wrap("DeploymentGroupName", f.deploymentGroup()))))
	f.t.aliases[f.id+".Version"], f.t.aliases[f.id+".Alias"] = version, alias
	f.name, f.invoked = a.ref(alias), a.ref(alias)
}

// versionID names a version after the given hash of its code, or else after the properties that SAM watches.
func (f *function) versionID(props *node) string {
	if sum := f.given("AutoPublishCodeSha256"); sum != nil {
		if text, known := f.t.value(sum); known {
			return f.id + "Version" + template.Alphanumeric(text[:min(len(text), hashDigits)])
		}
		return f.id + "Version" + f.t.hash(sum)
	}
	f.t.settle(props.Get("Code"))
	content := dropUnset(f.object(pick(props, "Code", "Environment", "MemorySize")...), "Environment")
	if snap := props.Get("SnapStart"); snap.Get("ApplyOn") != nil && snap.Get("ApplyOn").Text != "None" {
		content = content.With("SnapStart", snap)
	}
	if f.t.isTrue(f.get("AutoPublishAliasAllProperties")) {
		content = f.list(props, f.get("Role"))
		for _, layer := range props.Get("Layers").Each() {
			id := referent(layer)
			if layer := f.t.open(id, cmp.Or(f.t.authored[id], layer)); layer.given("PublishLambdaVersion") != nil {
				content.Items = append(content.Items, layer.props)
			}
		}
	}
	return f.id + "Version" + f.t.hash(content)
}

// deploymentGroup adds what shifts an alias's traffic, and refers to it. It gives nil if nothing does.
func (f *function) deploymentGroup() *node {
	const application, role = "ServerlessDeploymentApplication", "CodeDeployServiceRole"
	preference := f.given("DeploymentPreference")
	if preference == nil || f.t.isFalse(f.t.mapped(preference.Get("Enabled"))) {
		return nil
	}
	a, attributes := at(preference.Pos), f.object()
	if f.t.isTrue(f.t.mapped(preference.Get("PassthroughCondition"))) {
		attributes = f.object(pick(f.node, "Condition")...)
	}
	f.share(application, "CodeDeploy::Application", a.object(field("ComputePlatform", a.text("Lambda"))), attributes, "Tags")
	if preference.Get("Role") == nil {
		f.share(role, "IAM::Role", a.object(field("AssumeRolePolicyDocument", a.trust("codedeploy")),
			field("ManagedPolicyArns", a.list(a.managedPolicy("AWSCodeDeployRoleForLambda")))), attributes, "Tags")
	}
	// Hooks go into the alias's UpdatePolicy, which changes no resource.
	group := overlay(without(preference, "Enabled", "Type", "Role", "Hooks", "PassthroughCondition"), field("DeploymentConfigName", eachBranch(preference.Get("Type"), deploymentConfig)),
		field("ApplicationName", a.ref(application)), field("ServiceRoleArn", cmp.Or(preference.Get("Role"), a.arn(role))))
	f.share(f.id+"DeploymentGroup", "CodeDeploy::DeploymentGroup", dropUnset(group, "Alarms", "TriggerConfigurations"), attributes)
	return a.ref(f.id + "DeploymentGroup")
}

// deploymentConfig gives CodeDeploy's name for one of SAM's predefined types, and any other as it is.
func deploymentConfig(n *node) *node {
	const predefined = "AllAtOnce Canary10Percent5Minutes Canary10Percent10Minutes Canary10Percent15Minutes Canary10Percent30Minutes " +
		"Linear10PercentEvery1Minute Linear10PercentEvery2Minutes Linear10PercentEvery3Minutes Linear10PercentEvery10Minutes"
	if !slices.Contains(strings.Fields(predefined), n.Str()) {
		return n
	}
	return at(n.Pos).text("CodeDeployDefault.Lambda" + n.Text)
}
