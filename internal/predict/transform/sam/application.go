package sam

import "github.com/cfn-gate/cfn-gate/internal/predict/transform/build"

// expandApplication turns an application into a nested stack.
func expandApplication(r *resource) {
	stack := build.Overlay(build.Without(r.props, "Location"), field("TemplateURL", r.get("Location")))
	r.addMain(r.id, "AWS::CloudFormation::Stack", stack)
}
