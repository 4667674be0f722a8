package sam

import (
	"cmp"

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
	if _, ok := polled[e.kind]; ok {
		f.mapping(e)
		return
	}
	switch e.kind {
	case "Api", "HttpApi":
		f.apiEvent(e)
	case "SNS":
		f.subscription(e)
	case "Schedule", "CloudWatchEvent", "EventBridgeRule":
		f.rule(e, f.invoked, nil)
		f.permit(e.at, permission, "events", field("SourceArn", e.arn(e.id)))
	case "ScheduleV2":
		f.schedule(e, f.invoked, "Lambda")
	case "S3":
		f.permit(e.at, permission, "s3", field("SourceAccount", e.ref("AWS::AccountId")))
		f.notification(e, permission)
	case "Cognito":
		pool := target(e.props.Get("UserPool"))
		if id := target(f.name) + "CognitoPermission"; f.t.get(id) == nil {
			f.permit(e.at, id, "cognito-idp", field("SourceArn", e.arn(pool)))
		}
		for _, trigger := range e.props.Get("Trigger").Each() {
			f.extend(pool, wrap("LambdaConfig", wrap(trigger.Text, f.invoked)))
		}
	case "CloudWatchLogs":
		f.permit(e.at, permission, "logs", field("SourceArn", e.join(e.regional("logs", "log-group:"), e.props.Get("LogGroupName"), e.text(":*"))))
		f.add(e.id, "Logs::SubscriptionFilter", overlay(without(e.props), field("DestinationArn", f.invoked)))
	case "IoTRule":
		f.permit(e.at, permission, "iot", field("SourceArn", e.regional("iot", "rule/${"+e.id+"}")), field("SourceAccount", e.ref("AWS::AccountId")))
		actions := e.list(wrap("Lambda", wrap("FunctionArn", f.invoked)))
		f.add(e.id, "IoT::TopicRule", e.object(field("TopicRulePayload", overlay(without(e.props), field("Actions", actions)))))
	case "AlexaSkill":
		f.permit(e.at, permission, "", field("Principal", e.text("alexa-appkit.amazon.com")), field("EventSourceToken", e.props.Get("SkillId")))
	default:
		f.unknownEvent(e)
	}
}

func (r *resource) unknownEvent(e event) {
	r.gap("the event "+e.id[len(r.id):]+" is of a type that is not expanded", e.node)
}

// notification has a bucket call the function.
func (f *function) notification(e event, permission string) {
	condition, configurations := f.node.Get("Condition"), e.list()
	for _, name := range e.props.Get("Events").Each() {
		configurations.Items = append(configurations.Items, e.when(condition, e.object(field("Function", f.invoked), field("Filter", e.props.Get("Filter")), field("Event", name))))
	}
	if len(configurations.Items) == 0 {
		configurations = e.list(e.when(condition, wrap("Function", f.invoked)))
	}
	props := wrap("NotificationConfiguration", wrap("LambdaConfigurations", configurations))
	if condition != nil { // DependsOn cannot be conditional, so SAM has the bucket wait through a tag
		waits := e.call("Fn::If", e.list(condition, e.ref(permission), e.text("no dependency")))
		props = withTags("S3::Bucket", props, wrap("sam:ConditionalDependsOn:"+permission, waits))
	}
	f.extend(target(e.props.Get("Bucket")), props)
}

func (f *function) subscription(e event) {
	topic, viaQueue := e.props.Get("Topic"), e.props.Get("SqsSubscription")
	props := overlay(without(e.props, "Topic", "SqsSubscription"), field("TopicArn", topic))
	if given(viaQueue) == nil {
		f.permit(e.at, e.id+"Permission", "sns", field("SourceArn", topic))
		f.add(e.id, "SNS::Subscription", overlay(props, field("Protocol", e.text("lambda")), field("Endpoint", f.invoked)))
		return
	}
	arn, url := viaQueue.Get("QueueArn"), viaQueue.Get("QueueUrl")
	if arn == nil {
		arn, url = e.arn(e.id+"Queue"), e.ref(e.id+"Queue")
		f.add(e.id+"Queue", "SQS::Queue", e.object(field("FifoQueue", given(f.t.authored[referent(topic)].Get("Properties", "FifoTopic")))))
	}
	policy := cmp.Or(viaQueue.Get("QueuePolicyLogicalId").Str(), e.id+"QueuePolicy")
	f.add(policy, "SQS::QueuePolicy", e.queuePolicy(url, arn, e.text("*"), topic))
	f.add(e.id, "SNS::Subscription", overlay(props, field("Protocol", e.text("sqs")), field("Endpoint", arn)))
	e.id, e.kind = e.id+"EventSourceMapping", "SQS"
	e.props = e.object(field("Queue", arn), field("BatchSize", cmp.Or(viaQueue.Get("BatchSize"), e.text("10"))), field("Enabled", e.text("true")))
	f.mapping(e)
}

// rule adds the EventBridge rule of an event, which reaches its target through role if that is not nil.
func (r *resource) rule(e event, invoked, role *node) {
	get := e.props.Get
	targetKeys := []string{"Input", "InputPath", "InputTransformer", "RetryPolicy"}
	queue, id := r.deadLetters(e)
	if id != "" {
		r.add(e.id+"QueuePolicy", "SQS::QueuePolicy", e.queuePolicy(e.ref(id), queue, e.service("events"), e.arn(e.id)))
	}
	to := overlay(e.object(pick(e.props, targetKeys...)...), field("Arn", invoked), field("Id", get("Target", "Id")), field("RoleArn", role), field("DeadLetterConfig", wrap("Arn", queue)))
	state := get("State")
	if enabled := get("Enabled"); enabled != nil {
		state = enabled
		if name, ok := map[string]string{"true": "ENABLED", "false": "DISABLED"}[enabled.Text]; ok {
			state = at(enabled.Pos).text(name)
		}
	}
	r.add(e.id, "Events::Rule", overlay(without(e.props, append(targetKeys, "Enabled", "Schedule", "Pattern", "RuleName", "Target", "DeadLetterConfig", "RoleArn")...),
		field("ScheduleExpression", get("Schedule")), field("EventPattern", get("Pattern")), field("Name", get("RuleName")), field("State", state), field("Targets", e.list(to))))
}

// deadLetters gives the ARN of an event's dead-letter queue, and its ID if SAM generates it.
func (r *resource) deadLetters(e event) (arn *node, id string) {
	config := e.props.Get("DeadLetterConfig")
	if config.Get("Type") == nil {
		return config.Get("Arn"), ""
	}
	id = cmp.Or(config.Get("QueueLogicalId"), e.text(e.id+"Queue")).Text
	r.add(id, "SQS::Queue", at(config.Pos).object())
	return e.arn(id), id
}

// schedule adds a schedule, whose target is of one of the types in deliveries.
func (r *resource) schedule(e event, invoked *node, targetType string) {
	queue, _ := r.deadLetters(e)
	role := e.props.Get("RoleArn")
	if role == nil {
		role = r.serviceRole(e.at, e.id+"Role", "scheduler", field("PermissionsBoundary", e.props.Get("PermissionsBoundary")),
			field("Policies", e.list(deliveryPolicy(e.id, targetType, invoked), deliveryPolicy(e.id, "SQS", queue))))
	}
	to := overlay(e.object(pick(e.props, "Input", "RetryPolicy")...), field("Arn", invoked), field("RoleArn", role), field("DeadLetterConfig", wrap("Arn", queue)))
	props := overlay(without(e.props, "Input", "RetryPolicy", "RoleArn", "DeadLetterConfig", "PermissionsBoundary", "OmitName"),
		field("Target", to), field("FlexibleTimeWindow", cmp.Or(given(e.props.Get("FlexibleTimeWindow")), wrap("Mode", e.text("OFF")))))
	if props.Get("Name") == nil && !r.t.isTrue(e.props.Get("OmitName")) {
		props = props.With("Name", e.text(e.id))
	}
	r.add(e.id, "Scheduler::Schedule", props)
}
