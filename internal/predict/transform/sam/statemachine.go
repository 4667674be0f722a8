package sam

import "cmp"

func (r *resource) stateMachine() {
	const start = "states:StartExecution"
	g := &grants{resource: r}
	if tracing := r.get("Tracing", "Enabled"); r.t.isTrue(tracing) {
		g.attach(at(tracing.Pos), "AWSXrayWriteOnlyAccess")
	}
	props := overlay(without(r.props, "DefinitionUri", "Name", "Type", "Role", "RolePath", "Policies", "PermissionsBoundary", "Logging", "Tracing",
		"Events", "PropagateTags", "AutoPublishAlias", "DeploymentPreference", "UseAliasAsEventTarget"),
		field("DefinitionS3Location", s3Location(r.get("DefinitionUri"), "Bucket", "Key", "Version")), field("StateMachineName", r.get("Name")),
		field("StateMachineType", r.get("Type")), field("LoggingConfiguration", r.get("Logging")), field("TracingConfiguration", r.get("Tracing")),
		field("Tags", tags(r.get("Tags"))), field("RoleArn", g.role("states")))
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
			a.object(field("Name", alias), field("DeploymentPreference", without(r.get("DeploymentPreference")).With("StateMachineVersionArn", a.ref(version)))))
		r.t.aliases[r.id+".Version"], r.t.aliases[r.id+".Alias"] = version, r.id+"Alias"+name
		if r.t.isTrue(r.get("UseAliasAsEventTarget")) {
			invoked = a.ref(r.id + "Alias" + name)
		}
	}
	for _, f := range r.entries("Events") {
		e := r.openEvent(f)
		role := func(service string) *node {
			if given := e.props.Get("RoleArn"); given != nil {
				return given
			}
			return r.serviceRole(e.at, e.id+"Role", service, start, invoked, pick(r.props, "PermissionsBoundary")...)
		}
		switch e.kind {
		case "Schedule", "CloudWatchEvent", "EventBridgeRule":
			r.rule(e, invoked, role("events"))
		case "ScheduleV2":
			r.schedule(e, invoked, start)
		case "Api":
			r.route(e, e.list(invoked, role("apigateway")))
		default:
			r.unknownEvent(e)
		}
	}
}
