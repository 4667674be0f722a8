package sam

import (
	"cmp"
	"slices"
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
}

func (r *resource) function() {
	f := &function{resource: r, grants: r.grants(), alias: r.given("AutoPublishAlias"), name: r.ref(r.id), invoked: r.arn(r.id)}
	props := without(r.props, "CodeUri", "InlineCode", "ImageUri", "Role", "Policies", "PermissionsBoundary", "RolePath", "AssumeRolePolicyDocument",
		"Events", "Tracing", "DeadLetterQueue", "AutoPublishAlias", "AutoPublishCodeSha256", "AutoPublishAliasAllProperties", "VersionDescription",
		"VersionDeletionPolicy", "DeploymentPreference", "ProvisionedConcurrencyConfig", "EventInvokeConfig", "FunctionUrlConfig", "PropagateTags", "SourceKMSKeyArn")
	props = overlay(props, field("Code", f.code()), field("TracingConfig", wrap("Mode", f.tracing())), r.signedTags("lambda"),
		field("DeadLetterConfig", wrap("TargetArn", cmp.Or(r.get("DeadLetterQueue", "TargetArn"), r.given("DeadLetterQueue")))))
	if f.alias != nil {
		props = overlay(props, field("Description", f.description()))
		f.publish(props)
	}
	f.baseGrants()
	f.url()
	f.invokeConfig()
	f.grants.authored()
	// SAM takes events in the order of their paths or names, so the default route comes first.
	order := func(e template.Field) string {
		if path := e.Value.Get("Properties", "Path"); path != nil || e.Value.Get("Type").Str() == "HttpApi" {
			return path.Str()
		}
		return e.Key
	}
	for _, e := range slices.SortedStableFunc(slices.Values(r.entries("Events")), func(a, b template.Field) int { return strings.Compare(order(a), order(b)) }) {
		if r.t.err == nil {
			f.event(r.openEvent(e))
		}
	}
	r.main(r.id, "Lambda::Function", props.With("Role", f.grants.role("lambda", r.signedTags("lambda"))))
}

func (f *function) code() *node {
	image := wrap("ImageUri", f.get("ImageUri"))
	zip := cmp.Or(wrap("ZipFile", f.get("InlineCode")), s3Location(f.get("CodeUri"), "S3Bucket", "S3Key", "S3ObjectVersion"))
	if zip == nil || image != nil && f.get("PackageType").Str() == "Image" {
		return image
	}
	return overlay(zip, pick(f.props, "SourceKMSKeyArn")...)
}

// description ends with the given hash of the code, so that Lambda sees something new to publish.
func (f *function) description() *node {
	own, sum := f.given("Description"), f.given("AutoPublishCodeSha256")
	if own == nil || sum == nil {
		return cmp.Or(own, sum)
	}
	return at(own.Pos).join(own, at(own.Pos).text(" "), sum)
}

func (f *function) tracing() *node {
	if f.t.name(f.get("Tracing")) == "Disabled" {
		return nil
	}
	return f.given("Tracing")
}

func (f *function) baseGrants() {
	basic := f.managedPolicy("AWSLambdaBasicExecutionRole")
	if durable := f.given("DurableConfig"); durable != nil {
		basic = at(durable.Pos).managedPolicy(durablePolicy)
	}
	f.grants.attach(basic)
	if tracing := f.tracing(); tracing != nil {
		f.grants.attach(at(tracing.Pos).managedPolicy(tracingPolicy))
	}
	if vpc := f.given("VpcConfig"); vpc != nil {
		f.grants.attach(at(vpc.Pos).managedPolicy("AWSLambdaVPCAccessExecutionRole"))
	}
	if action := deliveries[f.get("DeadLetterQueue", "Type").Str()]; action != "" {
		f.grants.allow(inlinePolicy("DeadLetterQueuePolicy", allow(action, f.get("DeadLetterQueue", "TargetArn"))))
	}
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

func (f *function) url() {
	config := f.given("FunctionUrlConfig")
	if config == nil {
		return
	}
	a := at(config.Pos)
	f.add(f.id+"Url", "Lambda::Url", overlay(dropUnset(config, "Cors"), field("TargetFunctionArn", f.name)))
	if config.Get("AuthType").Str() == "NONE" {
		public := a.object(field("FunctionName", f.name), field("Principal", a.text("*")))
		f.add(f.id+"UrlPublicPermissions", "Lambda::Permission",
			overlay(public, field("Action", a.text("lambda:InvokeFunctionUrl")), field("FunctionUrlAuthType", config.Get("AuthType"))))
		f.add(f.id+"URLInvokeAllowPublicAccess", "Lambda::Permission",
			overlay(public, field("Action", a.text("lambda:InvokeFunction")), field("InvokedViaFunctionUrl", a.text("true"))))
	}
}

func (f *function) invokeConfig() {
	config := f.given("EventInvokeConfig")
	if config == nil {
		return
	}
	id, destinations := f.id+"EventInvokeConfig", cmp.Or(config.Get("DestinationConfig"), f.object())
	for _, d := range f.entries("EventInvokeConfig", "DestinationConfig") {
		destination := f.destination(id+d.Key, d.Value)
		// SAM writes the destination back into Globals, so that later functions share what it made for the first.
		if keys := []string{"Function", "EventInvokeConfig", "DestinationConfig", d.Key}; f.t.globals.Get(keys...) == d.Value {
			f.t.globals = set(f.t.globals, destination, append(keys, "Destination")...)
		}
		f.grants.allow(deliveryPolicy(id+d.Key, d.Value.Get("Type").Str(), destination))
		destinations = destinations.With(d.Key, wrap("Destination", destination))
	}
	f.add(id, "Lambda::EventInvokeConfig", overlay(without(config), field("DestinationConfig", destinations),
		field("FunctionName", f.ref(f.id)), field("Qualifier", cmp.Or(f.alias, f.text("$LATEST")))))
}

// destination adds a queue or topic wherever the author names none.
func (f *function) destination(id string, d *node) *node {
	a, named := at(d.Pos), d.Get("Destination")
	service := d.Get("Type").Str()
	noun := map[string]string{"SQS": "Queue", "SNS": "Topic"}[service]
	if noun == "" {
		return named
	}
	id += noun
	made := a.ref(id)
	if noun == "Queue" {
		made = a.arn(id)
	}
	add := func(condition *node) {
		f.add(id, service+"::"+noun, a.object(), field("Condition", condition))
		f.t.aliases[f.id+".Destination"+noun] = id
	}
	if named == nil {
		add(nil)
		return made
	}
	filled, exists := f.fillBranch(a, named, id, made)
	if filled == nil {
		return named
	}
	add(exists)
	return filled
}

// permit lets a service invoke the function.
func (f *function) permit(a at, id, service string, source ...template.Field) {
	f.add(id, "Lambda::Permission", a.invokePermission(f.name, service, source...))
}
