package sam

import (
	"cmp"
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/predict/transform/build"
)

// This file expands the events that become a rule or a schedule. Functions and state machines both have them.

var (
	// ruleTargetKeys are the properties of an event that go to its rule's target.
	ruleTargetKeys = []string{"Input", "InputPath", "InputTransformer", "RetryPolicy"}
	// consumedByRule are the other properties that do not pass to the rule as they are.
	consumedByRule = []string{"Enabled", "Schedule", "Pattern", "RuleName", "Target", "DeadLetterConfig", "RoleArn"}
)

// addRule adds the EventBridge rule of an event. roleArn is nil for a target that is invoked without a role.
func (r *resource) addRule(e event, targetArn, roleArn *node) {
	deadLetterArn, queueID := r.addDeadLetterQueue(e)
	if queueID != "" {
		policy := e.QueuePolicy(e.Queue(queueID), e.ServicePrincipal("events.amazonaws.com"), e.Arn(e.id))
		r.add(e.id+"QueuePolicy", "AWS::SQS::QueuePolicy", policy)
	}
	target := build.Overlay(e.Object(build.Pick(e.props, ruleTargetKeys...)...),
		field("Arn", targetArn),
		field("Id", e.get("Target", "Id")),
		field("RoleArn", roleArn),
		field("DeadLetterConfig", build.Wrap("Arn", deadLetterArn)),
	)
	rule := build.Without(e.props, slices.Concat(ruleTargetKeys, consumedByRule)...)
	r.add(e.id, "AWS::Events::Rule", build.Overlay(rule,
		field("ScheduleExpression", e.get("Schedule")),
		field("EventPattern", e.get("Pattern")),
		field("Name", e.get("RuleName")),
		field("State", ruleState(e)),
		field("Targets", e.List(target)),
	))
}

// ruleState gives a rule's State, from the event's Enabled or else its State.
func ruleState(e event) *node {
	enabled := e.get("Enabled")
	switch enabled.Str() {
	case "true":
		return at(enabled).Text("ENABLED")
	case "false":
		return at(enabled).Text("DISABLED")
	}
	return cmp.Or(enabled, e.get("State"))
}

// addDeadLetterQueue gives the ARN of an event's dead-letter queue, or nil. If the author asks for a queue by Type,
// it adds one and gives its logical ID too.
func (r *resource) addDeadLetterQueue(e event) (arn *node, id string) {
	config := e.get("DeadLetterConfig")
	if config.Get("Type") == nil {
		return config.Get("Arn"), ""
	}
	id = e.id + "Queue"
	if chosen := config.Get("QueueLogicalId"); chosen != nil {
		id = chosen.Text
	}
	r.add(id, "AWS::SQS::Queue", at(config).Object())
	return e.Arn(id), id
}

// addSchedule adds the schedule of a ScheduleV2 event, and its role unless the author names one.
// targetType is a key of deliveryActions.
func (r *resource) addSchedule(e event, targetArn *node, targetType string) {
	deadLetterArn, _ := r.addDeadLetterQueue(e)
	roleArn := e.get("RoleArn")
	if roleArn == nil {
		policies := e.List(deliveryPolicy(e.id, targetType, targetArn), deliveryPolicy(e.id, "SQS", deadLetterArn))
		roleArn = r.addServiceRole(e.At, e.id+"Role", "scheduler.amazonaws.com",
			field("PermissionsBoundary", e.get("PermissionsBoundary")),
			field("Policies", policies),
		)
	}
	target := build.Overlay(e.Object(build.Pick(e.props, "Input", "RetryPolicy")...),
		field("Arn", targetArn),
		field("RoleArn", roleArn),
		field("DeadLetterConfig", build.Wrap("Arn", deadLetterArn)),
	)
	window := cmp.Or(given(e.get("FlexibleTimeWindow")), build.Wrap("Mode", e.Text("OFF")))

	schedule := build.Without(e.props,
		"Input", "RetryPolicy", "RoleArn", "DeadLetterConfig", "PermissionsBoundary", "OmitName")
	schedule = build.Overlay(schedule, field("Target", target), field("FlexibleTimeWindow", window))
	if schedule.Get("Name") == nil && !r.t.isTrue(e.get("OmitName")) {
		schedule = schedule.With("Name", e.Text(e.id))
	}
	r.add(e.id, "AWS::Scheduler::Schedule", schedule)
}
