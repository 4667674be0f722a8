package sam

import "cmp"

func (r *resource) stateMachine() {
	g, tags := r.grants(), r.signedTags("stateMachine")
	g.authored()
	if tracing := r.get("Tracing", "Enabled"); r.t.isTrue(tracing) {
		g.attach(at(tracing.Pos).managedPolicy(tracingPolicy))
	}
	props := overlay(without(r.props, "DefinitionUri", "Name", "Type", "Role", "RolePath", "Policies", "PermissionsBoundary", "Logging", "Tracing",
		"Events", "PropagateTags", "AutoPublishAlias", "DeploymentPreference", "UseAliasAsEventTarget"),
		field("DefinitionS3Location", s3Location(r.get("DefinitionUri"), "Bucket", "Key", "Version")), field("StateMachineName", r.get("Name")),
		field("StateMachineType", r.get("Type")), field("LoggingConfiguration", r.get("Logging")), field("TracingConfiguration", r.get("Tracing")),
		tags, field("RoleArn", g.role("states", tags)))
	r.main(r.id, "StepFunctions::StateMachine", props)

	invoked := r.ref(r.id)
	if alias := r.get("AutoPublishAlias"); alias != nil {
		a, version := at(alias.Pos), r.id+"Version"
		name, _ := r.t.value(alias)
		r.add(version, "StepFunctions::StateMachineVersion",
			a.object(field("StateMachineArn", a.ref(r.id)), field("StateMachineRevisionId", a.getAtt(r.id, "StateMachineRevisionId"))),
			field("DeletionPolicy", cmp.Or(r.node.Get("DeletionPolicy"), a.text("Retain"))),
			field("UpdateReplacePolicy", cmp.Or(r.node.Get("UpdateReplacePolicy"), a.text("Retain"))))
		r.add(r.id+"Alias"+name, "StepFunctions::StateMachineAlias",
			a.object(field("Name", alias), field("DeploymentPreference", cmp.Or(r.given("DeploymentPreference"), wrap("Type", a.text("ALL_AT_ONCE"))).With("StateMachineVersionArn", a.ref(version)))))
		r.t.aliases[r.id+".Version"], r.t.aliases[r.id+".Alias"] = version, r.id+"Alias"+name
		if r.t.isTrue(r.get("UseAliasAsEventTarget")) {
			invoked = a.ref(r.id + "Alias" + name)
		}
	}
	for _, f := range r.entries("Events") {
		e := r.openEvent(f)
		role := func(service string) *node {
			if own := e.props.Get("RoleArn"); own != nil {
				return own
			}
			return r.serviceRole(e.at, e.id+"Role", service, field("PermissionsBoundary", r.get("PermissionsBoundary")),
				field("Policies", e.list(deliveryPolicy(e.id+"Role", "StartExecution", invoked))))
		}
		switch e.kind {
		case "Schedule", "CloudWatchEvent", "EventBridgeRule":
			r.rule(e, invoked, role("events"))
		case "ScheduleV2":
			r.schedule(e, invoked, "StartExecution")
		case "Api":
			r.route(e, e.startExecution(invoked, role("apigateway")))
		default:
			r.unknownEvent(e)
		}
	}
}

// startExecution gives the integration through which an API passes a request's body to a state machine.
func (e event) startExecution(machine, role *node) *node {
	input := "$util.escapeJavaScript($input.json('$'))"
	if given(e.props.Get("UnescapeMappingTemplate")) != nil {
		input += `.replaceAll("\\'","'")`
	}
	request := e.subWith(`{"input": "`+input+`", "stateMachineArn": "${Machine}"}`, field("Machine", machine))
	return e.object(field("type", e.text("aws")), field("uri", e.sub("arn:${AWS::Partition}:apigateway:${AWS::Region}:states:action/StartExecution")),
		field("credentials", role), field("requestTemplates", wrap("application/json", request)))
}
