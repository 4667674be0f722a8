package sam

import (
	"cmp"
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// event is one entry of Events.
type event struct {
	at
	// id starts the IDs of all that it generates.
	id    string
	kind  string
	node  *node
	props *node
}

func (r *resource) openEvent(f template.Field) event {
	return event{at: at(f.Value.Pos), id: r.id + f.Key, kind: f.Value.Get("Type").Str(), node: f.Value, props: f.Value.Get("Properties")}
}

func (f *function) event(e event) {
	permission := e.id + "Permission"
	switch e.kind {
	case "Api", "HttpApi":
		f.apiEvent(e)
	case "SQS", "Kinesis", "DynamoDB", "MSK", "MQ", "SelfManagedKafka", "DocumentDB":
		f.mapping(e)
	case "SNS":
		f.subscription(e)
	case "Schedule", "CloudWatchEvent", "EventBridgeRule":
		f.rule(e, f.invoked, nil)
		f.permit(e.at, permission, "events", field("SourceArn", e.arn(e.id)))
	case "ScheduleV2":
		f.schedule(e, f.invoked, "lambda:InvokeFunction")
	case "S3":
		f.permit(e.at, permission, "s3", field("SourceAccount", e.ref("AWS::AccountId")))
		configuration := e.when(f.node.Get("Condition"), overlay(without(e.props, "Bucket"), field("Function", f.invoked)))
		f.t.extend(target(e.props.Get("Bucket")), wrap("NotificationConfiguration", wrap("LambdaConfigurations", e.list(configuration))))
	case "Cognito":
		pool := target(e.props.Get("UserPool"))
		if id := f.id + "CognitoPermission"; f.t.get(id) == nil {
			f.permit(e.at, id, "cognito-idp", field("SourceArn", e.arn(pool)))
		}
		for _, trigger := range e.props.Get("Trigger").Each() {
			f.t.extend(pool, wrap("LambdaConfig", wrap(trigger.Text, f.invoked)))
		}
	case "CloudWatchLogs":
		f.permit(e.at, permission, "logs", field("SourceArn", e.props.Get("LogGroupName")))
		f.add(e.id, "Logs::SubscriptionFilter", overlay(without(e.props), field("DestinationArn", f.invoked)))
	case "IoTRule":
		f.permit(e.at, permission, "iot", field("SourceArn", e.ref(e.id)))
		f.add(e.id, "IoT::TopicRule", e.object(field("TopicRulePayload", overlay(without(e.props), field("Actions", e.list(f.invoked)))), f.propagatedTags()))
	case "AlexaSkill":
		f.permit(e.at, permission, "alexa-appkit", field("EventSourceToken", e.props.Get("SkillId")))
	default:
		f.unknownEvent(e)
	}
}

func (r *resource) unknownEvent(e event) {
	r.gap("the event "+e.id[len(r.id):]+" is of a type that is not expanded", e.node)
}

// mapping adds the event source mapping of a source that Lambda polls.
func (f *function) mapping(e event) {
	get := e.props.Get
	source := cmp.Or(get("Queue"), get("Stream"), get("Broker"), get("Cluster"))
	props := overlay(without(e.props, "Queue", "Stream", "Broker", "Cluster", "KafkaBootstrapServers"),
		field("EventSourceArn", source), field("FunctionName", f.name), f.propagatedTags(),
		field("SelfManagedEventSource", wrap("Endpoints", wrap("KafkaBootstrapServers", get("KafkaBootstrapServers")))))
	if failure := get("DestinationConfig", "OnFailure"); failure.Get("Type") != nil {
		f.grants.allow(e.id+failure.Get("Type").Text+"Policy", sendAction(failure.Get("Type").Text), failure.Get("Destination"))
	}
	if name, ok := map[string]string{"SQS": "SQSQueue", "Kinesis": "Kinesis", "DynamoDB": "DynamoDB", "MSK": "MSK"}[e.kind]; ok {
		f.grants.attach(e.at, "service-role/AWSLambda"+name+"ExecutionRole")
	}
	for _, access := range get("SourceAccessConfigurations").Each() {
		if !slices.Contains([]string{"VPC_SUBNET", "VPC_SECURITY_GROUP", "VIRTUAL_HOST"}, access.Get("Type").Str()) {
			f.grants.allow(e.id+access.Get("Type").Str()+"Policy", "secretsmanager:GetSecretValue", access.Get("URI"))
		}
	}
	f.add(e.id, "Lambda::EventSourceMapping", props)
}

func (f *function) subscription(e event) {
	topic, viaQueue := e.props.Get("Topic"), e.props.Get("SqsSubscription")
	props := overlay(without(e.props, "Topic", "SqsSubscription"), field("TopicArn", topic))
	if viaQueue == nil || viaQueue.Text == "false" {
		f.permit(e.at, e.id+"Permission", "sns", field("SourceArn", topic))
		f.add(e.id, "SNS::Subscription", overlay(props, field("Protocol", e.text("lambda")), field("Endpoint", f.invoked)))
		return
	}
	arn, url := viaQueue.Get("QueueArn"), viaQueue.Get("QueueUrl")
	if arn == nil {
		arn, url = e.arn(e.id+"Queue"), e.ref(e.id+"Queue")
		f.add(e.id+"Queue", "SQS::Queue", e.object(f.propagatedTags()))
	}
	policy := cmp.Or(viaQueue.Get("QueuePolicyLogicalId"), e.text(e.id+"QueuePolicy")).Text
	f.add(policy, "SQS::QueuePolicy", e.queuePolicy(url, arn, "sns", topic))
	f.add(e.id, "SNS::Subscription", overlay(props, field("Protocol", e.text("sqs")), field("Endpoint", arn)))
	e.id, e.kind = e.id+"EventSourceMapping", "SQS"
	e.props = overlay(e.object(pick(viaQueue, "BatchSize", "Enabled")...), field("Queue", arn))
	f.mapping(e)
}

func (a at) queuePolicy(url, arn *node, service string, source *node) *node {
	return a.object(field("Queues", a.list(url)), field("PolicyDocument", a.serviceMay(service, "sqs:SendMessage", arn, source)))
}

func (a at) serviceMay(service, action string, on, source *node) *node {
	return a.allowing(action, on, field("Principal", wrap("Service", a.text(service+".amazonaws.com"))),
		field("Condition", wrap("ArnEquals", wrap("aws:SourceArn", source))))
}

// rule adds the EventBridge rule of an event, which reaches its target through role if that is not nil.
func (r *resource) rule(e event, invoked, role *node) {
	get := e.props.Get
	targetKeys := []string{"Input", "InputPath", "InputTransformer", "RetryPolicy"}
	queue, id := r.deadLetters(e)
	if id != "" {
		r.add(e.id+"QueuePolicy", "SQS::QueuePolicy", e.queuePolicy(e.ref(id), queue, "events", e.arn(e.id)))
	}
	to := overlay(e.object(pick(e.props, targetKeys...)...), field("Arn", invoked), field("Id", get("Target", "Id")), field("RoleArn", role), field("DeadLetterConfig", wrap("Arn", queue)))
	r.add(e.id, "Events::Rule", overlay(without(e.props, append(targetKeys, "Schedule", "Pattern", "RuleName", "Target", "DeadLetterConfig", "RoleArn")...),
		field("ScheduleExpression", get("Schedule")), field("EventPattern", get("Pattern")), field("Name", get("RuleName")), field("Targets", e.list(to))))
}

// deadLetters gives the ARN of an event's dead-letter queue, and its ID if SAM generates it.
func (r *resource) deadLetters(e event) (arn *node, id string) {
	config := e.props.Get("DeadLetterConfig")
	if config.Get("Type") == nil {
		return config.Get("Arn"), ""
	}
	id = cmp.Or(config.Get("QueueLogicalId"), e.text(e.id+"Queue")).Text
	r.add(id, "SQS::Queue", at(config.Pos).object(r.propagatedTags()))
	return e.arn(id), id
}

func (r *resource) schedule(e event, invoked *node, action string) {
	queue, _ := r.deadLetters(e)
	role := e.props.Get("RoleArn")
	if role == nil {
		role = r.serviceRole(e.at, e.id+"Role", "scheduler", action, invoked, pick(e.props, "PermissionsBoundary")...)
	}
	to := overlay(e.object(pick(e.props, "Input", "RetryPolicy")...), field("Arn", invoked), field("RoleArn", role), field("DeadLetterConfig", wrap("Arn", queue)))
	props := without(e.props, "Input", "RetryPolicy", "RoleArn", "DeadLetterConfig", "PermissionsBoundary", "OmitName").With("Target", to)
	if props.Get("Name") == nil && !r.t.isTrue(e.props.Get("OmitName")) {
		props = props.With("Name", e.text(e.id))
	}
	r.add(e.id, "Scheduler::Schedule", props)
}
