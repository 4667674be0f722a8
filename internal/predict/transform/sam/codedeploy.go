package sam

import (
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/predict/transform/build"
)

// The logical IDs of what all functions with a DeploymentPreference share.
const (
	codeDeployApplicationID = "ServerlessDeploymentApplication"
	codeDeployRoleID        = "CodeDeployServiceRole"
)

// predefinedDeployments are the types of DeploymentPreference that stand for one of CodeDeploy's own configurations.
var predefinedDeployments = []string{
	"AllAtOnce",
	"Canary10Percent5Minutes", "Canary10Percent10Minutes", "Canary10Percent15Minutes", "Canary10Percent30Minutes",
	"Linear10PercentEvery1Minute", "Linear10PercentEvery2Minutes",
	"Linear10PercentEvery3Minutes", "Linear10PercentEvery10Minutes",
}

// addDeploymentGroup adds what shifts an alias's traffic, and gives a Ref to the group.
// It gives nil if the function has no DeploymentPreference, or a disabled one.
func (f *function) addDeploymentGroup() *node {
	preference := f.given("DeploymentPreference")
	if preference == nil || f.t.isFalse(f.t.findInMap(preference.Get("Enabled"))) {
		return nil
	}
	a := at(preference)
	attributes := f.Object()
	if f.t.isTrue(f.t.findInMap(preference.Get("PassthroughCondition"))) {
		attributes = f.Object(build.Pick(f.node, "Condition")...)
	}

	application := a.Object(field("ComputePlatform", a.Text("Lambda")))
	f.share(codeDeployApplicationID, "AWS::CodeDeploy::Application", application, attributes, "Tags")

	roleArn := preference.Get("Role")
	if roleArn == nil {
		role := a.Object(
			field("AssumeRolePolicyDocument", a.TrustPolicy("codedeploy.amazonaws.com")),
			field("ManagedPolicyArns", a.List(managedPolicy(a, "AWSCodeDeployRoleForLambda"))),
		)
		f.share(codeDeployRoleID, "AWS::IAM::Role", role, attributes, "Tags")
		roleArn = a.Arn(codeDeployRoleID)
	}

	// Hooks go into the alias's UpdatePolicy, which changes no resource.
	group := build.Without(preference, "Enabled", "Type", "Role", "Hooks", "PassthroughCondition")
	group = build.Overlay(group,
		field("DeploymentConfigName", build.EachBranch(preference.Get("Type"), deploymentConfigName)),
		field("ApplicationName", a.Ref(codeDeployApplicationID)),
		field("ServiceRoleArn", roleArn),
	)
	group = dropUnset(group, "Alarms", "TriggerConfigurations")
	groupID := f.id + "DeploymentGroup"
	f.share(groupID, "AWS::CodeDeploy::DeploymentGroup", group, attributes)
	return a.Ref(groupID)
}

// deploymentConfigName gives CodeDeploy's name for one of SAM's predefined types, and any other name as it is.
func deploymentConfigName(deploymentType *node) *node {
	if !slices.Contains(predefinedDeployments, deploymentType.Str()) {
		return deploymentType
	}
	return at(deploymentType).Text("CodeDeployDefault.Lambda" + deploymentType.Text)
}
