package sam

import (
	"cmp"

	"github.com/cfn-gate/cfn-gate/internal/predict/transform/build"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// addInvokeConfig adds the settings for asynchronous calls, and lets the role send to their destinations.
func (f *function) addInvokeConfig() {
	config := f.given("EventInvokeConfig")
	if config == nil {
		return
	}
	id := f.id + "EventInvokeConfig"
	destinations := cmp.Or(config.Get("DestinationConfig"), f.Object())
	// The keys are OnSuccess and OnFailure.
	for _, entry := range f.entries("EventInvokeConfig", "DestinationConfig") {
		prefix := id + entry.Key
		arn := f.destinationArn(prefix, entry.Value)
		f.t.rememberGlobalDestination(entry, arn)
		f.role.embed(deliveryPolicy(prefix, entry.Value.Get("Type").Str(), arn))
		destinations = destinations.With(entry.Key, build.Wrap("Destination", arn))
	}
	f.add(id, "AWS::Lambda::EventInvokeConfig", build.Overlay(build.Without(config),
		field("DestinationConfig", destinations),
		field("FunctionName", f.Ref(f.id)),
		field("Qualifier", cmp.Or(f.alias, f.Text("$LATEST"))),
	))
}

// rememberGlobalDestination writes a destination's ARN back into Globals, if the entry came from there.
// SAM does the same, so later functions share the queue or topic that it generated for the first.
func (t *translator) rememberGlobalDestination(entry template.Field, arn *node) {
	keys := []string{"Function", "EventInvokeConfig", "DestinationConfig", entry.Key}
	if t.globals.Get(keys...) == entry.Value {
		t.globals = build.Set(t.globals, arn, append(keys, "Destination")...)
	}
}

// destinationArn gives the ARN of a destination. It adds a queue or a topic wherever the author names none.
func (f *function) destinationArn(prefix string, destination *node) *node {
	a := at(destination)
	authored := destination.Get("Destination")

	var id, resourceType, alias string
	var arn *node
	switch destination.Get("Type").Str() {
	case "SQS":
		id = prefix + "Queue"
		resourceType = "AWS::SQS::Queue"
		alias = "DestinationQueue"
		arn = a.Arn(id)
	case "SNS":
		id = prefix + "Topic"
		resourceType = "AWS::SNS::Topic"
		alias = "DestinationTopic"
		arn = a.Ref(id)
	default:
		return authored
	}

	var condition *node
	if authored != nil {
		arn, condition = f.fillEmptyBranch(a, authored, id, arn)
		if arn == nil {
			return authored
		}
	}
	f.add(id, resourceType, a.Object(), field("Condition", condition))
	f.publishAs(alias, id)
	return arn
}

// deliveryActions gives the action that sends to each type of destination.
var deliveryActions = map[string]string{
	"SQS":            "sqs:SendMessage",
	"SNS":            "sns:Publish",
	"Lambda":         "lambda:InvokeFunction",
	"EventBridge":    "events:PutEvents",
	"StartExecution": "states:StartExecution",
}

// deliveryPolicy gives an inline policy that lets a role send to a destination.
// It gives nil if there is no destination, or its type needs no grant.
func deliveryPolicy(prefix, destinationType string, arn *node) *node {
	if arn == nil {
		return nil
	}
	if action, ok := deliveryActions[destinationType]; ok {
		return build.InlinePolicy(prefix+destinationType+"Policy", build.Allow(arn, action))
	}
	if destinationType == "S3" || destinationType == "S3Bucket" {
		a := at(arn)
		put := build.Allow(a.Join(arn, a.Text("/*")), "s3:PutObject")
		list := build.Allow(arn, "s3:ListBucket")
		return build.InlinePolicy(prefix+"S3Policy", put, list)
	}
	return nil
}
