package sam

import (
	"cmp"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// function is an AWS::Serverless::Function being expanded.
type function struct {
	*resource
	grants *grants
	// name and invoked are what its events invoke: the alias, if it has one.
	name, invoked *node
	alias         *node
	// catchesAll holds the HTTP APIs whose default route it serves.
	catchesAll map[string]bool
}

func (r *resource) function() {
	f := &function{resource: r, grants: &grants{resource: r}, name: r.ref(r.id), invoked: r.arn(r.id)}
	props := without(r.props, "CodeUri", "InlineCode", "ImageUri", "Role", "Policies", "PermissionsBoundary", "RolePath", "AssumeRolePolicyDocument",
		"Events", "Tracing", "DeadLetterQueue", "AutoPublishAlias", "AutoPublishCodeSha256", "AutoPublishAliasAllProperties", "VersionDescription",
		"VersionDeletionPolicy", "DeploymentPreference", "ProvisionedConcurrencyConfig", "EventInvokeConfig", "FunctionUrlConfig", "PropagateTags")
	props = overlay(props,
		field("Code", cmp.Or(wrap("ZipFile", r.get("InlineCode")), wrap("ImageUri", r.get("ImageUri")), s3Location(r.get("CodeUri"), "S3Bucket", "S3Key", "S3ObjectVersion"))),
		field("TracingConfig", wrap("Mode", r.get("Tracing"))), field("Tags", tags(r.get("Tags"))),
		field("DeadLetterConfig", wrap("TargetArn", cmp.Or(r.get("DeadLetterQueue", "TargetArn"), r.get("DeadLetterQueue")))))
	f.baseGrants()
	if r.get("AutoPublishAlias") != nil {
		f.publish(props)
	}
	f.url()
	f.invokeConfig()
	f.findDefaultRoutes()
	for _, e := range r.entries("Events") {
		if r.t.err == nil {
			f.event(r.openEvent(e))
		}
	}
	r.main(r.id, "Lambda::Function", props.With("Role", f.grants.role("lambda")))
}

func (f *function) baseGrants() {
	f.grants.attach(f.at, "service-role/AWSLambdaBasicExecutionRole")
	if tracing := f.get("Tracing"); tracing != nil && tracing.Text != "Disabled" {
		f.grants.attach(at(tracing.Pos), "AWSXrayWriteOnlyAccess")
	}
	if vpc := f.get("VpcConfig"); vpc != nil {
		f.grants.attach(at(vpc.Pos), "service-role/AWSLambdaVPCAccessExecutionRole")
	}
	if queue := f.get("DeadLetterQueue"); queue != nil {
		f.grants.allow("DeadLetterQueuePolicy", sendAction(queue.Get("Type").Str()), queue.Get("TargetArn"))
	}
}

func sendAction(destinationType string) string {
	return map[string]string{
		"SQS": "sqs:SendMessage", "SNS": "sns:Publish", "Lambda": "lambda:InvokeFunction",
		"EventBridge": "events:PutEvents", "S3Bucket": "s3:PutObject",
	}[destinationType]
}

// s3Location gives both of SAM's ways to name an object in one form. A local path stays as it is.
func s3Location(n *node, bucketKey, objectKey, versionKey string) *node {
	if n == nil {
		return nil
	}
	a := at(n.Pos)
	if rest, ok := strings.CutPrefix(n.Text, "s3://"); ok {
		bucket, object, _ := strings.Cut(rest, "/")
		object, version, versioned := strings.Cut(object, "?versionId=")
		location := a.object(field(bucketKey, a.text(bucket)), field(objectKey, a.text(object)))
		if versioned {
			return location.With(versionKey, a.text(version))
		}
		return location
	}
	if n.Get("Bucket") == nil {
		return wrap(objectKey, n)
	}
	return overlay(without(n, "Bucket", "Key", "Version"), field(bucketKey, n.Get("Bucket")), field(objectKey, n.Get("Key")), field(versionKey, n.Get("Version")))
}

// publish adds a version, named after the code, and the alias that follows it.
func (f *function) publish(props *node) {
	content := f.object(pick(props, "Code", "Environment", "MemorySize", "SnapStart")...)
	if f.t.isTrue(f.get("AutoPublishAliasAllProperties")) {
		content = props
	}
	version := f.id + "Version" + f.t.hash(cmp.Or(f.get("AutoPublishCodeSha256"), content))
	f.add(version, "Lambda::Version", f.object(field("FunctionName", f.ref(f.id)), field("Description", f.get("VersionDescription"))),
		field("DeletionPolicy", cmp.Or(f.get("VersionDeletionPolicy"), f.node.Get("DeletionPolicy"), f.text("Retain"))))

	f.alias = f.get("AutoPublishAlias")
	name, known := f.t.value(f.alias)
	if !known {
		name = "{" + target(f.alias) + "}"
	}
	a, alias := at(f.alias.Pos), f.id+"Alias"+strings.NewReplacer("-", "D", "_", "U").Replace(name)
	f.add(alias, "Lambda::Alias", a.object(field("Name", f.alias), field("FunctionName", a.ref(f.id)),
		field("FunctionVersion", a.getAtt(version, "Version")), field("ProvisionedConcurrencyConfig", f.get("ProvisionedConcurrencyConfig"))),
		field("UpdatePolicy", wrap("CodeDeployLambdaAliasUpdate", wrap("DeploymentGroupName", f.deploymentGroup()))))
	f.t.aliases[f.id+".Version"], f.t.aliases[f.id+".Alias"] = version, alias
	f.name, f.invoked = a.ref(alias), a.ref(alias)
}

// deploymentGroup adds what shifts an alias's traffic, and refers to it. It gives nil if nothing does.
func (f *function) deploymentGroup() *node {
	const application, role = "ServerlessDeploymentApplication", "CodeDeployServiceRole"
	preference := f.get("DeploymentPreference")
	if enabled, _ := f.t.value(preference.Get("Enabled")); preference == nil || strings.EqualFold(enabled, "false") {
		return nil
	}
	a, condition := at(preference.Pos), f.node.Get("Condition")
	if !f.t.isTrue(preference.Get("PassthroughCondition")) {
		condition = nil
	}
	f.share(application, "CodeDeploy::Application", a.object(field("ComputePlatform", a.text("Lambda"))), condition)
	if preference.Get("Role") == nil {
		f.share(role, "IAM::Role", a.object(field("AssumeRolePolicyDocument", a.trust("codedeploy"))), condition)
	}
	// Hooks go into the alias's UpdatePolicy, which changes no resource.
	group := overlay(without(preference, "Enabled", "Type", "Role", "Hooks", "PassthroughCondition"), field("DeploymentConfigName", preference.Get("Type")),
		field("ApplicationName", a.ref(application)), field("ServiceRoleArn", cmp.Or(preference.Get("Role"), a.arn(role))))
	f.share(f.id+"DeploymentGroup", "CodeDeploy::DeploymentGroup", group, condition)
	return a.ref(f.id + "DeploymentGroup")
}

func (f *function) url() {
	config := f.get("FunctionUrlConfig")
	if config == nil {
		return
	}
	a := at(config.Pos)
	f.add(f.id+"Url", "Lambda::Url", overlay(without(config), field("TargetFunctionArn", f.name)))
	if config.Get("AuthType").Str() == "NONE" {
		public := a.object(field("FunctionName", f.name), field("Principal", a.text("*")))
		f.add(f.id+"UrlPublicPermissions", "Lambda::Permission",
			overlay(public, field("Action", a.text("lambda:InvokeFunctionUrl")), field("FunctionUrlAuthType", config.Get("AuthType"))))
		f.add(f.id+"URLInvokeAllowPublicAccess", "Lambda::Permission",
			overlay(public, field("Action", a.text("lambda:InvokeFunction")), field("InvokedViaFunctionUrl", a.text("true"))))
	}
}

func (f *function) invokeConfig() {
	config := f.get("EventInvokeConfig")
	if config == nil {
		return
	}
	id, destinations := f.id+"EventInvokeConfig", config.Get("DestinationConfig")
	for _, d := range f.entries("EventInvokeConfig", "DestinationConfig") {
		destination := f.destination(id+d.Key, d.Value)
		f.grants.allow(id+d.Key+d.Value.Get("Type").Str()+"Policy", sendAction(d.Value.Get("Type").Str()), destination)
		destinations = destinations.With(d.Key, wrap("Destination", destination))
	}
	f.add(id, "Lambda::EventInvokeConfig", overlay(without(config), field("DestinationConfig", destinations),
		field("FunctionName", f.ref(f.id)), field("Qualifier", cmp.Or(f.alias, f.text("$LATEST")))))
}

// destination adds a queue or topic wherever the author names none.
func (f *function) destination(id string, d *node) *node {
	a, given := at(d.Pos), d.Get("Destination")
	var resourceType string
	var made *node
	switch d.Get("Type").Str() {
	case "SQS":
		id += "Queue"
		resourceType, made = "SQS::Queue", a.arn(id)
	case "SNS":
		id += "Topic"
		resourceType, made = "SNS::Topic", a.ref(id)
	default:
		return given
	}
	if given == nil {
		f.add(id, resourceType, a.object())
		return made
	}
	condition, yes, no, ok := branches(given)
	if !ok {
		return given
	}
	// SAM reads the first branch as the author's, and fills in the second.
	needed := a.call("Fn::Not", a.list(holds(condition)))
	if isNoValue(yes) {
		needed, yes = holds(condition), made
	} else {
		no = made
	}
	f.add(id, resourceType, a.object(), field("Condition", f.t.condition(id, "Fn::And", needed, holds(f.node.Get("Condition")))))
	return a.call("Fn::If", a.list(condition, yes, no))
}

// permit lets a service invoke the function.
func (f *function) permit(a at, id, service string, source ...template.Field) {
	f.add(id, "Lambda::Permission", a.invokePermission(f.name, service, source...))
}

func (a at) invokePermission(function *node, service string, source ...template.Field) *node {
	return overlay(a.object(field("Action", a.text("lambda:InvokeFunction")), field("FunctionName", function),
		field("Principal", a.text(service+".amazonaws.com"))), source...)
}
