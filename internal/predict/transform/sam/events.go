package sam

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/transform/build"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// event is one entry of Events. It builds nodes at the entry's position.
type event struct {
	build.At
	// name is its key under Events. id is its owner's ID and its name, and starts the IDs of all that it generates.
	name string
	id   string
	// kind is its Type, such as SQS.
	kind  string
	node  *node
	props *node
}

func (r *resource) newEvent(entry template.Field) event {
	return event{
		At:    at(entry.Value),
		name:  entry.Key,
		id:    r.id + entry.Key,
		kind:  entry.Value.Get("Type").Str(),
		node:  entry.Value,
		props: entry.Value.Get("Properties"),
	}
}

// get gives a property of the event, or nil.
func (e event) get(keys ...string) *node {
	return e.props.Get(keys...)
}

func (r *resource) noteUnknownEvent(e event) {
	r.gap("the event "+e.name+" is of a type that is not expanded", e.node)
}

// addEvents expands the function's events in SAM's order.
func (f *function) addEvents() {
	entries := f.entries("Events")
	slices.SortStableFunc(entries, func(a, b template.Field) int {
		return strings.Compare(eventSortKey(a), eventSortKey(b))
	})
	for _, entry := range entries {
		if f.t.err != nil {
			return
		}
		f.addEvent(f.newEvent(entry))
	}
}

// eventSortKey gives the path of an API's event, and the name of any other. An HTTP API's default route has no
// path, so it comes first.
func eventSortKey(entry template.Field) string {
	path := entry.Value.Get("Properties", "Path")
	if path != nil || entry.Value.Get("Type").Str() == "HttpApi" {
		return path.Str()
	}
	return entry.Key
}

func (f *function) addEvent(e event) {
	if _, isPolled := polledSources[e.kind]; isPolled {
		f.addSourceMapping(e)
		return
	}
	switch e.kind {
	case "Api", "HttpApi":
		f.addAPIEvent(e)
	case "SNS":
		f.addTopicEvent(e)
	case "Schedule", "CloudWatchEvent", "EventBridgeRule":
		f.addRule(e, f.targetArn, nil)
		f.permit(e, "events.amazonaws.com", field("SourceArn", e.Arn(e.id)))
	case "ScheduleV2":
		f.addSchedule(e, f.targetArn, "Lambda")
	case "S3":
		f.addBucketEvent(e)
	case "Cognito":
		f.addUserPoolEvent(e)
	case "CloudWatchLogs":
		f.addLogEvent(e)
	case "IoTRule":
		f.addIoTEvent(e)
	case "AlexaSkill":
		f.permit(e, "alexa-appkit.amazon.com", field("EventSourceToken", e.get("SkillId")))
	default:
		f.noteUnknownEvent(e)
	}
}

// permissionID gives the usual logical ID of the event's permission.
func (e event) permissionID() string {
	return e.id + "Permission"
}

// permit lets a service invoke the function for an event. The limits are properties such as SourceArn.
func (f *function) permit(e event, service string, limits ...template.Field) {
	f.permitAs(e.permissionID(), e, service, limits...)
}

// permitAs is permit for a permission that has another ID than the usual one.
func (f *function) permitAs(id string, e event, service string, limits ...template.Field) {
	f.add(id, "AWS::Lambda::Permission", e.InvokePermission(f.targetName, service, limits...))
}

// addUserPoolEvent makes the function a trigger of a user pool. All its Cognito events share one permission.
func (f *function) addUserPoolEvent(e event) {
	pool := build.LogicalID(e.get("UserPool"))
	permissionID := build.LogicalID(f.targetName) + "CognitoPermission"
	if f.t.get(permissionID) == nil {
		f.permitAs(permissionID, e, "cognito-idp.amazonaws.com", field("SourceArn", e.Arn(pool)))
	}
	for _, trigger := range e.get("Trigger").Each() {
		f.extend(pool, build.Wrap("LambdaConfig", build.Wrap(trigger.Text, f.targetArn)))
	}
}

func (f *function) addLogEvent(e event) {
	logGroup := e.Join(e.RegionalArn("logs", "log-group:"), e.get("LogGroupName"), e.Text(":*"))
	f.permit(e, "logs.amazonaws.com", field("SourceArn", logGroup))
	f.add(e.id, "AWS::Logs::SubscriptionFilter", build.Without(e.props).With("DestinationArn", f.targetArn))
}

func (f *function) addIoTEvent(e event) {
	f.permit(e, "iot.amazonaws.com",
		field("SourceArn", e.RegionalArn("iot", "rule/${"+e.id+"}")),
		field("SourceAccount", e.Ref("AWS::AccountId")),
	)
	action := build.Wrap("Lambda", build.Wrap("FunctionArn", f.targetArn))
	payload := build.Without(e.props).With("Actions", e.List(action))
	f.add(e.id, "AWS::IoT::TopicRule", e.Object(field("TopicRulePayload", payload)))
}

// addBucketEvent edits a bucket of the template, so that it calls the function.
func (f *function) addBucketEvent(e event) {
	f.permit(e, "s3.amazonaws.com", field("SourceAccount", e.Ref("AWS::AccountId")))

	props := build.Wrap("NotificationConfiguration", build.Wrap("LambdaConfigurations", f.bucketNotifications(e)))
	if condition := f.condition(); condition != nil {
		// DependsOn cannot be conditional, so SAM has the bucket wait for the permission through a tag.
		dependency := e.If(condition, e.Ref(e.permissionID()), e.Text("no dependency"))
		tags := build.Wrap("sam:ConditionalDependsOn:"+e.permissionID(), dependency)
		props = withTags("AWS::S3::Bucket", props, tags)
	}
	f.extend(build.LogicalID(e.get("Bucket")), props)
}

// bucketNotifications gives the bucket's LambdaConfigurations: one for each of the S3 events that e lists.
func (f *function) bucketNotifications(e event) *node {
	names := e.get("Events").Each()
	if len(names) == 0 {
		return e.List(e.When(f.condition(), build.Wrap("Function", f.targetArn)))
	}
	notifications := e.List()
	for _, name := range names {
		notification := e.Object(
			field("Function", f.targetArn),
			field("Filter", e.get("Filter")),
			field("Event", name),
		)
		notifications.Items = append(notifications.Items, e.When(f.condition(), notification))
	}
	return notifications
}

// addTopicEvent subscribes the function to a topic. Under SqsSubscription a queue stands between the two.
func (f *function) addTopicEvent(e event) {
	topic := e.get("Topic")
	subscription := build.Overlay(build.Without(e.props, "Topic", "SqsSubscription"), field("TopicArn", topic))
	if given(e.get("SqsSubscription")) != nil {
		f.subscribeThroughQueue(e, subscription)
		return
	}
	f.permit(e, "sns.amazonaws.com", field("SourceArn", topic))
	f.add(e.id, "AWS::SNS::Subscription", build.Overlay(subscription,
		field("Protocol", e.Text("lambda")),
		field("Endpoint", f.targetArn),
	))
}

// subscribeThroughQueue subscribes a queue to the event's topic, and has the function poll that queue.
// It adds the queue unless the author names one.
func (f *function) subscribeThroughQueue(e event, subscription *node) {
	topic := e.get("Topic")
	settings := e.get("SqsSubscription")
	queue := build.Queue{URL: settings.Get("QueueUrl"), Arn: settings.Get("QueueArn")}
	if queue.Arn == nil {
		queueID := e.id + "Queue"
		queue = e.Queue(queueID)
		isFifo := f.t.authored[build.Referent(topic)].Get("Properties", "FifoTopic")
		f.add(queueID, "AWS::SQS::Queue", e.Object(field("FifoQueue", given(isFifo))))
	}
	policyID := cmp.Or(settings.Get("QueuePolicyLogicalId").Str(), e.id+"QueuePolicy")
	f.add(policyID, "AWS::SQS::QueuePolicy", e.QueuePolicy(queue, e.Text("*"), topic))
	f.add(e.id, "AWS::SNS::Subscription", build.Overlay(subscription,
		field("Protocol", e.Text("sqs")),
		field("Endpoint", queue.Arn),
	))

	polling := e
	polling.id = e.id + "EventSourceMapping"
	polling.kind = "SQS"
	polling.props = e.Object(
		field("Queue", queue.Arn),
		field("BatchSize", cmp.Or(settings.Get("BatchSize"), e.Text("10"))),
		field("Enabled", e.Text("true")),
	)
	f.addSourceMapping(polling)
}
