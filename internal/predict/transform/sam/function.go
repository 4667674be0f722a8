package sam

import (
	"cmp"

	"github.com/cfn-gate/cfn-gate/internal/predict/transform/build"
)

// function is an AWS::Serverless::Function being expanded.
type function struct {
	*resource
	role *executionRole
	// alias is its AutoPublishAlias, or nil.
	alias *node
	// targetName and targetArn refer to what its events invoke: the alias if it has one, or else the function.
	targetName *node
	targetArn  *node
}

// consumedByFunction lists the properties that do not pass to the AWS::Lambda::Function as they are.
var consumedByFunction = []string{
	"CodeUri", "InlineCode", "ImageUri", "SourceKMSKeyArn",
	"Role", "Policies", "PermissionsBoundary", "RolePath", "AssumeRolePolicyDocument",
	"AutoPublishAlias", "AutoPublishCodeSha256", "AutoPublishAliasAllProperties",
	"VersionDescription", "VersionDeletionPolicy", "DeploymentPreference", "ProvisionedConcurrencyConfig",
	"Events", "Tracing", "DeadLetterQueue", "EventInvokeConfig", "FunctionUrlConfig", "PropagateTags",
}

func expandFunction(r *resource) {
	f := &function{
		resource:   r,
		role:       newExecutionRole(r),
		alias:      r.given("AutoPublishAlias"),
		targetName: r.Ref(r.id),
		targetArn:  r.Arn(r.id),
	}
	tags := f.tagsWithMark("lambda:createdBy")
	deadLetterArn := cmp.Or(f.get("DeadLetterQueue", "TargetArn"), f.given("DeadLetterQueue"))
	props := build.Overlay(build.Without(f.props, consumedByFunction...),
		field("Code", f.code()),
		field("TracingConfig", build.Wrap("Mode", f.tracingMode())),
		field("Tags", tags),
		field("DeadLetterConfig", build.Wrap("TargetArn", deadLetterArn)),
	)
	if f.alias != nil {
		props = build.Overlay(props, field("Description", f.descriptionWithCodeHash()))
		f.addVersionAndAlias(props)
	}

	f.grantBasics()
	f.addURL()
	f.addInvokeConfig()
	f.role.grantAuthoredPolicies()
	f.addEvents()

	// The role comes last, because the steps above add to its policies.
	roleArn := f.role.finish("lambda.amazonaws.com", tags)
	f.addMain(f.id, "AWS::Lambda::Function", props.With("Role", roleArn))
}

// code gives the function's Code. If it names both an image and a zip, PackageType decides.
func (f *function) code() *node {
	image := build.Wrap("ImageUri", f.get("ImageUri"))
	if image != nil && f.get("PackageType").Str() == "Image" {
		return image
	}
	inline := build.Wrap("ZipFile", f.get("InlineCode"))
	zip := cmp.Or(inline, s3Location(f.get("CodeUri"), codeKeys))
	if zip == nil {
		return image
	}
	return build.Overlay(zip, build.Pick(f.props, "SourceKMSKeyArn")...)
}

// descriptionWithCodeHash ends the description with AutoPublishCodeSha256, so that Lambda sees something to publish.
func (f *function) descriptionWithCodeHash() *node {
	description := f.given("Description")
	codeHash := f.given("AutoPublishCodeSha256")
	if description == nil || codeHash == nil {
		return cmp.Or(description, codeHash)
	}
	a := at(description)
	return a.Join(description, a.Text(" "), codeHash)
}

// tracingMode gives the mode, or nil if tracing is off.
func (f *function) tracingMode() *node {
	if f.t.name(f.get("Tracing")) == "Disabled" {
		return nil
	}
	return f.given("Tracing")
}

// grantBasics gives the role what the function's own settings need: logs, traces, a VPC and a dead-letter queue.
func (f *function) grantBasics() {
	if durable := f.given("DurableConfig"); durable != nil {
		f.role.attach(managedPolicy(at(durable), durablePolicy))
	} else {
		f.role.attach(managedPolicy(f.At, "AWSLambdaBasicExecutionRole"))
	}
	if mode := f.tracingMode(); mode != nil {
		f.role.attach(managedPolicy(at(mode), tracingPolicy))
	}
	if vpc := f.given("VpcConfig"); vpc != nil {
		f.role.attach(managedPolicy(at(vpc), "AWSLambdaVPCAccessExecutionRole"))
	}
	deadLetters := f.get("DeadLetterQueue")
	if action, ok := deliveryActions[deadLetters.Get("Type").Str()]; ok {
		send := build.Allow(deadLetters.Get("TargetArn"), action)
		f.role.embed(build.InlinePolicy("DeadLetterQueuePolicy", send))
	}
}

// addURL adds the function's URL and, if it needs no signature, the two permissions that open it to everyone.
func (f *function) addURL() {
	config := f.given("FunctionUrlConfig")
	if config == nil {
		return
	}
	url := dropUnset(config, "Cors").With("TargetFunctionArn", f.targetName)
	f.add(f.id+"Url", "AWS::Lambda::Url", url)

	authType := config.Get("AuthType")
	if authType.Str() != "NONE" {
		return
	}
	a := at(config)
	public := a.Object(field("FunctionName", f.targetName), field("Principal", a.Text("*")))
	f.add(f.id+"UrlPublicPermissions", "AWS::Lambda::Permission", build.Overlay(public,
		field("Action", a.Text("lambda:InvokeFunctionUrl")),
		field("FunctionUrlAuthType", authType),
	))
	f.add(f.id+"URLInvokeAllowPublicAccess", "AWS::Lambda::Permission", build.Overlay(public,
		field("Action", a.Text("lambda:InvokeFunction")),
		field("InvokedViaFunctionUrl", a.Text("true")),
	))
}
