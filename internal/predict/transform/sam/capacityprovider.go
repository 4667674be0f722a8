package sam

import "github.com/cfn-gate/cfn-gate/internal/predict/transform/build"

// expandCapacityProvider adds a capacity provider, and its operator's role unless the author names one.
func expandCapacityProvider(r *resource) {
	roleArn := r.get("OperatorRole")
	if roleArn == nil {
		policies := r.List(managedPolicy(r.At, "AWSLambdaManagedEC2ResourceOperator"))
		roleArn = r.addServiceRole(r.At, r.id+"OperatorRole", "lambda.amazonaws.com",
			field("ManagedPolicyArns", policies))
	}
	provider := build.Overlay(build.Without(r.props, "OperatorRole", "ScalingConfig", "PropagateTags"),
		field("PermissionsConfig", build.Wrap("CapacityProviderOperatorRoleArn", roleArn)),
		field("CapacityProviderScalingConfig", r.get("ScalingConfig")),
	)
	r.addMain(r.id, "AWS::Lambda::CapacityProvider", provider)
}
