package sam

import (
	"cmp"

	"github.com/cfn-gate/cfn-gate/internal/predict/transform/build"
)

// stateMachine is an AWS::Serverless::StateMachine being expanded.
type stateMachine struct {
	*resource
	// targetArn refers to what its events start: the state machine or, under UseAliasAsEventTarget, its alias.
	targetArn *node
}

// consumedByStateMachine lists the properties that do not pass to the generated state machine as they are.
var consumedByStateMachine = []string{
	"DefinitionUri", "Name", "Type", "Logging", "Tracing", "Events", "PropagateTags",
	"Role", "RolePath", "Policies", "PermissionsBoundary",
	"AutoPublishAlias", "DeploymentPreference", "UseAliasAsEventTarget",
}

func expandStateMachine(r *resource) {
	m := &stateMachine{resource: r, targetArn: r.Ref(r.id)}
	tags := m.tagsWithMark("stateMachine:createdBy")

	role := newExecutionRole(r)
	role.grantAuthoredPolicies()
	if tracing := m.get("Tracing", "Enabled"); m.t.isTrue(tracing) {
		role.attach(managedPolicy(at(tracing), tracingPolicy))
	}
	roleArn := role.finish("states.amazonaws.com", tags)

	props := build.Overlay(build.Without(m.props, consumedByStateMachine...),
		field("DefinitionS3Location", s3Location(m.get("DefinitionUri"), definitionKeys)),
		field("StateMachineName", m.get("Name")),
		field("StateMachineType", m.get("Type")),
		field("LoggingConfiguration", m.get("Logging")),
		field("TracingConfiguration", m.get("Tracing")),
		field("Tags", tags),
		field("RoleArn", roleArn),
	)
	m.addMain(m.id, "AWS::StepFunctions::StateMachine", props)
	m.addVersionAndAlias()
	for _, entry := range m.entries("Events") {
		m.addEvent(m.newEvent(entry))
	}
}

func (m *stateMachine) addVersionAndAlias() {
	alias := m.get("AutoPublishAlias")
	if alias == nil {
		return
	}
	a := at(alias)
	versionID := m.id + "Version"
	version := a.Object(
		field("StateMachineArn", a.Ref(m.id)),
		field("StateMachineRevisionId", a.GetAtt(m.id, "StateMachineRevisionId")),
	)
	m.add(versionID, "AWS::StepFunctions::StateMachineVersion", version,
		field("DeletionPolicy", cmp.Or(m.node.Get("DeletionPolicy"), a.Text("Retain"))),
		field("UpdateReplacePolicy", cmp.Or(m.node.Get("UpdateReplacePolicy"), a.Text("Retain"))),
	)

	aliasName, _ := m.t.value(alias)
	aliasID := m.id + "Alias" + aliasName
	preference := cmp.Or(m.given("DeploymentPreference"), build.Wrap("Type", a.Text("ALL_AT_ONCE")))
	m.add(aliasID, "AWS::StepFunctions::StateMachineAlias", a.Object(
		field("Name", alias),
		field("DeploymentPreference", preference.With("StateMachineVersionArn", a.Ref(versionID))),
	))

	m.publishAs("Version", versionID)
	m.publishAs("Alias", aliasID)
	if m.t.isTrue(m.get("UseAliasAsEventTarget")) {
		m.targetArn = a.Ref(aliasID)
	}
}

func (m *stateMachine) addEvent(e event) {
	switch e.kind {
	case "Schedule", "CloudWatchEvent", "EventBridgeRule":
		roleArn := m.addEventRole(e, "events.amazonaws.com")
		m.addRule(e, m.targetArn, roleArn)
	case "ScheduleV2":
		m.addSchedule(e, m.targetArn, "StartExecution")
	case "Api":
		roleArn := m.addEventRole(e, "apigateway.amazonaws.com")
		m.addRoute(e, m.integration(e, roleArn))
	default:
		m.noteUnknownEvent(e)
	}
}

// addEventRole gives the ARN of the role under which a service starts the state machine for an event.
// It adds that role unless the event names one.
func (m *stateMachine) addEventRole(e event, service string) *node {
	if authored := e.get("RoleArn"); authored != nil {
		return authored
	}
	id := e.id + "Role"
	return m.addServiceRole(e.At, id, service,
		field("PermissionsBoundary", m.get("PermissionsBoundary")),
		field("Policies", e.List(deliveryPolicy(id, "StartExecution", m.targetArn))),
	)
}

// integration gives the integration through which an API passes a request's body to the state machine.
func (m *stateMachine) integration(e event, roleArn *node) *node {
	input := "$util.escapeJavaScript($input.json('$'))"
	if given(e.get("UnescapeMappingTemplate")) != nil {
		input += `.replaceAll("\\'","'")`
	}
	request := e.SubWith(`{"input": "`+input+`", "stateMachineArn": "${Machine}"}`, field("Machine", m.targetArn))
	return e.Object(
		field("type", e.Text("aws")),
		field("uri", e.Sub("arn:${AWS::Partition}:apigateway:${AWS::Region}:states:action/StartExecution")),
		field("credentials", roleArn),
		field("requestTemplates", build.Wrap("application/json", request)),
	)
}
